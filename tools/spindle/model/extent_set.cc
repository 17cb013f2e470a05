#include "extent_set.h"

#include <algorithm>

namespace spindle {
namespace {

ExtentSet::Entries::const_iterator first_ending_after(const ExtentSet::Entries& entries,
                                                      int64_t offset) {
  const auto next = entries.upper_bound(offset);
  if (next == entries.begin() || std::prev(next)->second.extent.end <= offset) return next;
  return std::prev(next);
}

}  // namespace

void ExtentSet::add(Extent extent) {
  remove(extent);
  insert({extent, next_serial_++});
}

void ExtentSet::remove(Extent extent) {
  auto next = first_ending_after(entries_, extent.begin);
  while (next != entries_.end() && next->first < extent.end) {
    const Entry old = next->second;
    next = entries_.erase(next);
    by_age_.erase({old.serial, old.extent.begin});
    bytes_ -= old.extent.bytes();
    insert({{old.extent.begin, extent.begin}, old.serial});
    insert({{extent.end, old.extent.end}, old.serial});
  }
}

void ExtentSet::shrink_to(int64_t most_bytes) {
  while (bytes_ > most_bytes) {
    const Extent oldest = entries_.at(by_age_.begin()->second).extent;
    remove({oldest.begin, std::min(oldest.end, oldest.begin + bytes_ - most_bytes)});
  }
}

int64_t ExtentSet::first_missing(Extent extent) const {
  int64_t offset = extent.begin;
  auto next = first_ending_after(entries_, offset);
  for (; offset < extent.end && next != entries_.end() && next->first <= offset; ++next) {
    offset = next->second.extent.end;
  }
  return std::min(offset, extent.end);
}

void ExtentSet::insert(Entry entry) {
  if (entry.extent.bytes() <= 0) return;
  entries_.emplace(entry.extent.begin, entry);
  by_age_.emplace(entry.serial, entry.extent.begin);
  bytes_ += entry.extent.bytes();
}

}  // namespace spindle
