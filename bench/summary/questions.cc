#include "bench/summary/questions.h"

#include <algorithm>

#include "bench/summary/ratio.h"

namespace joinbench::bench {
namespace {

bool is_close(const Ratio& ratio) {
  return ratio.difference != Difference::kUnknown &&
         std::max(ratio.value, 1 / ratio.value) < 1 + kLevelWithin;
}

}  // namespace

std::vector<Question> questions_of(const Verdict& verdict,
                                   std::span<const Case* const> contenders) {
  std::vector<Question> questions;
  const bool untested = verdict.kind == Verdict::Kind::kUntested;
  if (!untested && verdict.kind != Verdict::Kind::kUndecided) return questions;
  const Case* fastest = contenders[verdict.leaders.front()];
  for (size_t i = 0; i < contenders.size(); ++i) {
    const Case* rival = contenders[i];
    if (rival == nullptr || rival == fastest || !rival->timed() || rival->is_auto()) continue;
    if (!untested && !verdict.is_led_by(i)) continue;
    const Ratio ratio = judge(times_of(*rival), times_of(*fastest), verdict.contenders);
    if (!ratio.is_decided()) questions.push_back({fastest, rival, is_close(ratio)});
  }
  return questions;
}

std::optional<Question> question_of(const workloads::Claim& claim, const Case& subject,
                                    const Case& rival) {
  for (const Case* each : {&subject, &rival}) {
    if (each->is_unfinished() || each->hides_device()) return std::nullopt;
  }
  const Figures own = times_of(subject, claim.measure);
  const Figures other = times_of(rival, claim.measure).scaled(claim.factor);
  const Ratio ratio = own.values.empty() || other.values.empty() ? Ratio() : judge(own, other);
  if (ratio.is_decided()) return std::nullopt;
  return Question{&subject, &rival, is_close(ratio)};
}

}  // namespace joinbench::bench
