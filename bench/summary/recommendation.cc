#include "bench/summary/recommendation.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

#include "bench/summary/setting_advice.h"

namespace joinbench::bench {
namespace {

using Contests = std::vector<Contest>;

std::optional<size_t> position_in(const Contest& contest, const Contender& contender) {
  const std::vector<Contender>& all = contest.experiment->contenders;
  const size_t position = std::ranges::find(all, contender) - all.begin();
  if (position == all.size() || contest.race.cases[position] == nullptr) return std::nullopt;
  return position;
}

const Case* case_in(const Contest& contest, const Contender& contender) {
  const std::optional<size_t> position = position_in(contest, contender);
  return position ? contest.race.cases[*position] : nullptr;
}

bool leads(const Contest& contest, const Contender& contender) {
  const std::optional<size_t> position = position_in(contest, contender);
  return position && contest.race.verdict.is_led_by(*position);
}

bool is_fastest(const Contest& contest, const Contender& contender) {
  return case_in(contest, contender) == &contest.race.fastest();
}

// An undecided leader that trails would be advised under a table that shows another ahead.
bool can_be_advised(const Contest& contest, const Contender& contender) {
  const bool all_level = contest.race.verdict.kind == Verdict::Kind::kLevel;
  return all_level ? leads(contest, contender) : is_fastest(contest, contender);
}

bool is_entered_in_all(const Contests& contests, const Contender& contender) {
  return std::ranges::all_of(
      contests, [&](const Contest& each) { return case_in(each, contender) != nullptr; });
}

// Of the contenders that were the fastest anywhere, the one that leads most often. One
// that was entered everywhere comes first, since it alone can be a general rule.
Contender best_of(const Contests& contests) {
  std::vector<Contender> candidates;
  for (const Contest& each : contests) {
    const Contender& fastest = each.experiment->contenders[each.race.verdict.leaders.front()];
    if (std::ranges::count(candidates, fastest) == 0) candidates.push_back(fastest);
  }
  std::ranges::sort(candidates, {}, &Contender::name);
  return std::ranges::max(candidates, {}, [&](const Contender& candidate) {
    const auto count = [&](bool (*test)(const Contest&, const Contender&)) {
      return std::ranges::count_if(contests,
                                   [&](const Contest& each) { return test(each, candidate); });
    };
    return std::tuple(is_entered_in_all(contests, candidate), count(leads), count(can_be_advised),
                      count(is_fastest));
  });
}

Range range_of(const std::vector<double>& ratios) {
  return {std::ranges::min(ratios), std::ranges::max(ratios)};
}

std::optional<Rival> cost_of(const Contender& rival, const Recommendation& recommendation) {
  std::vector<double> times;
  std::vector<double> cpus;
  for (const Contest& contest : recommendation.contests) {
    const Case* slower = case_in(contest, rival);
    const Case* advised = case_in(contest, recommendation.contenders.front());
    if (!comparable(slower, advised) || slower->is_auto() || leads(contest, rival)) continue;
    const Ratio time =
        judge(times_of(*slower), times_of(*advised), contest.race.verdict.contenders);
    if (time.difference != Difference::kSlower) continue;
    times.push_back(time.value);
    const Figures own = times_of(*slower, workloads::Claim::Measure::kCpu);
    const Figures other = times_of(*advised, workloads::Claim::Measure::kCpu);
    if (own.values.empty() || other.values.empty()) continue;
    if (const Ratio cpu = judge(own, other); cpu.difference < Difference::kLevel) {
      cpus.push_back(cpu.value);
    }
  }
  if (times.empty()) return std::nullopt;
  return Rival{rival, times.size(), range_of(times),
               cpus.size() == times.size() ? std::optional(range_of(cpus)) : std::nullopt};
}

std::vector<Rival> all_rivals(const Recommendation& recommendation) {
  std::map<std::string, Contender> by_name;
  for (const Contest& contest : recommendation.contests) {
    for (const Contender& each : contest.experiment->contenders) {
      by_name.emplace(each.name(), each);
    }
  }
  std::vector<Rival> rivals;
  for (const auto& [name, each] : by_name) {
    if (const std::optional<Rival> rival = cost_of(each, recommendation)) rivals.push_back(*rival);
  }
  std::ranges::stable_sort(rivals, [](const Rival& a, const Rival& b) {
    return std::pair(b.contests, a.time.least) < std::pair(a.contests, b.time.least);
  });
  return rivals;
}

// What a change of a single choice costs says what that choice is worth.
bool is_one_choice_away(const Contender& a, const Contender& b) {
  std::map<std::string, std::set<std::string>> values;
  std::map<std::string, size_t> uses;
  for (const Contender* each : {&a, &b}) {
    for (const workloads::Parameter& choice : each->choices) {
      values[choice.key].insert(choice.text);
      ++uses[choice.key];
    }
  }
  const auto differs = [&](const auto& key) {
    return key.second.size() > 1 || uses[key.first] < 2;
  };
  return std::ranges::count_if(values, differs) + (a.algorithm == b.algorithm ? 0 : 1) == 1;
}

// The nearest of another family, since that is the choice that people weigh, and each database.
void keep_other_ways(Recommendation& recommendation) {
  const auto family = [&](const Contender& contender) {
    const auto has_it = [&](const Contest& each) { return case_in(each, contender) != nullptr; };
    return family_of(*case_in(*std::ranges::find_if(recommendation.contests, has_it), contender));
  };
  const std::string own_family = family(recommendation.contenders.front());
  std::vector<Rival> kept;
  std::set<std::string> seen;
  for (const Rival& rival : recommendation.rivals) {
    const std::string its_family = family(rival.contender);
    const bool is_database = its_family == "database";
    if (!is_database && its_family == own_family) continue;
    if (seen.insert(is_database ? rival.contender.algorithm : "").second) kept.push_back(rival);
  }
  if (kept.empty() && !recommendation.rivals.empty()) kept = {recommendation.rivals.front()};
  recommendation.rivals = std::move(kept);
}

std::optional<LookUpRange> look_up_range(const Contests& own, const Contests& all) {
  const auto rows = [](const Contest& each) { return *each.race.fastest().first().rows_out; };
  const auto bytes = [](const Contest& each) { return *each.race.fastest().first().input_bytes; };
  const double least = rows(*std::ranges::min_element(own, {}, rows));
  const Contest& largest = *std::ranges::max_element(own, {}, rows);
  const auto is_among = [&](const Contest& each) {
    return rows(each) >= least && rows(each) <= rows(largest);
  };
  const auto is_alike = [&](const Contest& each) {
    return std::abs(bytes(each) - bytes(largest)) < bytes(largest) / 10;
  };
  if (std::ranges::count_if(all, is_among) > std::ssize(own) ||
      !std::ranges::all_of(own, is_alike)) {
    return std::nullopt;
  }
  const bool is_lowest = least == rows(*std::ranges::min_element(all, {}, rows));
  return LookUpRange{is_lowest ? std::nullopt : std::optional(least), rows(largest),
                     bytes(largest)};
}

Contests take(Contests& left, bool (*test)(const Contest&, const Contender&),
              const Contender& contender) {
  const auto rest = std::ranges::stable_partition(
      left, [&](const Contest& each) { return test(each, contender); });
  Contests taken(left.begin(), rest.begin());
  left.erase(left.begin(), rest.begin());
  return taken;
}

// Takes the contests that it leads out of `left`.
Recommendation take_best(Contests& left) {
  const Contender best = best_of(left);
  Recommendation found{take(left, can_be_advised, best), {best}, take(left, leads, best)};
  const Contest& first = found.contests.front();
  for (const size_t leader : first.race.verdict.leaders) {
    const Contender& other = first.experiment->contenders[leader];
    const auto is_led = [&](const Contest& each) { return leads(each, other); };
    if (other != best && std::ranges::all_of(found.contests, is_led))
      found.contenders.push_back(other);
  }
  bool all_close = true;
  for (const Contest& contest : found.contests) {
    const Verdict& verdict = contest.race.verdict;
    found.has_beaten_any |= verdict.kind != Verdict::Kind::kUndecided || verdict.margin;
    found.within = std::max(found.within, verdict.bound);
    all_close &= verdict.is_close();
  }
  if (!all_close || found.contenders.size() == 1) found.within.reset();
  found.rivals = all_rivals(found);
  return found;
}

void add_decision(std::vector<Decision>& decisions, Decision::Kind kind, const Contests& contests) {
  if (contests.empty()) return;
  Decision decision{kind, contests.front().race.purpose(), contests.size(),
                    contests.front().experiment != contests.back().experiment};
  const bool is_by_rows = kind == Decision::Kind::kJoin && decision.purpose == Purpose::kLookUps;
  for (Contests left = contests; !left.empty();) {
    Recommendation next = take_best(left);
    const Contender& advised = next.contenders.front();
    if (is_by_rows) next.look_ups = look_up_range(next.contests, contests);
    if (decision.recommendations.empty()) {
      decision.has_general_rule = !next.look_ups && is_entered_in_all(contests, advised) &&
                                  2 * left.size() <= contests.size();
    }
    if (decision.has_general_rule && !decision.recommendations.empty()) {
      const Contender& rule = decision.recommendations.front().contenders.front();
      std::erase_if(next.rivals, [&](const Rival& each) { return each.contender != rule; });
    } else if (kind == Decision::Kind::kJoin) {
      keep_other_ways(next);
    } else {
      std::erase_if(next.rivals, [&](const Rival& each) {
        return !is_one_choice_away(each.contender, advised);
      });
    }
    decision.recommendations.push_back(std::move(next));
  }
  decisions.push_back(std::move(decision));
}

bool sweeps_options(const Experiment& experiment) {
  return experiment.has_one_algorithm() ||
         std::ranges::all_of(experiment.contenders, [](const Contender& each) {
           return !each.choices.empty() || each.algorithm == "auto";
         });
}

// Whether setting_advice.h has all that there is to say of it.
bool only_tunes(const Race& race) {
  const std::vector<std::vector<const Case*>> parts = tuning_races(race.cases);
  return parts.size() == 1 && std::ranges::all_of(race.cases, [&](const Case* each) {
           return each == nullptr || each->status > Case::Status::kTimedOut ||
                  std::ranges::count(parts.front(), each) > 0;
         });
}

// The tested races of an experiment: among all its contenders, or among those of one algorithm.
Contests contests_of(const Experiment& experiment, size_t run, const std::string& algorithm = "") {
  Contests contests;
  for (const Setting& setting : experiment.settings) {
    Race race = setting.races[run];
    if (!algorithm.empty()) {
      for (const Case*& each : race.cases) {
        if (each != nullptr && each->algorithm != algorithm) each = nullptr;
      }
      judge_race(race);
    }
    if (race.verdict.kind > Verdict::Kind::kUntested && !only_tunes(race))
      contests.push_back({&experiment, &setting, race});
  }
  return contests;
}

// Whoever is bound to a database, or sweeps the options of several algorithms, asks of each.
void add_variants(std::vector<Decision>& decisions, const Experiment& experiment, size_t run,
                  const std::string& advised) {
  std::set<std::string> algorithms;
  for (const Contender& each : experiment.contenders) {
    if (each.algorithm != advised) algorithms.insert(each.algorithm);
  }
  for (const std::string& algorithm : algorithms) {
    const Contests contests = contests_of(experiment, run, algorithm);
    if (contests.empty()) continue;
    const auto has_beaten = [](const Contest& each) {
      return each.race.verdict.margin.has_value();
    };
    const bool is_news = sweeps_options(experiment) && std::ranges::any_of(contests, has_beaten);
    if (is_news || contests.front().race.fastest().is_database()) {
      add_decision(decisions, Decision::Kind::kVariant, contests);
    }
  }
}

}  // namespace

std::vector<Decision> find_decisions(const Comparison& comparison, size_t run) {
  std::map<Purpose, Contests> by_purpose;
  Contests untested;
  std::vector<Decision> of_options;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const Race& race = setting.races[run];
      if (race.verdict.kind == Verdict::Kind::kUntested && !only_tunes(race))
        untested.push_back({&experiment, &setting, race});
    }
    const Contests contests = contests_of(experiment, run);
    std::string advised;
    if (sweeps_options(experiment) && !contests.empty()) {
      add_decision(of_options, Decision::Kind::kOptions, contests);
      advised = of_options.back().recommendations.front().contenders.front().algorithm;
    } else {
      for (const Contest& contest : contests) {
        by_purpose[contest.race.purpose()].push_back(contest);
      }
    }
    add_variants(of_options, experiment, run, advised);
  }
  std::vector<Decision> decisions;
  for (const auto& [purpose, contests] : by_purpose) {
    add_decision(decisions, Decision::Kind::kJoin, contests);
  }
  std::ranges::move(of_options, std::back_inserter(decisions));
  add_decision(decisions, Decision::Kind::kUntested, untested);
  return decisions;
}

}  // namespace joinbench::bench
