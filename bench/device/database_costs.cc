#include "bench/device/database_costs.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "joins/model/predict.h"

namespace joinbench::bench {
namespace {

constexpr double kDatabasePageBytes = 8 * io::kKiB;  // PostgreSQL's
constexpr size_t kProbedBytes = 4 * io::kKiB;        // of the probe's small requests
constexpr double kNearlyBest = 0.9;
// A brief probe reads in sequence with two sizes of request, and a full one with five.
constexpr size_t kMiddleRequestBytes = 64 * io::kKiB;
constexpr uint64_t kTableRows = kCrossoverTableBytes / kCrossoverRowBytes;

bool is_plain_read(const Load& load, io::Pattern pattern) {
  return load.pattern == pattern && load.operation == Operation::kRead && load.streams == 1 &&
         load.span_bytes == 0;
}

// Among `points`, the load with the fewest bytes in flight that gets nearly the best rate.
std::optional<io::Shape> least_for_nearly_best(const std::vector<Point>& points) {
  double best_rate = 0;
  for (const Point& point : points) {
    best_rate = std::max(best_rate, point.bytes_per_second());
  }
  std::optional<io::Shape> least;
  for (const Point& point : points) {
    const io::Shape shape{point.load.request_bytes, point.load.depth};
    if (point.bytes_per_second() < kNearlyBest * best_rate) continue;
    if (!least || shape.bytes() < least->bytes()) least = shape;
  }
  return least;
}

joins::Input input_of(uint64_t rows) {
  return {joins::TableInfo::estimate({kCrossoverRowBytes}, rows, kCrossoverRowBytes,
                                     kCrossoverRowBytes)};
}

bool index_pays(const Profile& profile, uint64_t rows) {
  const joins::JoinSpec spec{.left = input_of(rows),
                             .right = input_of(kTableRows),
                             .device = profile.device,
                             .cpu = profile.cpu,
                             .expected_matches = rows};
  const auto seconds = [&](std::string_view name) {
    return joins::predict(joins::find_algorithm(name), spec, {kCrossoverMemoryBytes})
        .value()
        .seconds;
  };
  return seconds("index-nested-loop") < seconds("dynamic-hash");
}

std::optional<uint64_t> index_crossover_rows(const Profile& profile) {
  uint64_t pays = 1;
  uint64_t loses = kTableRows;
  if (!index_pays(profile, pays) || index_pays(profile, loses)) return std::nullopt;
  while (loses - pays > 1) {
    const uint64_t middle = pays + (loses - pays) / 2;
    (index_pays(profile, middle) ? pays : loses) = middle;
  }
  return pays;
}

std::string two_digits(double value) {
  if (value < 10) return fmt::format("{:.1f}", value);
  const double unit = std::pow(10, std::floor(std::log10(value)) - 1);
  return format_count(static_cast<uint64_t>(std::round(value / unit) * unit));
}

std::string crossover_sentence(uint64_t rows) {
  const double share = static_cast<double>(rows) / kTableRows;
  const int decimals = std::max(0, 1 - static_cast<int>(std::floor(std::log10(100 * share))));
  return fmt::format(
      "  An index is predicted to stop paying at a selectivity of {:.{}f}%: about {} rows of a {}\n"
      "  table of {}-byte rows, looked up one at a time. Beyond that, a scan at full speed is "
      "faster.\n",
      100 * share, decimals, two_digits(static_cast<double>(rows)),
      io::format_size(kCrossoverTableBytes), kCrossoverRowBytes);
}

std::string depth_text(const DatabaseCosts& costs) {
  return fmt::format("{}{}", costs.deeper_may_gain ? "at least " : "", *costs.random_depth);
}

}  // namespace

DatabaseCosts database_costs_of(const Profile& profile) {
  const io::DeviceProfile& device = profile.device;
  // A page costs what a small read did, and the transfer of its second half.
  const double page_seconds = kDatabasePageBytes / device.sequential_read_bytes_per_second;
  const double rest_seconds = page_seconds * (1 - kProbedBytes / kDatabasePageBytes);
  std::vector<Point> scans;
  std::vector<Point> lookups;
  for (const Point& point : profile.points) {
    if (is_plain_read(point.load, io::Pattern::kSequential)) scans.push_back(point);
    if (is_plain_read(point.load, io::Pattern::kRandom) &&
        point.load.request_bytes == kProbedBytes) {
      lookups.push_back(point);
    }
  }
  const auto is_middling = [](const Point& point) {
    return point.load.request_bytes == kMiddleRequestBytes;
  };
  DatabaseCosts costs{
      .random_page_cost = (device.random_read_seconds + rest_seconds) / page_seconds,
      .queued_random_page_cost = (1 / device.random_reads_per_second + rest_seconds) / page_seconds,
      .scan = least_for_nearly_best(scans),
      .swept = std::any_of(scans.begin(), scans.end(), is_middling),
      .gap_bytes = io::tuning_for(device).gap_bytes,
      .index_crossover_rows = index_crossover_rows(profile)};
  if (const auto shape = least_for_nearly_best(lookups)) {
    costs.random_depth = shape->depth;
    costs.deeper_may_gain = std::none_of(lookups.begin(), lookups.end(), [&](const Point& point) {
      return point.load.depth > shape->depth;
    });
  }
  return costs;
}

std::string database_costs_text(const DatabaseCosts& costs) {
  std::string text = fmt::format(
      "For a database:\n"
      "  A random 8 KiB read costs as much as {} sequential ones, or {} with a full queue.\n",
      two_digits(costs.random_page_cost), two_digits(costs.queued_random_page_cost));
  if (costs.scan) {
    text +=
        fmt::format("  A scan reaches 90% of the best rate with requests of {} at depth {}{}.\n",
                    io::format_size(costs.scan->request_bytes), costs.scan->depth,
                    costs.swept ? "" : " (few sizes were tried)");
  }
  if (costs.random_depth) {
    text += fmt::format("  Random reads reach 90% of their best rate at a depth of {}{}.\n",
                        depth_text(costs), costs.deeper_may_gain ? " (no deeper was tried)" : "");
  }
  text += fmt::format("  A gap of up to {} is cheaper to read through than to skip.\n",
                      io::format_size(costs.gap_bytes));
  if (costs.index_crossover_rows) text += crossover_sentence(*costs.index_crossover_rows);
  return text +
         "`joinbench run postgresql` measures which of PostgreSQL's settings suit this disk.\n";
}

}  // namespace joinbench::bench
