#include "joins/parts/lanes.h"

namespace joinbench::joins {
namespace {

// Each thread leaves a lane part empty, and each lane up to a row.
constexpr size_t kLeastLanesPerThread = 8;
constexpr size_t kMostLanesPerThread = 256;
constexpr size_t kLeastLaneRows = 32;
constexpr size_t kLeastLaneBytes = 8 * io::kKiB;
// Variable rows fill a lane's bytes before its rows, or the other way round.
constexpr double kVariableFill = 0.92;

Capacity scaled(Capacity capacity, double factor) {
  return {static_cast<size_t>(static_cast<double>(capacity.rows) * factor),
          static_cast<size_t>(static_cast<double>(capacity.row_bytes) * factor)};
}

}  // namespace

LanePlan::LanePlan(Capacity whole, const TableInfo& info, uint64_t max_rows, size_t most_threads)
    : each(whole.at_most(max_rows, info)), sure(each) {
  const size_t least_bytes = std::max(kLeastLaneBytes, kLeastLaneRows * info.max_row_bytes);
  const size_t wanted_threads =
      std::min(most_threads, each.row_bytes / least_bytes / kLeastLanesPerThread);
  if (wanted_threads <= 1) return;
  threads = wanted_threads;
  // Half as much again makes up for the waste, where the memory is there.
  whole = whole.at_most(max_rows + max_rows / 2, info);
  lanes = std::min(whole.row_bytes / least_bytes, kMostLanesPerThread * threads);
  each = {whole.rows / lanes, io::round_down(whole.row_bytes / lanes, RowStore::kCacheLineBytes)};
  const Capacity filled{each.rows - 1, each.row_bytes - info.max_row_bytes};
  sure = scaled(
      filled, static_cast<double>(lanes - threads + 1) * (info.layout.fixed() ? 1 : kVariableFill));
}

void SharedLoad::fill(Cursor& rows) {
  while (rows.more()) {
    const size_t lane = next_lane_++;
    if (lane >= store_.lanes().size()) {
      more_ = true;
      if (scan_ != nullptr) scan_->set_paused(true);
      return;
    }
    if (!store_.lane(lane).fill(rows)) return;
  }
}

void SharedLoad::clear() {
  store_.clear();
  next_lane_ = 0;
  more_ = false;
  if (scan_ != nullptr) scan_->set_paused(false);
}

}  // namespace joinbench::joins
