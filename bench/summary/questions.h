// What more rounds could still settle.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "bench/summary/verdict.h"

namespace joinbench::bench {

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
