// A summary in a few plain sentences. `run` and `compare` end with them, and the report opens with
// them. docs/comparing.md names the lists.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/doubts.h"
#include "bench/summary/summary.h"

namespace joinbench::bench {

// Every string is a few whole sentences, and holds users' text unescaped.
struct Conclusion {
  // The answer as one would tell it to a colleague. The other members have its parts and details.
  std::vector<std::string> summary;
  // For each run, in order: its chief advice; the rest of it, which may be empty; and the chief
  // advice with the next.
  std::vector<std::string> choices;
  std::vector<std::string> exceptions;
  std::vector<std::string> gists;
  std::vector<std::string> speeds;       // how much longer each kind of work takes in a slower run
  std::vector<std::string> new_winners;  // where one run has another winner than the next
  std::vector<std::string> changes;      // of a drive's speed, once for each file
  std::vector<std::string> limits;       // whether a faster disk or more cores would help
  std::vector<std::string> controls;     // the noise of each run
  std::vector<std::string> model;        // how well its times were predicted
  std::vector<std::string> doubts;
};

Conclusion conclude(const Summary& summary);

// Who leads in each of two runs. `setting.change` is set.
std::string describe_change(const Experiment& experiment, const Setting& setting);

// A whole sentence, which names its run if `names_run`.
std::string describe(const Doubt& doubt, bool names_run = true);

// Which join and which options to use in one run, in the terms of the user's problem.

// At least one piece of advice, the chief one first. None names the device.
std::vector<std::string> advice_sentences(const RunSummary& summary);

}  // namespace joinbench::bench
