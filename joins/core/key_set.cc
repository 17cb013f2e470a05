#include "joins/core/key_set.h"

#include "io/units.h"
#include "joins/core/buffering.h"

namespace joinbench::joins {
namespace {

constexpr size_t kSlotsPerRow = 2;  // half full, so that a search ends after two or three slots
constexpr double kEstimateMargin = 1.1;

}  // namespace

size_t KeySet::slot_bytes_for(size_t bytes) {
  const bool narrow = (first_reference + bytes / kFlagBytes) >> kNarrowReferenceBits == 0;
  return narrow ? sizeof(uint32_t) : sizeof(uint64_t);
}

// A row, its flags, its padding at worst, and its slots.
double KeySet::bytes_per_row(const TableInfo& info, size_t slot_bytes) {
  return info.mean_row_bytes() +
         static_cast<double>(2 * kFlagBytes - 1 + kSlotsPerRow * slot_bytes);
}

KeySet::KeySet(io::MemoryBudget& memory, size_t bytes, const TableInfo& info)
    : layout_(info.layout),
      buffer_(memory.allocate(io::round_down(bytes, io::kAlignment))),
      slot_bytes_(slot_bytes_for(buffer_.size())) {
  const double rows = static_cast<double>(buffer_.size()) / bytes_per_row(info, slot_bytes_);
  slots_ = kSlotsPerRow * (static_cast<size_t>(rows) + 1);
  entries_ = buffer_.bytes().subspan(slots_ * slot_bytes_);
  std::memset(buffer_.data(), 0, slots_ * slot_bytes_);
}

size_t KeySet::bytes_for(const TableInfo& info) {
  const auto with_slots_of = [&](size_t slot_bytes) {
    const double bytes = static_cast<double>(info.rows) * bytes_per_row(info, slot_bytes);
    return io::round_up(static_cast<size_t>(kEstimateMargin * bytes) + 2 * info.max_row_bytes + 64,
                        io::kAlignment);
  };
  return with_slots_of(slot_bytes_for(with_slots_of(sizeof(uint32_t))));
}

size_t KeySet::entry_bytes(Row row) const {
  return kFlagBytes + io::round_up(layout_.size(row), kFlagBytes);
}

std::byte* KeySet::entry_in(const std::byte* slot) const {
  const uint64_t reference =
      slot_bytes_ == sizeof(uint32_t) ? load<uint32_t>(slot) : load<uint64_t>(slot);
  return reference == 0 ? nullptr : &entries_[(reference - first_reference - 1) * kFlagBytes];
}

std::byte* KeySet::slot_for(Row row, uint64_t hash) const {
  for (size_t index = pick(hash, slots_);; index = index + 1 == slots_ ? 0 : index + 1) {
    std::byte* slot = buffer_.data() + index * slot_bytes_;
    const std::byte* entry = entry_in(slot);
    if (entry == nullptr || layout_.same_key(row, entry + kFlagBytes)) return slot;
  }
}

std::byte* KeySet::find(Row row, uint64_t hash) const { return entry_in(slot_for(row, hash)); }

std::byte* KeySet::insert(Row row, uint64_t hash) {
  std::byte* slot = slot_for(row, hash);
  if (std::byte* entry = entry_in(slot)) return entry;
  full_ =
      full_ || rows_ == slots_ / kSlotsPerRow || used_bytes_ + entry_bytes(row) > entries_.size();
  if (full_) return nullptr;

  const uint64_t reference = first_reference + used_bytes_ / kFlagBytes + 1;
  if (slot_bytes_ == sizeof(uint32_t)) {
    store(slot, static_cast<uint32_t>(reference));
  } else {
    store(slot, reference);
  }
  std::byte* entry = &entries_[used_bytes_];
  *entry = std::byte{0};
  layout_.copy(entry + kFlagBytes, row);
  used_bytes_ += entry_bytes(row);
  ++rows_;
  return entry;
}

}  // namespace joinbench::joins
