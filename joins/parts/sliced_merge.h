// Merges runs on any number of threads, with the buffers and the requests of one.
//
// The keys are cut into slices, by the first keys of the pages that have been read ahead. A thread
// takes the next slice, and merges the few pages of each run that may hold it. Neighbouring slices
// share a page of each run, and nothing is read twice. Equal keys are never parted: a key with more
// rows than the buffers hold gets a slice that reads on, while no later one is handed out. A lone
// thread gets all keys as one slice.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <queue>

#include "io/stream_lock.h"
#include "joins/parts/merger.h"

namespace joinbench::joins {

struct SlicePlan {
  // For `runs` runs that share `read_bytes`. Several threads each need some of that for themselves:
  // a stage if they write a run, and a little for groups of duplicates if they join.
  static SlicePlan for_writing(const Buffering& buffering, size_t read_bytes, size_t runs,
                               size_t most_threads);
  static SlicePlan for_joining(const Buffering& buffering, size_t read_bytes, size_t runs,
                               size_t most_threads);

  io::Shape each;
  size_t threads;  // if one, there is too little in memory at a time to share
  size_t slice_bytes;
};

class SlicedMerge {
  // A copy, which outlives the page.
  struct Bound {
    explicit Bound(const RowKey& key) : word(key.word), bytes(key.bytes.begin(), key.bytes.end()) {}
    RowKey key() const { return {word, bytes}; }

    uint64_t word;
    std::vector<std::byte> bytes;
  };

 public:
  class Slice {
   public:
    size_t number() const { return number_; }
    // The slice's rows in `count` of the runs. Each run must be asked for once.
    Merger& merge(Worker& thread, size_t first_run, size_t count);

   private:
    friend class SlicedMerge;
    // Of a run.
    struct Pages {
      uint64_t first;
      uint64_t next;  // to be delivered
      uint64_t end;
      bool open;  // more of the slice may follow
    };
    explicit Slice(SlicedMerge& owner) : owner_(owner) {}
    std::optional<io::Block> next_block(size_t run);

    SlicedMerge& owner_;
    size_t number_ = 0;
    std::optional<Bound> above_;
    std::optional<Bound> up_to_;
    std::vector<Pages> pages_;
    std::deque<Merger> mergers_;
  };

  // The worker's, unless a run is in several pieces.
  static size_t most_threads(const Worker& worker, std::span<const Relation> runs);

  // Takes no more than the plan's `read_bytes` from the worker, and starts reading if threads share
  // it.
  SlicedMerge(Worker& worker, std::span<const Relation> runs, const SlicePlan& plan);

  // Every thread calls it, and gets slices until there are none left.
  void for_each_slice(const std::function<void(Slice&)>& visit);

 private:
  struct Slot {
    size_t slices = 0;  // that hold it
    io::Ticket ticket;
  };
  struct Run {
    const Relation* relation;
    uint64_t pages;
    size_t page_bytes;
    uint64_t block_pages;
    uint64_t cursor = 0;       // the last page that has been given to a slice
    uint64_t first_block = 0;  // that later slices may need
    uint64_t issued_blocks = 0;
    io::Buffer buffer;
    std::vector<Slot> slots;
  };
  struct NextPage {
    RowKey first_key;
    size_t run;

    bool operator<(const NextPage& other) const { return other.first_key < first_key; }
  };

  bool cut(Slice& slice);
  bool read_on(Slice& slice, size_t run);
  void look_ahead(io::StreamLock& lock, size_t run);
  RowKey first_key(io::StreamLock& lock, Run& run, uint64_t page);
  std::span<std::byte> pages_from(const Run& run, uint64_t page, uint64_t end) const;
  void hold(Run& run, const Slice::Pages& pages);
  void release(Run& run, const Slice::Pages& pages);
  void refill(Run& run);

  Worker& worker_;
  io::Queue& queue_;
  std::span<const Relation> relations_;
  SlicePlan plan_;
  io::MemoryBudget frames_;
  std::mutex cutting_;  // for as long as a slice's end is not known
  std::mutex mutex_;
  std::condition_variable released_;
  std::deque<Run> runs_;
  std::priority_queue<NextPage> next_pages_;  // the lowest key first
  std::optional<Bound> cut_up_to_;
  size_t slices_ = 0;
  bool ended_ = false;
};

}  // namespace joinbench::joins
