#include "io/morsel_reader.h"

#include <algorithm>
#include <utility>

#include "io/error.h"

namespace joinbench::io {

MorselReader::MorselReader(Queue& queue, const Team& team, MemoryBudget& memory, Shape shape,
                           size_t cores)
    : queue_(queue),
      team_(team),
      shape_(shape),
      cores_(cores),
      buffer_(memory.allocate(shape.requests_bytes())),
      slots_(shape.depth) {
  for (size_t number = shape.depth; number-- > 0;) {
    slots_[number].buffer =
        buffer_.bytes().subspan(number * shape.request_bytes, shape.request_bytes);
    free_.push_back(&slots_[number]);
  }
}

void MorselReader::add_section(const std::vector<Range>& ranges, size_t morsel_bytes) {
  for (const Range& range : ranges) {
    if (range.bytes > 0) planned_.push_back({range, sections_, morsel_bytes});
  }
  ++sections_;
  // With one buffer nothing can overlap, and reading early would only disturb the order.
  if (shape_.depth > 1) fill();
}

void MorselReader::next_section() {
  JB_CHECK(section_ended());
  ++section_;
  returned_bytes_ = 0;
}

std::optional<Block> MorselReader::next(Lease& lease) {
  StreamLock lock(mutex_, queue_.ledger());
  give_back(lease);
  if (shape_.depth > 1 || !section_ended()) fill();
  if (!wait_for_block(lock)) {
    changed_.notify_all();
    return std::nullopt;
  }

  Slot& slot = *issued_.front();
  if (slot.handed_bytes == 0) queue_.wait_lazily(slot.ticket);
  const Range& range = slot.request.range;
  const size_t start = slot.handed_bytes;
  lease.slot_ = &slot;
  lease.bytes_ = std::min<uint64_t>(slot.request.morsel_bytes, range.bytes - start);
  ++slot.leases;
  ++leases_;
  slot.handed_bytes += lease.bytes_;
  if (slot.handed_bytes == range.bytes) issued_.pop_front();
  // Each thread that finds work wakes one more, and so no more wake than there is work for.
  if ((!issued_.empty() && leases_ < cores_) || section_ended()) changed_.notify_one();
  return Block{slot.buffer.subspan(start, lease.bytes_), range.offset + start};
}

// One thread waits for the device, and the others for that one.
bool MorselReader::wait_for_block(StreamLock& lock) {
  while (true) {
    lock.wait(team_, changed_,
              [&] { return (!issued_.empty() && !awaited_) || paused_ || section_ended(); });
    if (paused_ || section_ended()) return false;
    if (issued_.front()->ticket.done()) return true;
    awaited_ = true;
    lock.wait_any(queue_);
    awaited_ = false;
  }
}

void MorselReader::set_paused(bool paused) {
  const StreamLock lock(mutex_, queue_.ledger());
  paused_ = paused;
  changed_.notify_all();
}

uint64_t MorselReader::returned_bytes() {
  const StreamLock lock(mutex_, queue_.ledger());
  return returned_bytes_;
}

void MorselReader::give_back(Lease& lease) {
  Slot* slot = std::exchange(lease.slot_, nullptr);
  if (slot == nullptr) return;
  --leases_;
  returned_bytes_ += lease.bytes_;
  if (--slot->leases == 0 && slot->handed_bytes == slot->request.range.bytes) free_.push_back(slot);
}

void MorselReader::fill() {
  if (free_.empty() || planned_.empty()) return;
  while (!free_.empty() && !planned_.empty()) {
    Slot& slot = *issued_.emplace_back(free_.back());
    free_.pop_back();
    slot.request = planned_.front();
    slot.handed_bytes = 0;
    Range& range = slot.request.range;
    range.bytes = std::min<uint64_t>(range.bytes, shape_.request_bytes);
    Range& rest = planned_.front().range;
    rest.offset += range.bytes;
    rest.bytes -= range.bytes;
    if (rest.bytes == 0) planned_.pop_front();
    range.file->read(queue_, range.offset, slot.buffer.first(range.bytes), slot.ticket);
  }
  queue_.submit();
}

bool MorselReader::section_ended() const {
  if (!issued_.empty()) return issued_.front()->request.section != section_;
  return planned_.empty() || planned_.front().section != section_;
}

}  // namespace joinbench::io
