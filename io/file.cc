#include "io/file.h"

#include <algorithm>
#include <cstring>

#include "io/buffer_pool.h"
#include "io/error.h"
#include "io/ledger.h"

namespace joinbench::io {
namespace {

constexpr uint64_t kStripeBytes = 4 * kMiB;
constexpr uint64_t kMaxRequestBytes = kGiB;

}  // namespace

File::File(Space& space, FileOptions options)
    : space_(space),
      options_(options),
      last_extents_(space.folder_count()),
      next_folder_(space.next_folder()) {}

File::~File() {
  if (options_.pool != nullptr) options_.pool->forget(*this);
  for (const Piece& piece : pieces_) {
    if (piece.extent.file != nullptr) space_.release(piece.extent);
  }
}

void File::append(Queue& queue, std::span<std::byte> data, Ticket& ticket) {
  const uint64_t offset = size_bytes_;
  if (options_.spare != nullptr && capacity_bytes() == offset) {
    if (Buffer kept = options_.spare->try_allocate(data.size()); kept.size() > 0) {
      pieces_.push_back({offset, {}, std::move(kept)});
    }
  }
  if (capacity_bytes() < offset + data.size()) {
    // Allocating may have to read the filesystem's maps, or wait for its journal.
    book_sleep_in(queue.ledger(), [&] { extend(data.size()); });
  } else {
    extend(data.size());
  }
  if (options_.pool != nullptr) {
    options_.pool->write(*this, offset, data);
  } else {
    transfer(queue, Op::kWrite, offset, data, ticket);
  }
}

void File::read(Queue& queue, uint64_t offset, std::span<std::byte> data, Ticket& ticket) const {
  if (options_.pool != nullptr) {
    options_.pool->read(*this, offset, data);
  } else {
    transfer(queue, Op::kRead, offset, data, ticket);
  }
}

void File::trim() {
  const uint64_t unused = capacity_bytes() - size_bytes_;
  if (unused == 0) return;
  Extent& last = pieces_.back().extent;
  last.bytes -= unused;
  space_.release({last.file, last.offset + last.bytes, unused});
}

void File::extend(uint64_t bytes) {
  JB_CHECK(bytes % kAlignment == 0);
  while (capacity_bytes() < size_bytes_ + bytes) {
    add_extent(size_bytes_ + bytes - capacity_bytes());
  }
  size_bytes_ += bytes;
}

uint64_t File::capacity_bytes() const {
  return pieces_.empty() ? 0 : pieces_.back().start + pieces_.back().bytes();
}

void File::add_extent(uint64_t needed_bytes) {
  const uint64_t start = capacity_bytes();
  uint64_t wanted = needed_bytes;
  if (space_.layout() == SpillLayout::kFiles) {
    const uint64_t growth = std::clamp<uint64_t>(start / 8, 16 * kAlignment, 256 * kMiB);
    const uint64_t expected = minus_or_zero(options_.expected_bytes, start);
    wanted = round_up(std::max(wanted, expected > 0 ? expected : growth), kAlignment);
  }
  if (space_.folder_count() > 1) wanted = std::min(wanted, kStripeBytes);

  const size_t folder = next_folder_++ % space_.folder_count();
  Extent& last = last_extents_[folder];
  last = space_.allocate(folder, last.file != nullptr ? &last : nullptr, wanted);
  Extent* before = pieces_.empty() ? nullptr : &pieces_.back().extent;
  if (before != nullptr && before->file == last.file &&
      before->offset + before->bytes == last.offset) {
    before->bytes += last.bytes;
  } else {
    pieces_.push_back({start, last, {}});
  }
}

void File::transfer(Queue& queue, Op op, uint64_t offset, std::span<std::byte> data,
                    Ticket& ticket) const {
  JB_CHECK(offset % kAlignment == 0 && data.size() % kAlignment == 0);
  JB_CHECK(offset + data.size() <= size_bytes_);
  while (!data.empty()) {
    const Piece& piece = *std::partition_point(pieces_.begin(), pieces_.end(), [&](const Piece& p) {
      return p.start + p.bytes() <= offset;
    });
    const uint64_t within = offset - piece.start;
    const std::span<std::byte> part =
        data.first(std::min({data.size(), piece.bytes() - within, kMaxRequestBytes}));
    if (piece.extent.file != nullptr) {
      const Pattern in_file = queue.ledger().place_in_file(position_, offset, part.size());
      queue.add({op, space_.role(), piece.extent.file, piece.extent.offset + within, part, in_file},
                ticket);
    } else if (op == Op::kRead) {
      std::memcpy(part.data(), piece.memory.data() + within, part.size());
    } else {
      std::memcpy(piece.memory.data() + within, part.data(), part.size());
    }
    offset += part.size();
    data = data.subspan(part.size());
  }
}

}  // namespace joinbench::io
