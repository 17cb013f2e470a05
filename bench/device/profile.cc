#include "bench/device/profile.h"

namespace joinbench::bench {

const char* name_of(Operation operation) {
  if (operation == Operation::kMixed) return "mixed";
  return operation == Operation::kRead ? "read" : "write";
}

const char* name_of(io::Pattern pattern) {
  if (pattern == io::Pattern::kSkip) return "skip";
  return pattern == io::Pattern::kSequential ? "sequential" : "random";
}

std::optional<Percentiles> percentiles_of(const io::Histogram& histogram, double unit) {
  if (histogram.count() == 0) return std::nullopt;
  return Percentiles{*histogram.percentile(0.50) * unit, *histogram.percentile(0.95) * unit,
                     *histogram.percentile(0.99) * unit};
}

}  // namespace joinbench::bench
