#include "bench/summary/claims.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <nlohmann/json.hpp>

#include "bench/results/entry.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using workloads::Claim;

// What is shown of the subject against the factor times the rival. Both bounds together make them
// level, and with neither nothing is shown.
struct Bounds {
  bool at_most = false;
  bool at_least = false;
  // If set, so is the bound on its side, and the other is not.
  bool differs = false;

  static Bounds lower() { return {.at_most = true, .differs = true}; }
  static Bounds higher() { return {.at_least = true, .differs = true}; }
  bool is_level() const { return at_most && at_least; }
  bool is_lower() const { return at_most && differs; }
  bool is_higher() const { return at_least && differs; }
};

Standing standing_of(Claim::Relation relation, const Bounds& shown) {
  const auto either = [](bool holds, bool fails) {
    if (holds) return Standing::kHolds;
    return fails ? Standing::kFails : Standing::kNotShown;
  };
  switch (relation) {
    case Claim::Relation::kBelow:
      return either(shown.is_lower(), shown.at_least);
    case Claim::Relation::kAtMost:
      return either(shown.at_most, shown.is_higher());
    case Claim::Relation::kAtLeast:
      return either(shown.at_least, shown.is_lower());
    case Claim::Relation::kAbove:
      return either(shown.is_higher(), shown.at_most);
    default:
      return either(shown.is_level(), shown.differs);
  }
}

Bounds weigh_counts(const Claim& claim, Evidence& evidence) {
  const double own = pages_of(*evidence.subject, claim.measure);
  const double other = pages_of(*evidence.rival, claim.measure);
  evidence.amounts.emplace(Evidence::Amount{own}, Evidence::Amount{other});
  if (other > 0) evidence.ratio = own / other;
  const double bar = claim.factor * other;
  if (own > bar * (1 + claim.within)) return Bounds::higher();
  if (own * (1 + claim.within) < bar) return Bounds::lower();
  return {.at_most = true, .at_least = true};
}

Bounds bounds_of(const Ratio& ratio) {
  if (ratio.difference == Difference::kFaster) return Bounds::lower();
  if (ratio.difference == Difference::kSlower) return Bounds::higher();
  return {.at_most = ratio.high <= 1 + kLevelWithin,
          .at_least = ratio.low >= 1 / (1 + kLevelWithin)};
}

Bounds weigh_times(const Claim& claim, Evidence& evidence) {
  const Figures own = times_of(*evidence.subject, claim.measure);
  const Figures other = times_of(*evidence.rival, claim.measure);
  if (own.values.empty() || other.values.empty()) {
    evidence.reason = Evidence::Reason::kNoCpuTime;
    return {};
  }
  const Ratio ratio = judge(own, other.scaled(claim.factor));
  evidence.amounts.emplace(Evidence::Amount{ratio.median},
                           Evidence::Amount{ratio.other_median / claim.factor});
  evidence.ratio = ratio.value * claim.factor;
  if (ratio.difference == Difference::kUnknown) {
    evidence.reason = Evidence::Reason::kOneRepetition;
    return {};
  }
  if (ratio.low > 0 && std::isfinite(ratio.high)) {
    evidence.interval.emplace(ratio.low * claim.factor, ratio.high * claim.factor);
  }
  return bounds_of(ratio);
}

bool has_floor(const Case& a_case) {
  return a_case.status == Case::Status::kTimedOut && a_case.time_limit_seconds;
}

// One case has only ever met its time limit, and the other is timed.
Bounds weigh_time_out(const Claim& claim, Evidence& evidence) {
  const bool subject_finished = evidence.subject->timed();
  const Case& finished = subject_finished ? *evidence.subject : *evidence.rival;
  const Case& stopped = subject_finished ? *evidence.rival : *evidence.subject;
  const Evidence::Amount time = {finished.median_seconds()};
  const Evidence::Amount floor = {*stopped.time_limit_seconds, true};
  evidence.amounts = subject_finished ? std::pair(time, floor) : std::pair(floor, time);
  if (finished.seconds().size() < 2) {
    evidence.reason = Evidence::Reason::kOneRepetition;
  } else if (!outlasts(stopped, finished, subject_finished ? 1 / claim.factor : claim.factor)) {
    evidence.reason = Evidence::Reason::kShortLimit;
  } else {
    return subject_finished ? Bounds::lower() : Bounds::higher();
  }
  return {};
}

Bounds weigh_cases(const Claim& claim, Evidence& evidence) {
  const Case& subject = *evidence.subject;
  const Case& rival = *evidence.rival;
  if (subject.timed() && rival.timed()) {
    if (subject.has_parameters_of(rival) && !answers_agree(subject, rival)) {
      evidence.reason = Evidence::Reason::kAnswersDiffer;
      return {};
    }
    return claim.is_counted() ? weigh_counts(claim, evidence) : weigh_times(claim, evidence);
  }
  const bool one_timed_out =
      (subject.timed() && has_floor(rival)) || (rival.timed() && has_floor(subject));
  if (one_timed_out && claim.measure == Claim::Measure::kTime) {
    return weigh_time_out(claim, evidence);
  }
  evidence.reason = Evidence::Reason::kUnfinished;
  evidence.culprit = subject.timed() ? &rival : &subject;
  return {};
}

// A cache only shortens a time, so a case that lost even with its help has still lost.
void discount_caches(Bounds& shown, Evidence& evidence) {
  const bool own_help = shown.at_most && evidence.subject->hides_device();
  const bool rivals_help = shown.at_least && evidence.rival->hides_device();
  if (!own_help && !rivals_help) return;
  evidence.reason = Evidence::Reason::kCacheServed;
  evidence.culprit = own_help ? evidence.subject : evidence.rival;
  shown = {};
}

// If not, the evidence gets the first premise that is unmet.
bool meets_premises(const Claim& claim, const Run& run, Evidence& evidence) {
  for (const workloads::Premise& premise : claim.premises) {
    for (const Case* a_case : {evidence.subject, evidence.rival}) {
      if (!premise.algorithm.empty() && premise.algorithm != a_case->algorithm) continue;
      const std::optional<double> value = premise_figure(run, *a_case, premise.figure);
      if (value && *value >= premise.at_least.value_or(*value) &&
          *value <= premise.at_most.value_or(*value)) {
        continue;
      }
      evidence.reason = Evidence::Reason::kPremiseUnmet;
      evidence.culprit = a_case;
      evidence.premise = &premise;
      evidence.premise_value = value;
      return false;
    }
  }
  return true;
}

Evidence weigh(const Claim& claim, const Claim::Pair& pair, const Run& run) {
  Evidence evidence{.subject = run.find(pair.subject), .rival = run.find(pair.rival)};
  if (evidence.subject == nullptr || evidence.rival == nullptr) {
    evidence.reason = Evidence::Reason::kNotRun;
    return evidence;
  }
  Bounds shown = weigh_cases(claim, evidence);
  if (!evidence.amounts || !meets_premises(claim, run, evidence)) return evidence;
  if (claim.measure == Claim::Measure::kTime || claim.measure == Claim::Measure::kFinish) {
    discount_caches(shown, evidence);
  }
  evidence.standing = standing_of(claim.relation, shown);
  evidence.no_gain = evidence.standing == Standing::kFails && !shown.differs && claim.factor == 1;
  if (shown.is_level() && claim.relation != Claim::Relation::kLevelWith) {
    evidence.reason = Evidence::Reason::kLevel;
  } else if (evidence.standing == Standing::kNotShown &&
             evidence.reason == Evidence::Reason::kNone) {
    evidence.reason = Evidence::Reason::kUndecided;
  }
  return evidence;
}

ClaimVerdict judge_in(const Run& run, const JudgedClaim& judged) {
  // Cases of another workload may bear the same names and do other work.
  ClaimVerdict verdict{.is_of_other_work = run.fingerprint != judged.source->fingerprint};
  for (const Claim::Pair& pair : judged.claim->pairs) {
    verdict.evidence.push_back(verdict.is_of_other_work
                                   ? Evidence{.reason = Evidence::Reason::kNotRun}
                                   : weigh(*judged.claim, pair, run));
  }
  const auto count = [&](Standing standing) -> size_t {
    return std::ranges::count(verdict.evidence, standing, &Evidence::standing);
  };
  if (count(Standing::kFails) > 0) {
    verdict.standing = Standing::kFails;
  } else if (!verdict.evidence.empty() && count(Standing::kHolds) == verdict.evidence.size()) {
    verdict.standing = Standing::kHolds;
  }
  return verdict;
}

std::optional<double> number_under(const nlohmann::ordered_json& object, const std::string& key) {
  if (!object.contains(key) || !object.at(key).is_number()) return std::nullopt;
  return object.at(key).get<double>();
}

// `key` is the probe's time for a read of the least size.
std::optional<double> probed_page_seconds(const Run& run, const Repetition& first,
                                          const std::string& key) {
  const std::optional<double> seconds = number_under(run.json->at("device_profile"), key);
  if (run.foreign_profile || seconds <= 0 || !first.page_bytes) return std::nullopt;
  const double page_bytes = *first.page_bytes;
  return *seconds + (page_bytes - io::kAlignment) / run.sequential_read_bytes_per_second;
}

// What a random page costs the device, in sequential ones.
std::optional<double> probed_random_page_cost(const Run& run, const Repetition& first) {
  const auto random_seconds = probed_page_seconds(run, first, "random_read_seconds");
  const auto sequential_seconds = probed_page_seconds(run, first, "sequential_read_seconds");
  if (!random_seconds || !sequential_seconds) return std::nullopt;
  return *random_seconds / *sequential_seconds;
}

// What one cost this join, which is less where a cache or a second arm hides its seeks. Its random
// requests share whatever it waited beyond the probe's time for as many sequential pages. It needs
// one request for each page.
std::optional<double> random_page_cost(const Run& run, const Repetition& first) {
  const auto sequential_seconds = probed_page_seconds(run, first, "sequential_read_seconds");
  const double random = first.random_requests.value_or(0);
  const double others = first.sequential_requests.value_or(0) + first.skip_requests.value_or(0);
  if (!sequential_seconds || !first.io_wait_seconds || random == 0 ||
      first.moved_bytes() != (random + others) * first.page_bytes.value_or(0)) {
    return std::nullopt;
  }
  const double extra_pages = *first.io_wait_seconds / *sequential_seconds - (random + others);
  return 1 + std::max(0.0, extra_pages) / random;
}

}  // namespace

std::vector<JudgedClaim> judge_claims(const Comparison& comparison) {
  std::vector<JudgedClaim> claims;
  for (const Run* run : comparison.runs) {
    for (const workloads::Experiment& experiment : run->experiments) {
      for (const Claim& claim : experiment.claims) {
        const auto is_same = [&](const JudgedClaim& known) {
          return *known.claim == claim && known.experiment == experiment.name &&
                 known.source->fingerprint == run->fingerprint && known.source->scale == run->scale;
        };
        if (std::ranges::none_of(claims, is_same)) claims.push_back({&claim, experiment.name, run});
      }
    }
  }
  for (JudgedClaim& judged : claims) {
    for (const Run* run : comparison.runs) {
      judged.verdicts.push_back(judge_in(*run, judged));
    }
  }
  return claims;
}

double pages_of(const Case& a_case, workloads::Claim::Measure measure) {
  const Repetition& first = a_case.first();
  const double bytes = measure == workloads::Claim::Measure::kSpill
                           ? *first.spill_read_bytes + *first.spill_write_bytes
                           : first.moved_bytes();
  const double page_bytes = std::max<double>(first.page_bytes.value_or(0), io::kAlignment);
  return std::min(std::ceil(bytes / page_bytes), 0x1p63);
}

std::map<std::string, double> recorded_figures(const Case& a_case) {
  std::map<std::string, double> figures;
  if (a_case.repetitions.empty()) return figures;
  nlohmann::ordered_json entry = repetition_json(a_case.first());
  entry.update(case_json(a_case));
  const nlohmann::ordered_json details = entry.value("details", nlohmann::ordered_json::object());
  for (const nlohmann::ordered_json* object : {&std::as_const(entry), &details}) {
    for (const auto& [key, value] : object->items()) {
      if (value.is_number()) figures.emplace(key, value.get<double>());
    }
  }
  return figures;
}

std::optional<double> premise_figure(const Run& run, const Case& a_case, const std::string& name) {
  if (a_case.repetitions.empty()) return std::nullopt;
  if (name == "random_page_cost") return random_page_cost(run, a_case.first());
  if (name == "probed_random_page_cost") return probed_random_page_cost(run, a_case.first());
  const std::map<std::string, double> figures = recorded_figures(a_case);
  return figures.contains(name) ? std::optional(figures.at(name)) : std::nullopt;
}

}  // namespace joinbench::bench
