// The overflow files of one side of a pass, which all threads add to.
//
// Where memory is ample, each thread has files, blocks and a queue of its own: it copies a row once
// and takes no lock. Where that would make the requests too small, the threads share one writer.
#pragma once

#include <mutex>
#include <optional>

#include "joins/hash/pass_plan.h"
#include "joins/parts/partitioner.h"
#include "joins/parts/shared_writer.h"

namespace joinbench::joins {

class Overflow {
 public:
  // One thread's way in, which takes its memory from that thread's worker. It must be closed before
  // the files are finished.
  class Port {
   public:
    Port(Overflow& overflow, Worker& thread, size_t threads);

    void add(Batch rows, const uint64_t* hashes);
    void close();

   private:
    Overflow& overflow_;
    std::optional<Partitioner> own_;
    io::Buffer staging_;
    std::vector<PageStage> stages_;  // by partition
  };

  // `expected` describes all the rows that will be added.
  Overflow(Worker& worker, const PassPlan& plan, const TableInfo& expected);

  // Gives back the memory.
  std::vector<Relation> finish();

 private:
  const PassPlan& plan_;
  TableInfo expected_;
  std::optional<SharedWriter> shared_;
  std::mutex mutex_;
  std::vector<Relation> partitions_;  // of the ports with files of their own that have closed
};

}  // namespace joinbench::joins
