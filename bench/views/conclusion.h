// What a comparison comes to, in a few plain sentences. `run` and `compare` end with them, and the
// report opens with them.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// Every string is a few whole sentences, and holds users' text unescaped.
struct Conclusion {
  // The answer as one would tell it to a colleague. The other members have its parts and details.
  std::vector<std::string> summary;
  // For each run, in order: which join to use on its device, in one sentence.
  std::vector<std::string> choices;
  // For each run, in order: when that changes. Empty if it never does.
  std::vector<std::string> exceptions;
  // For each run, in order: its choice and the chief exception.
  std::vector<std::string> gists;
  // For each run after the first that has cases in common with it: how much slower one is, for our
  // joins and then for each database.
  std::vector<std::string> speeds;
  // For each run that records it: whether the device or the processor was the limit.
  std::vector<std::string> limits;
  // For each file that saw one: the change in its device's speed.
  std::vector<std::string> changes;
  // The noise that each run had, and what its controls showed.
  std::vector<std::string> controls;
  // Races left undecided, a control that was told from itself, caches, stalls, unlike runs.
  std::vector<std::string> doubts;
};

Conclusion conclude(const Comparison& comparison);

}  // namespace joinbench::bench
