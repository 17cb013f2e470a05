#include "io/writer.h"

#include <algorithm>
#include <numeric>

#include "io/error.h"

namespace joinbench::io {

Writer::Writer(Queue& queue, MemoryBudget& memory, Shape shape, bool gather)
    : queue_(queue),
      block_bytes_(shape.request_bytes),
      gather_(gather),
      free_(shape.depth),
      buffer_(memory.allocate(shape.requests_bytes())),
      tickets_(shape.depth) {
  JB_CHECK(shape.depth > 0 && block_bytes_ > 0 && block_bytes_ % kAlignment == 0);
  std::iota(free_.rbegin(), free_.rend(), 0);
}

bool Writer::has_free_block() {
  if (free_.empty() && in_flight_.empty()) {
    JB_CHECK(!held_.empty());
    const auto fullest = std::max_element(held_.begin(), held_.end(), [](auto& a, auto& b) {
      return a.blocks.size() < b.blocks.size();
    });
    start(*fullest);
    held_.erase(fullest);
  }
  // The block written longest ago is the likeliest to be free, and reusing it keeps few in cache.
  if (!in_flight_.empty() && tickets_[in_flight_.front()].done()) reclaim_oldest();
  return !free_.empty();
}

std::span<std::byte> Writer::acquire() {
  if (!has_free_block()) reclaim_oldest();
  const size_t index = free_.back();
  free_.pop_back();
  return buffer_.bytes().subspan(index * block_bytes_, block_bytes_);
}

void Writer::append(File& file, std::span<std::byte> filled) {
  if (filled.empty()) {
    free_.push_back(index_of(filled));
  } else if (!gather_) {
    start(file, filled);
    queue_.submit();
  } else {
    auto held = std::find_if(held_.begin(), held_.end(), [&](auto& h) { return h.file == &file; });
    if (held == held_.end()) held = held_.insert(held, {&file, {}});
    held->blocks.push_back(filled);
  }
}

void Writer::start_all() {
  for (Held& held : held_) {
    start(held);
  }
  held_.clear();
}

void Writer::flush() {
  start_all();
  while (!in_flight_.empty()) {
    reclaim_oldest();
  }
}

size_t Writer::index_of(std::span<std::byte> block) const {
  return (block.data() - buffer_.data()) / block_bytes_;
}

void Writer::start(File& file, std::span<std::byte> filled) {
  const size_t index = index_of(filled);
  file.append(queue_, filled, tickets_[index]);
  in_flight_.push_back(index);
}

void Writer::start(Held& held) {
  for (const std::span<std::byte> block : held.blocks) {
    start(*held.file, block);
  }
  queue_.submit();
}

void Writer::reclaim_oldest() {
  const size_t index = in_flight_.front();
  queue_.wait(tickets_[index]);
  in_flight_.pop_front();
  free_.push_back(index);
}

}  // namespace joinbench::io
