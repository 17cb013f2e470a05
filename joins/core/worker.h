// A thread's means: its queue, its output and a share of the memory.
#pragma once

#include <functional>
#include <optional>
#include <utility>

#include "io/runtime.h"
#include "joins/core/buffering.h"
#include "joins/core/output.h"

namespace joinbench::joins {

class Join;

// One of the threads that run a function together.
struct TeamMember {
  size_t rank = 0;
  size_t size = 1;
  io::Team* team = nullptr;

  // Returns once all have called it.
  void meet() const {
    if (size > 1) team->meet(size);
  }

  // Member 0 does the work once all have come, and the others wait for it.
  void alone(const std::function<void()>& work) const;

  // The start and the end of this member's even share of `total`.
  std::pair<uint64_t, uint64_t> share_of(uint64_t total) const {
    return {total * rank / size, total * (rank + 1) / size};
  }
};

class Worker {
 public:
  // The same thread alone, with `bytes` of the parent's memory. On one of the runtime's shared
  // queues it is for work that threads do in turn under a lock, and must emit nothing.
  Worker(Worker& parent, size_t bytes, std::optional<io::Op> shared_queue = {});
  ~Worker();

  // What a plan may use: the largest free piece, less any textbook headroom.
  size_t free_bytes() const;
  // How many threads `fork` uses. Only a join's first worker has more than one.
  size_t threads() const { return threads_; }

  // Calls `work` on each thread, with an even share of the free memory, and waits for them.
  void fork(const std::function<void(Worker&, TeamMember)>& work);
  // The same on the first `threads` only.
  void fork(size_t threads, const std::function<void(Worker&, TeamMember)>& work);

  // For a stream that all of this worker's threads share.
  io::Queue& shared_queue(io::Op op) const;
  const io::Team& team() const;

  Join& join;
  const Buffering& buffering;
  const size_t thread;
  io::Queue& queue;
  Output& out;
  io::MemoryBudget memory;

 private:
  friend class Join;
  Worker(Join& owner, size_t thread_number, io::MemoryBudget& from, size_t bytes,
         size_t headroom_bytes, size_t threads, io::Queue* other_queue = nullptr);
  size_t headroom_for(size_t bytes) const;

  Worker* lender_ = nullptr;  // of the headroom
  double headroom_per_byte_;
  size_t headroom_bytes_;
  size_t threads_;
};

}  // namespace joinbench::joins
