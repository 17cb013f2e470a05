#include "bench/advise/advice.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/cli/text_table.h"
#include "io/names.h"

namespace joinbench::bench {
namespace {

// The model cannot tell times apart that are closer than this.
constexpr double kModelError = 0.15;

std::string traffic_of(const joins::Prediction& prediction, uint64_t input_bytes) {
  const auto input = static_cast<double>(input_bytes);
  const double passes = static_cast<double>(prediction.read_bytes) / input;
  if (prediction.write_bytes > 0) {
    return fmt::format("spills {} of the inputs",
                       format_percent(static_cast<double>(prediction.write_bytes) / input));
  }
  if (passes > 1.05) return fmt::format("reads {} the inputs", format_ratio(passes));
  return passes < 0.95 ? "reads only part of the inputs" : "reads the inputs once";
}

std::string recommendation(std::span<const joins::Ranked> ranking) {
  const joins::Ranked& best = ranking.front();
  std::vector<std::string> close;
  for (const joins::Ranked& other : ranking.subspan(1)) {
    if (other.prediction.seconds > best.prediction.seconds * (1 + kModelError)) break;
    close.push_back(other.algorithm->name);
  }
  std::string text = fmt::format("{} is predicted to be fastest, at {}.\n", best.algorithm->name,
                                 format_seconds(best.prediction.seconds));
  if (close.empty()) return text;
  return text + fmt::format("Within {} of it, too close for the model to call: {}.\n",
                            format_percent(kModelError), io::list_names(close));
}

}  // namespace

std::string reason_for(const joins::Prediction& prediction, uint64_t input_bytes, bool seek_bound) {
  const double largest = std::max(
      {prediction.transfer_seconds, prediction.positioning_seconds, prediction.cpu_seconds});
  const char* bound = seek_bound ? "seeks" : "small requests";
  if (largest == prediction.transfer_seconds) bound = "the transfer rate";
  if (largest == prediction.cpu_seconds) bound = "the processor";
  return fmt::format("{}; bound by {}", traffic_of(prediction, input_bytes), bound);
}

std::string advice_text(std::span<const joins::Ranked> ranking, const joins::JoinSpec& spec) {
  constexpr auto kRight = TextTable::Align::kRight;
  TextTable table({{"algorithm"},
                   {"predicted", kRight},
                   {"", kRight},
                   {"transfer", kRight},
                   {spec.device.seek_bound ? "seeks" : "latency", kRight},
                   {"CPU", kRight},
                   {"why"}});
  const uint64_t input_bytes = spec.left.info.bytes() + spec.right.info.bytes();
  for (const auto& [algorithm, prediction] : ranking) {
    table.add_row({algorithm->name, format_seconds(prediction.seconds),
                   format_ratio(prediction.seconds / ranking.front().prediction.seconds),
                   format_seconds(prediction.transfer_seconds),
                   format_seconds(prediction.positioning_seconds),
                   format_seconds(prediction.cpu_seconds),
                   reason_for(prediction, input_bytes, spec.device.seek_bound)});
  }
  return table.terminal() + '\n' + recommendation(ranking);
}

}  // namespace joinbench::bench
