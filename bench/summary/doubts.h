// Reasons to doubt a comparison: runs that are not alike, and what went wrong in each.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "bench/summary/slowdown.h"

namespace joinbench::bench {

// The kinds are in order of weight. Each says which other members it uses.
struct Doubt {
  enum class Kind {
    kUnlike,         // the runs have other `values` of `subject`, such as "builds"
    kWrongAnswers,   // `count` cases
    kAnswersDiffer,  // in the setting `subject`
    kFailed,         // `count` cases
    kCutShort,       // `count` cases failed after some repetitions; `subject` is one's cause
    kPartial,
    kAllCached,
    kCacheServed,    // `count` cases, which the --scale `figure` would avoid, if there is one
    kWarning,        // the run's own, in the sentence `subject`
    kUnregistered,   // `count` cases may have been slowed
    kDisturbed,      // `count` cases
    kStalled,        // `count` cases
    kControlFailed,  // two entries of the algorithm `subject` were `figure` times apart
    kUndecided,      // `count` settings `of` those that were contested
    kDrift,          // it did not take turns with the run `subject`, and differs little
  };

  Kind kind;
  const Run* run = nullptr;  // null for kUnlike
  size_t count = 0;
  size_t of = 0;
  std::optional<double> figure = {};
  std::string subject = {};
  std::vector<std::pair<const Run*, std::string>> values = {};

  // It is about the runs, and not about how sure their verdicts are.
  bool is_warning() const { return kind < Kind::kControlFailed; }
};

// The weightiest first.
std::vector<Doubt> find_doubts(const Comparison& comparison, std::span<const Slowdown> slowdowns);

}  // namespace joinbench::bench
