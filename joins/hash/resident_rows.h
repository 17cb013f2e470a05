// R0: the build rows that stay in memory, and the hash values that they have.
//
// When no lane is left, some hash values are given up. That makes every lane stale, but stops
// nobody: a thread that needs room takes a stale lane, destages its rows that are no longer
// resident, and goes on filling it. Those that are still stale at the end are destaged then.
#pragma once

#include <atomic>
#include <cmath>
#include <mutex>

#include "joins/hash/hot_keys.h"
#include "joins/hash/overflow.h"
#include "joins/parts/join_table.h"
#include "joins/parts/shared_scan.h"

namespace joinbench::joins {

// Which hash values are joined in memory: some slices of them all, and the hot keys down to some
// rank. It only ever shrinks, and gives up the slices first.
class Residency {
 public:
  explicit Residency(double share, const HotKeys* hot = nullptr, uint64_t build_rows = 0)
      : slices_(std::floor(share * kSlices)), hot_(hot) {
    if (hot == nullptr) return;
    const auto others = static_cast<double>(std::max(build_rows, 2 * hot->size()) - hot->size());
    slices_per_rank_ = static_cast<double>(hot->size()) / HotKeys::kRanks / others * kSlices;
  }

  bool holds(uint64_t hash) const {
    return slice_of(hash) < slices_ || (hot_ != nullptr && hot_->rank_of(hash) < ranks_);
  }
  // Calls work(holds) with a function that does the same, and without hot keys has no branch.
  template <typename Work>
  void with_test(Work work) const {
    if (hot_ != nullptr) return work([this](uint64_t hash) { return holds(hash); });
    work([slices = slices_](uint64_t hash) { return slice_of(hash) < slices; });
  }
  double share() const { return static_cast<double>(slices_) / kSlices; }
  // Of the probe rows.
  double hot_share() const {
    if (hot_ == nullptr) return 0;
    return hot_->skew().share_of(static_cast<double>(hot_->size() * ranks_) / HotKeys::kRanks);
  }

  // To about this share of its build rows, if each hot key has one.
  void shrink(double factor) {
    const double kept_slices = factor * (slices_ + ranks_ * slices_per_rank_);
    slices_ = static_cast<uint32_t>(std::max(0.0, kept_slices - ranks_ * slices_per_rank_));
    if (slices_ > 0 || hot_ == nullptr) return;
    ranks_ = std::min(ranks_, static_cast<uint32_t>(kept_slices / slices_per_rank_));
  }

 private:
  static constexpr uint32_t kSlices = 1U << 20U;
  // These bits choose neither a row's bucket, nor its tag, nor its partition.
  static uint32_t slice_of(uint64_t hash) { return (hash >> 8U) % kSlices; }

  uint32_t slices_;
  const HotKeys* hot_;
  uint32_t ranks_ = HotKeys::kRanks;
  double slices_per_rank_ = 0;  // that have as many build rows
};

class ResidentRows {
 public:
  // One thread's side of it.
  class Loader {
   public:
    Loader(ResidentRows& rows, Overflow::Port& overflow, const MorselScan& scan);

    // As of now. A row that it holds may still be destaged by add.
    const Residency& residency();
    // Rows that it held when it was last asked for.
    void add(Batch rows);
    // Call the one, then meet the other threads, then call the other.
    void give_back_lane();
    void destage_stale_lanes();

   private:
    void add_slowly(Row row);
    bool take_lane();
    void destage();

    ResidentRows& rows_;
    Overflow::Port& overflow_;
    const MorselScan& scan_;
    Residency residency_;
    uint64_t epoch_ = 0;  // of the residency
    RowStore::Lane* lane_ = nullptr;
    uint64_t lane_epoch_ = 0;  // all its rows were resident then
  };

  ResidentRows(Join& join, JoinTable& table, Residency first, double size_estimate);

  // When loading is over.
  const Residency& residency() const { return residency_; }

 private:
  Join& join_;
  JoinTable& table_;
  double size_estimate_;
  std::mutex mutex_;
  Residency residency_;
  std::atomic<uint64_t> epoch_{0};  // counts the times that it has shrunk
  size_t unused_lanes_;
  std::vector<RowStore::Lane*> full_;
  std::vector<RowStore::Lane*> stale_;
};

}  // namespace joinbench::joins
