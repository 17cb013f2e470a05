#include "bench/device/sampling.h"

#include <algorithm>

namespace joinbench::bench {
namespace {

// Of a slice's time: about the error that the probe allows itself.
constexpr double kMostForeignShare = 0.1;
// The filesystem's own writes beside ours: the journal and the block maps.
constexpr uint64_t kMetadataBytes = 2 * io::kMiB;
constexpr size_t kSaturatingDepth = 32;
constexpr double kAgreeingRatio = 1.25;  // about what a virtual disk drifts by

}  // namespace

size_t Samples::count(const Load& load) const {
  const auto found = slices_.find(load);
  return found == slices_.end() ? 0 : found->second.size();
}

// The counters give bytes, not requests. On a slow device they are taken for small requests, since
// a neighbour's few hundred KiB a second can take half of a disk's time.
bool Samples::is_spoilt(const Slice& slice) const {
  if (!slice.foreign) return false;
  const bool writes = slice.point.load.operation != Operation::kRead;
  const uint64_t allowance_bytes = writes ? kMetadataBytes + slice.bytes / 20 : 0;
  const auto bytes = static_cast<double>(
      slice.foreign->read_bytes + io::minus_or_zero(slice.foreign->write_bytes, allowance_bytes));
  // A deep queue takes all that there is, so whatever else got through was taken from it. That
  // shows a neighbour where the limit is on requests.
  const bool saturates = slice.point.load.depth >= kSaturatingDepth;
  if (saturates && bytes > 2 * kMostForeignShare * static_cast<double>(slice.bytes)) return true;
  const double seconds = read_seconds_ > kSlowReadSeconds ? bytes / io::kAlignment * read_seconds_
                                                          : bytes / bytes_per_second_;
  return seconds > kMostForeignShare * slice.seconds;
}

bool Samples::is_disturbed(const Load& load) const {
  const size_t unspoilt = sorted_points(load, false).size();
  return unspoilt < kLeastSlices && 2 * unspoilt < count(load);
}

bool Samples::is_settled(const Load& load) const {
  const std::vector<Point> points = sorted_points(load, false);
  if (points.size() < kLeastSlices) return false;
  const double middle = points[points.size() / 2].requests_per_second;
  const size_t agreeing = std::count_if(points.begin(), points.end(), [&](const Point& point) {
    const double ratio = point.requests_per_second / middle;
    return std::max(ratio, 1 / ratio) <= kAgreeingRatio;
  });
  return agreeing >= kLeastSlices && 2 * agreeing > points.size();
}

Point Samples::median_point(const Load& load) const {
  const std::vector<Point> points = sorted_points(load, is_disturbed(load));
  Point point = points.at(points.size() / 2);
  point.slices = points.size();
  return point;
}

std::vector<Point> Samples::sorted_points(const Load& load, bool with_spoilt) const {
  std::vector<Point> points;
  if (count(load) == 0) return points;
  for (const Slice& slice : slices_.at(load)) {
    if (with_spoilt || !is_spoilt(slice)) points.push_back(slice.point);
  }
  std::sort(points.begin(), points.end(), [](const Point& a, const Point& b) {
    return a.requests_per_second < b.requests_per_second;
  });
  return points;
}

}  // namespace joinbench::bench
