// The overflow files of one side of a pass, which all threads add to.
#pragma once

#include <optional>

#include "joins/hash/pass_plan.h"
#include "joins/parts/partitioner.h"
#include "joins/parts/shared_writer.h"

namespace joinbench::joins {

class Overflow {
 public:
  // One thread's way in. It must be flushed before the files are finished.
  class Port {
   public:
    Port(Overflow& overflow, size_t rank);

    void add(Batch rows, const uint64_t* hashes);
    void flush();

   private:
    Overflow& overflow_;
    std::vector<PageStage> stages_;  // by partition
  };

  // `expected` describes all the rows that will be added.
  Overflow(Worker& worker, const PassPlan& plan, const TableInfo& expected);

  // Gives back the memory.
  std::vector<Relation> finish();

 private:
  Join& join_;
  Layout layout_;
  size_t partitions_;
  size_t stage_bytes_;
  size_t frame_bytes_;
  std::optional<Partitioner> direct_;  // a lone thread writes its rows straight into the blocks
  std::optional<SharedWriter> shared_;
  io::Buffer staging_;
};

}  // namespace joinbench::joins
