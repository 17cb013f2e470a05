// A join in progress: what an algorithm is given.
#pragma once

#include <array>
#include <mutex>
#include <optional>

#include "joins/core/plan.h"
#include "joins/core/relation.h"
#include "joins/core/screen.h"
#include "joins/core/worker.h"
#include "joins/report.h"

namespace joinbench::joins {

class Compressor;

class Join {
 public:
  // Takes all of the runtime's free memory.
  Join(io::Runtime& runtime, const Plan& join_plan, io::Space& spill, Sink& sink,
       JoinReport& report);
  ~Join();

  // Thread 0, with all the memory.
  Worker& worker() { return *worker_; }
  io::Queue& queue(size_t thread) { return runtime_.queue(thread); }
  // An input, behind its screen. Scan it once with `settle` on if out.wants_settled(side).
  Relation input(Side side);
  // Call this before scanning plan.larger(), to let the join filter work. If the smaller input has
  // not been scanned whole by then, this scans it, with memory from `worker`.
  void complete_filter(Worker& worker);

  // An empty temporary table for rows like `info`'s. Thread-safe.
  std::shared_ptr<Table> new_table(const TableInfo& info, uint64_t expected_bytes);
  std::unique_ptr<io::File> new_file();
  // Where new tables go instead of straight to the device. It must outlive them.
  void keep_tables_in(io::MemoryBudget* spare) { file_options_.spare = spare; }
  void page_tables_through(io::BufferPool* pool) { file_options_.pool = pool; }
  // For a writer or a reader of such tables. An empty `frame` is for plain pages.
  Framing framing(std::span<std::byte> frame) const;
  // Where spill is compressed, this holds a frame for each thread's part in a shared scan.
  io::MemoryBudget& thread_frames() const;

  // For the report. Thread-safe.
  void phase(std::string_view name) { runtime_.ledger().enter_phase(name); }
  void count(const std::string& name, double amount = 1);
  void count_highest(const std::string& name, double value);
  void note(const std::string& name, std::string text);

  // Flushes the output, and reports on the threads, the compression and the filter.
  void finish();
  // The same for the compression alone.
  void report_compression();

  const Plan& plan;

 private:
  friend class Worker;
  Screen& screen(Side side) { return *screens_[static_cast<size_t>(side)]; }

  io::Runtime& runtime_;
  io::Space& spill_;
  JoinReport& report_;
  std::mutex report_mutex_;
  io::FileOptions file_options_;
  std::vector<std::unique_ptr<Output>> outputs_;  // by thread
  std::optional<KeyFilter> filter_;
  std::array<std::optional<Screen>, 2> screens_;
  std::unique_ptr<Compressor> compressor_;
  std::unique_ptr<Worker> worker_;
  // Of thread 0's processor time: where it stood at the start, and what it has spent beside others.
  double started_seconds_;
  double parallel_seconds_ = 0;
};

}  // namespace joinbench::joins
