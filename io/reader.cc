#include "io/reader.h"

#include <algorithm>

#include "io/error.h"

namespace joinbench::io {

Reader::Reader(Queue& queue, MemoryBudget& memory, Shape shape, std::vector<Range> ranges,
               ReadOrder order)
    : queue_(queue),
      shape_(shape),
      ranges_(std::move(ranges)),
      order_(order),
      buffer_(memory.allocate(shape.requests_bytes())),
      slots_(shape.depth) {
  JB_CHECK(shape.depth > 0 && shape.request_bytes > 0 && shape.request_bytes % kAlignment == 0);
  std::erase_if(ranges_, [](const Range& range) { return range.bytes == 0; });
  if (!order_.backward) std::reverse(ranges_.begin(), ranges_.end());
  // With one buffer nothing can overlap, and reading early would only disturb the order.
  if (shape.depth > 1) fill();
}

std::optional<Block> Reader::next() {
  // Each submission has its cost, so a deep reader whose device keeps up refills in batches.
  const uint64_t ahead = issued_ - delivered_;
  const bool arrived = ahead > 0 && slots_[delivered_ % shape_.depth].ticket.done();
  if (!arrived || shape_.depth - ahead >= Queue::batch_size(shape_.depth)) fill();
  if (delivered_ == issued_) return std::nullopt;
  Slot& slot = slots_[delivered_++ % shape_.depth];
  queue_.wait_lazily(slot.ticket);
  return slot.block;
}

std::optional<Range> Reader::next_request() {
  while (!ranges_.empty()) {
    Range& range = ranges_.back();
    const uint64_t bytes = std::min<uint64_t>(range.bytes, shape_.request_bytes);
    range.bytes -= bytes;
    const Range request{range.file, range.offset + (order_.backward ? range.bytes : 0), bytes};
    if (!order_.backward) range.offset += bytes;
    if (range.bytes == 0) ranges_.pop_back();
    if (planned_++ % order_.stripes == order_.stripe) return request;
  }
  return std::nullopt;
}

void Reader::fill() {
  while (issued_ < delivered_ + shape_.depth) {
    const std::optional<Range> request = next_request();
    if (!request) break;
    const size_t index = issued_++ % shape_.depth;
    Slot& slot = slots_[index];
    slot.block = {buffer_.bytes().subspan(index * shape_.request_bytes, request->bytes),
                  request->offset};
    request->file->read(queue_, request->offset, slot.block.data, slot.ticket);
  }
  queue_.submit();
}

}  // namespace joinbench::io
