// Which of a database's settings to change. That is asked among the contenders of one algorithm and
// version, and against the engine's default, whoever wins the race as a whole.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// The parts of a race whose contenders differ only in the values of the same settings. An entry of
// their program that has no settings is in each. Cases may be null, and none of a part's is.
std::vector<std::vector<const Case*>> tuning_races(std::span<const Case* const> race);

struct SettingAdvice {
  enum class Kind {
    kChange,     // `advised` was shown to beat the baseline
    kKeep,       // nothing was
    kNoDefault,  // there is no baseline with a time, and `advised` is the fastest of the others
    kUntested,   // a single repetition shows nothing
  };

  Kind kind;
  const Experiment* experiment;
  const Setting* setting;
  const Case* advised;
  // The one with the engine's defaults, or else with no settings. Null if there is neither.
  const Case* baseline;
  std::vector<TunedSetting> settings = {};  // those of `advised` that were raced
  std::optional<double> gain = {};  // the baseline's time over its; absent if that timed out
  bool is_sole_leader = false;
};

// For one of the comparison's runs. It points into the comparison.
std::vector<SettingAdvice> advise_on_settings(const Comparison& comparison, size_t run);

}  // namespace joinbench::bench
