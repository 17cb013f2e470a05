#include "joins/hash/resident_rows.h"

#include "joins/core/join.h"

namespace joinbench::joins {
namespace {

// If destaging freed nothing, a few keys are to blame, and halving finds them soonest.
constexpr double kShrinkUnderSkew = 0.5;

// Of the resident hash values, when `rows` have filled the memory at what the planner takes for
// `progress` through the build relation. What has come so far foretells the rest, to within three
// standard deviations of a count. But the planner may be wrong and nothing that is destaged comes
// back, so it goes in steps, and in even ones once the relation has outgrown its estimate.
double share_that_fits(double progress, size_t rows) {
  constexpr double kDeviations = 3;
  // Each destaging goes through the whole table, so it must free enough to be worth that.
  constexpr double kMostKept = 0.97;
  constexpr double kLeastKept = 0.7;
  constexpr double kKeptBlindly = 0.8;
  if (progress > 1) return kKeptBlindly;
  // The constant term keeps the margin to a half for the smallest tables.
  const double margin =
      kDeviations / std::sqrt(static_cast<double>(rows) + 4 * kDeviations * kDeviations);
  return std::clamp(progress * (1 - margin), kLeastKept, kMostKept);
}

}  // namespace

ResidentRows::ResidentRows(Join& join, JoinTable& table, Residency first, double size_estimate)
    : join_(join),
      table_(table),
      size_estimate_(size_estimate),
      residency_(first),
      unused_lanes_(table.store().lanes().size()) {}

ResidentRows::Loader::Loader(ResidentRows& rows, Overflow::Port& overflow, const MorselScan& scan)
    : rows_(rows), overflow_(overflow), scan_(scan), residency_(0), epoch_(~uint64_t{0}) {}

const Residency& ResidentRows::Loader::residency() {
  if (epoch_ != rows_.epoch_.load(std::memory_order_relaxed)) {
    const std::lock_guard lock(rows_.mutex_);
    residency_ = rows_.residency_;
    epoch_ = rows_.epoch_;
  }
  return residency_;
}

void ResidentRows::Loader::add(Batch rows) {
  for (const uint64_t epoch = epoch_; !rows.empty(); rows = rows.subspan(1)) {
    if (lane_ != nullptr && epoch_ == epoch) rows = rows.subspan(lane_->add_front(rows));
    if (rows.empty()) return;
    add_slowly(rows.front());
  }
}

void ResidentRows::Loader::add_slowly(Row row) {
  const uint64_t hash = rows_.table_.hash()(row);
  for (bool again = false; residency_.holds(hash);) {
    if (lane_ != nullptr && lane_->add(row)) return;
    give_back_lane();
    if (take_lane()) continue;
    const double progress = scan_.progress() / rows_.size_estimate_;
    const std::lock_guard lock(rows_.mutex_);
    if (!rows_.stale_.empty() || rows_.epoch_ != epoch_) continue;
    size_t held_rows = 0;
    for (const RowStore::Lane* lane : rows_.full_) {
      held_rows += lane->rows();
    }
    rows_.residency_.shrink(again ? kShrinkUnderSkew : share_that_fits(progress, held_rows));
    ++rows_.epoch_;
    rows_.stale_.swap(rows_.full_);
    rows_.join_.count("destagings");
    again = true;
  }
  overflow_.add({&row, 1}, &hash);
}

void ResidentRows::Loader::give_back_lane() {
  if (lane_ == nullptr) return;
  const std::lock_guard lock(rows_.mutex_);
  (lane_epoch_ == rows_.epoch_ ? rows_.full_ : rows_.stale_).push_back(lane_);
  lane_ = nullptr;
}

bool ResidentRows::Loader::take_lane() {
  {
    const std::lock_guard lock(rows_.mutex_);
    residency_ = rows_.residency_;
    lane_epoch_ = epoch_ = rows_.epoch_;
    if (rows_.stale_.empty()) {
      if (rows_.unused_lanes_ > 0) lane_ = &rows_.table_.store().lane(--rows_.unused_lanes_);
      return lane_ != nullptr;
    }
    lane_ = rows_.stale_.back();
    rows_.stale_.pop_back();
  }
  destage();
  return true;
}

void ResidentRows::Loader::destage() {
  JoinTable& table = rows_.table_;
  table.store().retain(*lane_, [&](Row row) {
    const uint64_t hash = table.hash()(row);
    const bool stays = residency_.holds(hash);
    if (!stays) overflow_.add({&row, 1}, &hash);
    return stays;
  });
}

// The residency shrinks only once all lanes have been used, so then only stale ones are to be had.
void ResidentRows::Loader::destage_stale_lanes() {
  while (rows_.epoch_ > 0 && take_lane()) {
    lane_ = nullptr;
  }
}

}  // namespace joinbench::joins
