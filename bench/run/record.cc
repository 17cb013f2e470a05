#include "bench/run/record.h"

#include <algorithm>

#include "bench/cli/format.h"

namespace joinbench::bench {

bool RunRecord::emulated() const {
  return target.device.emulated ||
         std::any_of(stripes.begin(), stripes.end(),
                     [](const Target& stripe) { return stripe.device.emulated; });
}

bool RunRecord::partial() const {
  return effort.is_pending || std::any_of(cases.begin(), cases.end(), [](const CaseRecord& record) {
           return record.repetitions_left() > 0;
         });
}

bool RunRecord::has_results() const {
  return std::any_of(cases.begin(), cases.end(), [](const CaseRecord& record) {
    return !record.repetitions.empty() || record.unfinished;
  });
}

bool RunRecord::has_failures() const {
  return std::any_of(cases.begin(), cases.end(), [](const CaseRecord& record) {
    return record.unfinished && record.unfinished->is_failure();
  });
}

bool RunRecord::knows_medium() const {
  return !foreign_profile && !target.cached && !profile.disturbed.value_or(false);
}

std::optional<double> RunRecord::scale_to_avoid_cache() const {
  std::optional<double> scale;
  for (const CaseRecord& record : cases) {
    for (const Repetition& repetition : record.repetitions) {
      scale = std::max(scale, repetition.scale_to_avoid_cache);
    }
  }
  return scale;
}

void RunRecord::add_warning(const std::string& sentence) {
  if (std::count(warnings.begin(), warnings.end(), sentence) > 0) return;
  warnings.push_back(sentence);
  warn(sentence);
}

}  // namespace joinbench::bench
