#include "joins/core/worker.h"

#include "joins/core/join.h"

namespace joinbench::joins {

Worker::Worker(Join& owner, size_t thread_number, io::MemoryBudget& from, size_t bytes,
               size_t headroom_bytes, size_t threads)
    : join(owner),
      buffering(owner.plan.buffering),
      thread(thread_number),
      queue(owner.runtime_.queue(thread)),
      out(*owner.outputs_[thread]),
      memory(from, bytes + headroom_bytes),
      headroom_per_byte_(static_cast<double>(headroom_bytes) / static_cast<double>(bytes + 1)),
      headroom_bytes_(headroom_bytes),
      threads_(threads) {}

Worker::Worker(Worker& parent, size_t bytes)
    : Worker(parent.join, parent.thread, parent.memory, bytes, parent.headroom_for(bytes), 1) {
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

void Worker::fork(const std::function<void(Worker&, TeamMember)>& work) {
  const size_t share = io::round_down(memory.available_bytes() / threads_, io::kAlignment);
  const size_t bytes = io::round_down(free_bytes() / threads_, io::kAlignment);
  const auto run = [&](size_t rank) {
    Worker child(join, thread + rank, memory, bytes, headroom_bytes_ > 0 ? share - bytes : 0, 1);
    work(child, {rank, threads_, &join.runtime_.team()});
    child.out.flush();
  };
  if (threads_ == 1) {
    run(0);
  } else {
    join.runtime_.team().run(run);
  }
}

}  // namespace joinbench::joins
