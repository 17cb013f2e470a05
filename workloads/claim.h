// A claim that a run can check: some cases cost less than others, or more, or the same.
// docs/claims.md has the syntax, and bench/summary/claims.h the judging.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

// As workloads and result files spell them, in the order of the enums.
inline constexpr std::array<std::string_view, 5> kMeasureNames = {"time", "cpu", "pages", "spill",
                                                                  "finish"};
inline constexpr std::array<std::string_view, 5> kRelationNames = {"below", "at_most", "level_with",
                                                                   "at_least", "above"};

// A pair of cases tests a claim only if this figure of each lies within the bounds.
struct Premise {
  std::string says;
  std::string figure;
  std::string algorithm = {};  // if not empty, cases of other algorithms are exempt
  std::optional<double> at_least = {};
  std::optional<double> at_most = {};

  bool operator==(const Premise&) const = default;
};

// In every pair, the subject's measure stands in `relation` to `factor` times the rival's.
struct Claim {
  // Pages are all that a join reads and writes, and the spill is those of its temporary files.
  // The finish is when the first-listed join of a batch ends.
  enum class Measure { kTime, kCpu, kPages, kSpill, kFinish };
  enum class Relation { kBelow, kAtMost, kLevelWith, kAtLeast, kAbove };
  // The names of two cases of one experiment. Their tables may differ.
  struct Pair {
    std::string subject;
    std::string rival;

    bool operator==(const Pair&) const = default;
  };

  std::string says;
  Measure measure = Measure::kTime;
  Relation relation = Relation::kBelow;
  double factor = 1;
  // Counts this close are level. The default allows for the part-filled last page of each file.
  double within = 0.01;
  std::vector<Pair> pairs = {};
  std::string published = {};  // what its source says, in figures; may be empty
  std::string emulator = {};   // why its verdict follows from an emulator's design; may be empty
  std::vector<Premise> premises = {};

  // A count has no noise, so one repetition settles it.
  bool is_counted() const { return measure == Measure::kPages || measure == Measure::kSpill; }
  std::string_view measure_name() const { return kMeasureNames.at(static_cast<size_t>(measure)); }
  std::string_view relation_name() const {
    return kRelationNames.at(static_cast<size_t>(relation));
  }
  bool operator==(const Claim&) const = default;
};

}  // namespace joinbench::workloads
