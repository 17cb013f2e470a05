// Who won, among the algorithms that ran one join on one device, and what more rounds could
// still settle.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bench/results/run.h"
#include "bench/summary/rule.h"

namespace joinbench::bench {

struct Verdict {
  enum class Kind {
    kNone,       // nothing finished, or the answers or the memory differ
    kCached,     // a cache served a leader, so the lead is not the device's
    kUnopposed,  // no rival was measured
    kUntested,   // a single repetition cannot tell a lead from noise
    kUndecided,  // the evidence neither parts the leaders nor shows them level
    kLevel,      // the other leaders are shown to be within 5% of the fastest
    kWinner,
  };
  Kind kind = Kind::kNone;
  // Positions among the contenders, the fastest first: it, and those not shown to be slower.
  std::vector<size_t> leaders;
  // The time of the best contender that is not a leader, over the fastest's.
  std::optional<double> margin;
  // The most that the rule allows two leaders' times to differ by. Absent if there is no limit.
  std::optional<double> bound;
  size_t contenders = 0;
  bool is_search = false;       // each found its own least memory, so their times are not raced
  bool answers_differ = false;  // so the contenders did not run one join

  bool is_led_by(size_t contender) const { return std::ranges::count(leaders, contender) > 0; }
  bool is_contested() const { return kind >= Kind::kUntested; }
  // Leaders that are known to be close are an answer, and those that could be far apart are none.
  bool is_close() const { return bound && *bound <= 1.5; }
  bool is_wide_open() const { return kind == Kind::kUndecided && !is_close(); }
};

// "none", "cached", "unopposed", "untested", "undecided", "level", "winner"
std::string verdict_name(Verdict::Kind kind);

// A contender is null where the run lacks its case. `auto` runs one of the others and never leads.
// One that only met its time limit is the last of the leaders, until it is shown to be slower.
Verdict decide(std::span<const Case* const> contenders);

// Two cases that should run side by side once more.
struct Question {
  const Case* a;
  const Case* b;
  // They seem to be within kLevelWithin, which takes many rounds to show and changes no advice.
  bool is_close;
};

// The fastest against each other leader that is not level with it. Contenders may be null.
std::vector<Question> questions_of(const Verdict& verdict, std::span<const Case* const> contenders);

// Absent if the claim is settled for this pair, or if no number of rounds would settle it.
std::optional<Question> question_of(const workloads::Claim& claim, const Case& subject,
                                    const Case& rival);

}  // namespace joinbench::bench
