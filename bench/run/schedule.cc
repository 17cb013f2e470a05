#include "bench/run/schedule.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <random>
#include <set>

#include "bench/summary/comparison.h"
#include "bench/summary/setting_advice.h"

namespace joinbench::bench {
namespace {

// The fewest in which the rule can put a contender out.
constexpr size_t kFewestRounds = 2;
// A contender that seems slower is mostly out by this round, so up to it a group may overdraw its
// share, if that leaves the later groups a round.
constexpr size_t kAssuredRounds = 10;
// A case without a rival beside it has only its median to improve, which this many do well enough.
// It gets them if they take less than a second more.
constexpr size_t kLoneRounds = 10;
constexpr double kLoneSeconds = 1;
// The control is entered twice also beyond the first rounds, if that is cheap.
constexpr size_t kMostControlRounds = 30;
constexpr double kCheapJoinSeconds = 0.5;
// An experiment that is there to count pages gets further rounds only if they are shorter.
constexpr double kLongRoundSeconds = 5;

template <typename Item>
bool has(const std::vector<Item>& items, const Item& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

bool may_run_more(const ScheduledCase* each) {
  return each->adapts() && each->may_run() && !each->result->is_unfinished() &&
         each->repetitions() < kMostRounds;
}

double round_seconds(const std::vector<ScheduledCase*>& cases) {
  double seconds = 0;
  for (const ScheduledCase* each : cases) {
    if (!each->result->is_unfinished()) seconds += each->expected_seconds();
  }
  return seconds;
}

// The cases that are held against each other, for each setting of each experiment.
std::vector<std::vector<const Case*>> races_of(const Run& run) {
  std::vector<std::vector<const Case*>> races;
  for (const Experiment& experiment : line_up(run)) {
    for (const Setting& setting : experiment.settings) {
      std::erase(races.emplace_back(setting.races.front().cases), nullptr);
    }
  }
  return races;
}

}  // namespace

bool counts_only(const workloads::Experiment& experiment) {
  const std::vector<workloads::Claim>& claims = experiment.claims;
  return !claims.empty() &&
         std::all_of(claims.begin(), claims.end(), std::mem_fn(&workloads::Claim::is_counted));
}

// It is a likely winner, since it is among those that noise matters: of each race's favourite, the
// one of middling length. `auto` runs the plan of another case, and so is a control for nothing.
void choose_control(Run& run, std::span<ScheduledCase> cases) {
  const auto is_auto = [](const Case& each) { return each.is_entered && each.is_auto(); };
  if (std::ranges::any_of(run.cases, is_auto)) return;
  std::vector<ScheduledCase*> favourites;
  for (const std::vector<const Case*>& race : races_of(run)) {
    std::vector<ScheduledCase*> fit;
    for (const Case* a_case : race) {
      ScheduledCase& each = cases[a_case - run.cases.data()];
      if (each.adapts() && each.repetitions_left() > 1) fit.push_back(&each);
    }
    if (fit.empty()) continue;
    favourites.push_back(std::ranges::min(fit, {}, &ScheduledCase::expected_seconds));
  }
  std::ranges::stable_sort(favourites, {}, &ScheduledCase::expected_seconds);
  std::string& name = run.control.name;
  if (name.empty() && !favourites.empty()) name = favourites[favourites.size() / 2]->spec->name;
  for (ScheduledCase& each : cases) {
    each.is_control = each.spec->name == name;
  }
}

Schedule::Schedule(Run& run, std::span<ScheduledCase> cases)
    : run_(run), cases_(cases), groups_(groups_of(cases).size()) {
  for (ScheduledCase& each : cases) {
    if (each.result->is_entered) groups_[each.group].cases.push_back(&each);
  }
  // A case that ignores an axis of its figure is in several races, which share its tables.
  for (std::vector<const Case*>& race : races_of(run)) {
    auto& races = groups_[scheduled(race.front())->group].races;
    for (const Case* a_case : race) {
      scheduled(a_case)->race = races.size();
    }
    races.push_back(std::move(race));
  }
  for (const workloads::Experiment& experiment : run.experiments) {
    add_claims(experiment);
  }
  run.comparisons = count_comparisons(run);
}

void Schedule::add_claims(const workloads::Experiment& experiment) {
  for (const workloads::Claim& claim : experiment.claims) {
    if (claim.is_counted()) continue;
    for (const workloads::Claim::Pair& names : claim.pairs) {
      const Case* subject = run_.find(names.subject);
      const Case* rival = run_.find(names.rival);
      if (subject == nullptr || rival == nullptr) continue;
      if (!subject->is_entered || !rival->is_entered) continue;
      for (const size_t group : std::set{scheduled(subject)->group, scheduled(rival)->group}) {
        groups_[group].pairs.push_back({&claim, subject, rival});
      }
    }
  }
}

// The groups that are still open share the budget by the square root of a round's length: in equal
// parts a long round would never fit, and in proportion a short one would get too few.
size_t Schedule::arrive(size_t group) {
  // A change in the device's speed may have reopened any race.
  for (size_t each = 0; group == 0 && each < groups_.size(); ++each) {
    review(each);
  }
  group_ = group;
  has_tables_ = false;
  const auto weight = [&](const GroupState& state) {
    return state.open ? std::sqrt(round_seconds(state.cases)) : 0;
  };
  double weights = 0;
  double later_seconds = 0;
  for (const GroupState& later : std::span(groups_).subspan(group)) {
    weights += weight(later);
    if (later.open && &later != &groups_[group]) later_seconds += round_seconds(later.cases);
  }
  const GroupState& state = groups_[group];
  const double share_seconds =
      weights > 0 ? run_.budget_left_seconds() * weight(state) / weights : 0;
  // A return is worth its tables only if it runs for as long again.
  allowance_seconds_ = std::max(share_seconds, 2 * state.tables_seconds);
  reserve_seconds_ = std::min(later_seconds, run_.budget_left_seconds() - share_seconds);

  double last_round = 0;
  for (const ScheduledCase* each : state.cases) {
    const Case& a_case = *each->result;
    for (const auto* list : {&a_case.repetitions, &a_case.time_outs}) {
      if (!list->empty()) last_round = std::max(last_round, list->back().round.value_or(0));
    }
    if (a_case.name != run_.control.name || run_.control.rounds.empty()) continue;
    last_round = std::max(last_round, static_cast<double>(run_.control.rounds.back()));
  }
  return static_cast<size_t>(last_round);
}

std::vector<ScheduledJoin> Schedule::next_round(size_t round, bool shuffle) {
  const Cases extras = afford(review(group_));
  std::vector<ScheduledJoin> joins;
  for (ScheduledCase* each : groups_[group_].cases) {
    if (each->repetitions_left() > 0) {
      joins.push_back({each, round});
    } else if (has(extras, each)) {
      each->planned = each->repetitions() + 1;
      joins.push_back({.of = each, .round = round, .is_extra = true});
    }
  }
  add_control(joins);
  order(joins, round, shuffle);
  has_tables_ |= !joins.empty();
  return joins;
}

void Schedule::book(const ScheduledJoin& join, double seconds) {
  ++join.of->joins;
  join.of->spent_seconds += seconds;
  if (!join.is_extra) return;
  if (!join.is_control) join.of->extra_seconds += seconds;
  spend(seconds);
}

void Schedule::book_tables(double seconds, std::span<const ScheduledJoin> round) {
  groups_[group_].tables_seconds = seconds;
  if (std::ranges::all_of(round, &ScheduledJoin::is_extra)) spend(seconds);
}

void Schedule::spend(double seconds) {
  run_.spent_seconds += seconds;
  allowance_seconds_ -= seconds;
}

std::vector<Schedule::Need> Schedule::review(size_t group) {
  GroupState& state = groups_[group];
  std::vector<Need> needs;
  Cases wanted;
  for (const auto& [claim, subject, rival] : state.pairs) {
    const std::optional<Question> question = question_of(*claim, *subject, *rival);
    if (!question) continue;
    add_need(*question, group, needs);
    wanted.insert(wanted.end(), {scheduled(subject), scheduled(rival)});
  }
  for (const std::vector<const Case*>& race : state.races) {
    review_race(race, wanted, needs);
    // Its settings matter to a database's user, however far it trails another contender.
    for (const std::vector<const Case*>& part : tuning_races(race)) {
      if (part.size() < race.size()) review_race(part, wanted, needs);
    }
  }
  bool owed = false;
  for (ScheduledCase* each : state.cases) {
    if (!each->adapts()) continue;
    const bool drops_out = !has(wanted, each) && !each->is_control;
    each->planned = std::min(each->spec->repetitions, drops_out ? kFewestRounds : kMostRounds);
    owed |= each->repetitions_left() > 0;
  }
  // A change of speed in mid-round leaves rivals a round apart, and only shared rounds pair.
  for (const std::vector<const Case*>& race : state.races) {
    if (run_.state != DeviceState::kSteady) keep_together(race, wanted);
  }
  state.open = owed || !needs.empty();
  return owed ? std::vector<Need>() : needs;
}

// A case that has only met its time limit gets a second try, unless that could change nothing.
void Schedule::review_race(std::span<const Case* const> race, Cases& wanted,
                           std::vector<Need>& needs) {
  const Verdict verdict = decide(race);
  for (const Question& question : questions_of(verdict, race)) {
    add_need(question, scheduled(question.a)->group, needs);
  }
  const bool tested = verdict.kind > Verdict::Kind::kUntested;
  for (size_t i = 0; i < race.size(); ++i) {
    const Case& a_case = *race[i];
    ScheduledCase* each = scheduled(&a_case);
    if (!tested || a_case.is_auto() || verdict.is_led_by(i)) wanted.push_back(each);
    if (a_case.status == Case::Status::kTimedOut) {
      each->is_closed |= a_case.time_outs.size() != 1 || !verdict.is_led_by(i);
    } else if (!verdict.is_contested()) {
      add_lone_need(each, {}, needs);
    } else if (a_case.is_auto()) {
      add_lone_need(each, {scheduled(race[verdict.leaders.front()])}, needs);
    }
  }
}

void Schedule::keep_together(std::span<const Case* const> race, const Cases& wanted) {
  Cases rivals;
  for (const Case* a_case : race) {
    ScheduledCase* each = scheduled(a_case);
    if (each->starts_over && !a_case->is_auto() && has(wanted, each)) rivals.push_back(each);
  }
  if (std::ranges::none_of(rivals, &ScheduledCase::repetitions_left)) return;
  for (ScheduledCase* each : rivals) {
    if (each->repetitions_left() == 0) each->planned = each->repetitions() + 1;
  }
}

void Schedule::add_need(const Question& question, size_t group, std::vector<Need>& needs) const {
  Cases cases = {scheduled(question.a), scheduled(question.b)};
  std::erase_if(cases, [&](const ScheduledCase* each) { return each->group != group; });
  if (!std::ranges::all_of(cases, may_run_more)) return;
  // Cases with other tables cannot be paired, and unpaired repetitions soon stop adding anything.
  if (cases.size() == 1 && cases.front()->repetitions() >= kLoneRounds) return;
  const auto experiment = std::ranges::find(run_.experiments, cases.front()->spec->experiment,
                                            &workloads::Experiment::name);
  if (counts_only(*experiment) && round_seconds(cases) > kLongRoundSeconds) return;
  needs.push_back({cases, question.is_close});
}

void Schedule::add_lone_need(ScheduledCase* lone, Cases with, std::vector<Need>& needs) {
  if (!may_run_more(lone) || lone->repetitions() >= kLoneRounds) return;
  std::erase_if(with, std::not_fn(may_run_more));
  with.push_back(lone);
  const double next_seconds = round_seconds(with);
  const double share = lone->expected_seconds() / next_seconds;
  if (lone->extra_seconds / share + next_seconds <= kLoneSeconds) needs.push_back({with});
}

// Each need gets about the same time, so a race of short joins has many rounds for each of a long
// one's: those run now that have had less than the first to finish its next round will have.
Schedule::Cases Schedule::afford(std::vector<Need> needs) const {
  const double tables_seconds = has_tables_ ? 0 : groups_[group_].tables_seconds;
  const auto fits = [&](const Need& need, double seconds) {
    const auto is_young = [](const ScheduledCase* each) {
      return each->repetitions() < kAssuredRounds;
    };
    const bool assured =
        !need.can_wait && std::any_of(need.cases.begin(), need.cases.end(), is_young);
    seconds += tables_seconds;
    return seconds + tables_seconds <= run_.budget_left_seconds() &&
           (seconds <= allowance_seconds_ ||
            (assured && seconds <= run_.budget_left_seconds() - reserve_seconds_));
  };
  std::erase_if(needs, [&](const Need& need) { return !fits(need, round_seconds(need.cases)); });
  if (!std::all_of(needs.begin(), needs.end(), std::mem_fn(&Need::can_wait))) {
    std::erase_if(needs, std::mem_fn(&Need::can_wait));
  }

  const auto had_seconds = [&](const Need& need) {
    double seconds = 0;
    for (const ScheduledCase* each : need.cases) {
      seconds += each->extra_seconds;
    }
    return seconds;
  };
  double horizon_seconds = HUGE_VAL;
  for (const Need& need : needs) {
    horizon_seconds = std::min(horizon_seconds, had_seconds(need) + round_seconds(need.cases));
  }
  Cases chosen;
  for (const Need& need : needs) {
    Cases more = chosen;
    std::copy_if(need.cases.begin(), need.cases.end(), std::back_inserter(more),
                 [&](ScheduledCase* each) { return !has(chosen, each); });
    if (had_seconds(need) <= horizon_seconds && fits(need, round_seconds(more))) chosen = more;
  }
  return chosen;
}

void Schedule::add_control(std::vector<ScheduledJoin>& joins) const {
  const auto first =
      std::ranges::find_if(joins, [](const ScheduledJoin& join) { return join.of->is_control; });
  if (first == joins.end() || run_.control.rounds.size() >= kMostControlRounds) return;
  if (first->is_extra && first->of->expected_seconds() > kCheapJoinSeconds) return;
  joins.push_back({first->of, first->round, /*is_control=*/true, first->is_extra});
}

// The cases of a race stay together. That keeps rivals close in time, which is what pairing lives
// on, and spares making a new budget of memory for each join.
void Schedule::order(std::vector<ScheduledJoin>& joins, size_t round, bool shuffle) const {
  const auto adapts = [](const ScheduledJoin& join) { return join.of->adapts(); };
  if (!shuffle && std::ranges::none_of(joins, adapts)) {
    // Every other round goes backwards, so that a steady drift favours no case.
    if (round % 2 == 0) std::ranges::reverse(joins);
    return;
  }
  std::seed_seq seed{run_.seed, uint64_t{group_}, uint64_t{round}};
  std::mt19937_64 random(seed);
  std::shuffle(joins.begin(), joins.end(), random);
  std::vector<uint64_t> places(groups_[group_].races.size() + 1);
  std::generate(places.begin(), places.end(), std::ref(random));
  std::ranges::stable_sort(
      joins, {}, [&](const ScheduledJoin& join) { return places[join.of->race % places.size()]; });
}

}  // namespace joinbench::bench
