#include "io/buffer_pool.h"

#include <algorithm>
#include <cstring>
#include <memory>
#include <utility>

#include "io/error.h"

namespace joinbench::io {

struct BufferPool::Frame {
  const File* file = nullptr;
  uint64_t page = 0;
  Frame* next_in_chain = nullptr;
  Frame* older = nullptr;
  Frame* newer = nullptr;
  uint32_t filled_bytes = 0;
  uint32_t pins = 0;
  bool dirty = false;
  bool fresh = false;
  Ticket ticket;
};

namespace {

constexpr size_t kBookkeepingBytes = 96;  // for each frame

}  // namespace

BufferPool::Pin& BufferPool::Pin::operator=(Pin&& other) noexcept {
  if (this == &other) return *this;
  if (frame_ != nullptr) --frame_->pins;
  frame_ = std::exchange(other.frame_, nullptr);
  bytes_ = std::exchange(other.bytes_, {});
  fresh_ = other.fresh_;
  return *this;
}

BufferPool::Pin::~Pin() {
  if (frame_ != nullptr) --frame_->pins;
}

size_t BufferPool::frames_in(size_t bytes, size_t page_bytes) {
  return round_down(bytes, kAlignment) / (page_bytes + kBookkeepingBytes);
}

size_t BufferPool::bytes_for(size_t frames, size_t page_bytes) {
  return round_up(frames * (page_bytes + kBookkeepingBytes), kAlignment);
}

BufferPool::BufferPool(Queue& queue, MemoryBudget& memory, size_t bytes, size_t page_bytes,
                       Policy policy)
    : queue_(queue),
      page_bytes_(page_bytes),
      policy_(policy),
      buffer_(memory.allocate(round_down(bytes, kAlignment))) {
  static_assert(sizeof(Frame) + sizeof(void*) <= kBookkeepingBytes);
  const size_t count = frames_in(bytes, page_bytes);
  JB_CHECK(count > 0);
  frames_ = {reinterpret_cast<Frame*>(buffer_.data() + count * page_bytes), count};
  chains_ = {reinterpret_cast<Frame**>(frames_.data() + count), count};
  std::uninitialized_default_construct(frames_.begin(), frames_.end());
  std::fill(chains_.begin(), chains_.end(), nullptr);
  for (size_t i = 1; i < count; ++i) {
    frames_[i].older = &frames_[i - 1];
    frames_[i - 1].newer = &frames_[i];
  }
  oldest_ = &frames_.front();
  newest_ = &frames_.back();
}

BufferPool::~BufferPool() { std::destroy(frames_.begin(), frames_.end()); }

BufferPool::Pin BufferPool::pin(const File& file, uint64_t page) {
  const Frame* found = find(file, page);
  ++(found != nullptr && !found->fresh ? hits_ : misses_);
  Frame& frame = fetch(file, page);
  if (frame.fresh) queue_.wait_lazily(frame.ticket);
  ++frame.pins;
  Pin pin;
  pin.frame_ = &frame;
  pin.bytes_ = bytes_of(frame);
  pin.fresh_ = std::exchange(frame.fresh, false);
  return pin;
}

void BufferPool::prefetch(const File& file, uint64_t page) { fetch(file, page); }

void BufferPool::write(const File& file, uint64_t offset, std::span<const std::byte> data) {
  while (!data.empty()) {
    const uint64_t page = offset / page_bytes_;
    const size_t within = offset % page_bytes_;
    Frame* frame = find(file, page);
    if (frame == nullptr) {
      frame = &claim(file, page);
      frame->filled_bytes = within;
      file.transfer(queue_, Op::kRead, page * page_bytes_, bytes_of(*frame), frame->ticket);
    }
    queue_.wait(frame->ticket);
    const size_t bytes = std::min(data.size(), page_bytes_ - within);
    frame->filled_bytes = within + bytes;
    std::memcpy(bytes_of(*frame).data() + within, data.data(), bytes);
    frame->dirty = true;
    move_after(*frame, newest_);
    offset += bytes;
    data = data.subspan(bytes);
  }
}

void BufferPool::read(const File& file, uint64_t offset, std::span<std::byte> data) {
  while (!data.empty()) {
    const Pin page = pin(file, offset / page_bytes_);
    const std::span<const std::byte> rest = page.bytes().subspan(offset % page_bytes_);
    const size_t bytes = std::min(data.size(), rest.size());
    std::memcpy(data.data(), rest.data(), bytes);
    if (policy_ == Policy::kAging && bytes == rest.size()) {
      // A clean page costs nothing to lose, so it stays ahead of a dirty one.
      move_after(*page.frame_, page.frame_->dirty && !oldest_->dirty ? oldest_ : nullptr);
    }
    offset += bytes;
    data = data.subspan(bytes);
  }
}

void BufferPool::forget(const File& file) {
  for (uint64_t page = 0; page * page_bytes_ < file.size_bytes(); ++page) {
    if (Frame* frame = find(file, page)) {
      queue_.abandon(frame->ticket);
      drop(*frame);
      move_after(*frame, nullptr);
    }
  }
}

std::span<std::byte> BufferPool::bytes_of(const Frame& frame) const {
  return buffer_.bytes().subspan((&frame - frames_.data()) * page_bytes_, frame.filled_bytes);
}

BufferPool::Frame*& BufferPool::chain_of(const File* file, uint64_t page) const {
  return chains_[(reinterpret_cast<uintptr_t>(file) * 2654435761U + page) % chains_.size()];
}

BufferPool::Frame* BufferPool::find(const File& file, uint64_t page) const {
  Frame* frame = chain_of(&file, page);
  while (frame != nullptr && (frame->file != &file || frame->page != page)) {
    frame = frame->next_in_chain;
  }
  return frame;
}

// Takes the oldest frame that is not pinned, writing it out first if need be.
BufferPool::Frame& BufferPool::claim(const File& file, uint64_t page) {
  Frame* frame = oldest_;
  while (frame != nullptr && frame->pins > 0) {
    frame = frame->newer;
  }
  JB_CHECK(frame != nullptr);
  if (frame->dirty) {
    frame->file->transfer(queue_, Op::kWrite, frame->page * page_bytes_, bytes_of(*frame),
                          frame->ticket);
  }
  if (!frame->ticket.done()) queue_.wait(frame->ticket);
  drop(*frame);
  frame->file = &file;
  frame->page = page;
  frame->next_in_chain = std::exchange(chain_of(&file, page), frame);
  return *frame;
}

BufferPool::Frame& BufferPool::fetch(const File& file, uint64_t page) {
  Frame* frame = find(file, page);
  if (frame == nullptr) {
    const uint64_t offset = page * page_bytes_;
    JB_CHECK(offset < file.size_bytes());
    frame = &claim(file, page);
    frame->filled_bytes = std::min<uint64_t>(page_bytes_, file.size_bytes() - offset);
    frame->fresh = true;
    file.transfer(queue_, Op::kRead, offset, bytes_of(*frame), frame->ticket);
  }
  move_after(*frame, newest_);
  return *frame;
}

void BufferPool::drop(Frame& frame) {
  if (frame.file == nullptr) return;
  Frame** link = &chain_of(frame.file, frame.page);
  while (*link != &frame) {
    link = &(*link)->next_in_chain;
  }
  *link = frame.next_in_chain;
  frame.file = nullptr;
  frame.dirty = false;
  frame.fresh = false;
}

// Makes `frame` the next newer than `older`, or the oldest if that is null.
void BufferPool::move_after(Frame& frame, Frame* older) {
  if (older == &frame) return;
  (frame.older != nullptr ? frame.older->newer : oldest_) = frame.newer;
  (frame.newer != nullptr ? frame.newer->older : newest_) = frame.older;
  frame.older = older;
  frame.newer = std::exchange(older != nullptr ? older->newer : oldest_, &frame);
  (frame.newer != nullptr ? frame.newer->older : newest_) = &frame;
}

}  // namespace joinbench::io
