#include "joins/core/worker.h"

#include "io/clock.h"
#include "joins/core/join.h"

namespace joinbench::joins {

void TeamMember::alone(const std::function<void()>& work) const {
  meet();
  if (rank == 0) {
    const double started_seconds = io::thread_cpu_seconds();
    work();
    if (size > 1) team->book_alone(io::thread_cpu_seconds() - started_seconds);
  }
  meet();
}

Worker::Worker(Join& owner, size_t thread_number, io::MemoryBudget& from, size_t bytes,
               size_t headroom_bytes, size_t threads, io::Queue* other_queue)
    : join(owner),
      buffering(owner.plan.buffering),
      thread(thread_number),
      queue(other_queue != nullptr ? *other_queue : owner.runtime_.queue(thread)),
      out(*owner.outputs_[thread]),
      memory(from, bytes + headroom_bytes),
      headroom_per_byte_(static_cast<double>(headroom_bytes) / static_cast<double>(bytes + 1)),
      headroom_bytes_(headroom_bytes),
      threads_(threads) {}

Worker::Worker(Worker& parent, size_t bytes, std::optional<io::Op> shared_queue)
    : Worker(parent.join, parent.thread, parent.memory, bytes, parent.headroom_for(bytes), 1,
             shared_queue ? &parent.shared_queue(*shared_queue) : &parent.queue) {
  lender_ = &parent;
  parent.headroom_bytes_ -= headroom_bytes_;
}

Worker::~Worker() {
  if (lender_ != nullptr) lender_->headroom_bytes_ += headroom_bytes_;
}

size_t Worker::free_bytes() const {
  return io::minus_or_zero(memory.available_bytes(), headroom_bytes_);
}

// In proportion, and never more than is there.
size_t Worker::headroom_for(size_t bytes) const {
  const auto share = static_cast<size_t>(static_cast<double>(bytes) * headroom_per_byte_);
  const size_t left = io::minus_or_zero(memory.available_bytes(), bytes);
  return io::round_down(std::min({share, left, headroom_bytes_}), io::kAlignment);
}

void Worker::fork(const std::function<void(Worker&, TeamMember)>& work) { fork(threads_, work); }

void Worker::fork(size_t threads, const std::function<void(Worker&, TeamMember)>& work) {
  const size_t share = io::round_down(memory.available_bytes() / threads, io::kAlignment);
  const size_t bytes = io::round_down(free_bytes() / threads, io::kAlignment);
  const auto run = [&](size_t rank) {
    if (rank >= threads) return;
    Worker child(join, thread + rank, memory, bytes, headroom_bytes_ > 0 ? share - bytes : 0, 1,
                 rank == 0 ? &queue : nullptr);
    work(child, {rank, threads, &join.runtime_.team()});
    child.out.flush();
  };
  if (threads == 1) return run(0);
  io::Team& team = join.runtime_.team();
  const double started_seconds = io::thread_cpu_seconds() - team.alone_seconds();
  team.run(run);
  join.parallel_seconds_ += io::thread_cpu_seconds() - team.alone_seconds() - started_seconds;
}

io::Queue& Worker::shared_queue(io::Op op) const {
  return threads_ == 1 ? queue : join.runtime_.shared_queue(op);
}

const io::Team& Worker::team() const { return join.runtime_.team(); }

}  // namespace joinbench::joins
