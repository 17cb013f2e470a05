// Turns slices into figures that no single one decides. A point is the median of its load's slices,
// leaving out those that other traffic on the device has spoilt.
#pragma once

#include <map>
#include <vector>

#include "bench/device/load_generator.h"
#include "bench/device/profile.h"

namespace joinbench::bench {

// The least of which a median can leave out a stray one.
inline constexpr size_t kLeastSlices = 3;

class Samples {
 public:
  // The device's rough speed, by which the harm of other traffic is judged.
  Samples(double bytes_per_second, double read_seconds)
      : bytes_per_second_(bytes_per_second), read_seconds_(read_seconds) {}

  void add(const Slice& slice) { slices_[slice.point.load].push_back(slice); }

  size_t count(const Load& load) const;
  bool is_spoilt(const Slice& slice) const;
  // Whether most of its slices are spoilt, and too few are left for a median.
  bool is_disturbed(const Load& load) const;
  // Whether it has enough unspoilt slices, and most of them agree.
  bool is_settled(const Load& load) const;
  // Of the unspoilt slices, or of all if it is disturbed. The load must have one.
  Point median_point(const Load& load) const;

 private:
  std::vector<Point> sorted_points(const Load& load, bool with_spoilt) const;

  double bytes_per_second_;
  double read_seconds_;
  std::map<Load, std::vector<Slice>> slices_;
};

}  // namespace joinbench::bench
