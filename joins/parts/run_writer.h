// Writes sorted runs whose pieces are made side by side, on any number of threads.
//
// A lone thread packs its rows straight into the blocks. Several each pack a piece into a stage,
// and hand it over in its turn. A piece that outgrows the stage keeps its turn to its end.
#pragma once

#include "joins/parts/shared_writer.h"
#include "joins/parts/spool.h"

namespace joinbench::joins {

class RunWriter {
 public:
  // One thread's way in.
  class Port {
   public:
    // Takes `stage_bytes` from the thread's worker, unless it is alone.
    Port(RunWriter& writer, Worker& thread, size_t stage_bytes);

    // Every piece of the run from 0 up must be written, even if it is empty.
    void write(size_t piece, RowSource& rows);

   private:
    void deliver(const StagedPages& pages);

    RunWriter& writer_;
    io::Buffer frame_;
    io::Buffer buffer_;
    std::optional<PageStage> stage_;
    size_t piece_ = 0;
    bool ending_ = false;
    bool passed_ = false;
  };

  // Takes the shape's bytes from the worker. Runs have fences if the worker has several threads.
  RunWriter(Worker& worker, size_t threads, const TableInfo& like, io::Shape shape, bool fences);

  // These are called by one thread while no port is writing.
  void start_run(uint64_t bytes, size_t pieces);
  void end_run();
  // Waits for the writes and gives back the memory.
  std::vector<Relation> finish();

 private:
  void wait_for_turn(size_t piece);
  void pass_turn();

  Worker& worker_;
  Layout layout_;
  std::optional<Spool> spool_;
  TableWriter* pages_ = nullptr;  // the spool's current ones
  std::optional<SharedWriter> shared_;
  size_t run_ = 0;
  std::mutex mutex_;
  std::vector<std::condition_variable> turn_come_;  // each thread has at most one piece under way
  size_t turn_ = 0;
};

}  // namespace joinbench::joins
