#include "bench/views/recommendation.h"

#include <algorithm>
#include <iterator>
#include <map>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/views/phrases.h"

namespace joinbench::bench {
namespace {

using Kind = Verdict::Kind;
using Texts = std::vector<std::string>;

// More would no longer be a few lines. The tables have the rest.
constexpr size_t kMostExceptions = 2;
constexpr size_t kMostPlaces = 2;
// A join is a look-up if an index could serve it, and its tables hold this much for each row found.
constexpr double kLookUpBytesPerRow = 1024;

// One setting in the run.
struct Place {
  const Experiment* experiment;
  const Setting* setting;
  const Race* race;

  Kind kind() const { return race->verdict.kind; }

  const Case& fastest() const { return *race->cases[race->verdict.leaders.front()]; }

  bool is_look_up() const {
    const auto probes = [](const Case* each) { return each && family_of(*each) == "index"; };
    const Repetition& first = fastest().first();
    return std::ranges::any_of(race->cases, probes) &&
           kLookUpBytesPerRow * *first.rows_out < first.input_bytes;
  }

  const Case* case_of(const std::string& contender) const {
    const Texts& names = experiment->contenders;
    const size_t position = std::find(names.begin(), names.end(), contender) - names.begin();
    return position < names.size() ? race->cases[position] : nullptr;
  }

  Texts leaders() const {
    Texts names;
    for (const size_t leader : race->verdict.leaders) {
      names.push_back(experiment->contenders[leader]);
    }
    return names;
  }

  bool is_led_by(const std::string& contender) const {
    const Texts names = leaders();
    return std::count(names.begin(), names.end(), contender) > 0;
  }
};

using Places = std::vector<Place>;

size_t count_entries(const Places& places, const std::string& contender) {
  return std::count_if(places.begin(), places.end(),
                       [&](const Place& place) { return place.case_of(contender) != nullptr; });
}

// The contender that leads in the most places, and those places, which leave the list. One that was
// entered in all of them comes first if it was the fastest in any, since it alone can be the
// general choice.
std::pair<std::string, Places> take_best(Places& places) {
  struct Score {
    bool is_general = false;
    size_t leads = 0;
    size_t wins = 0;
    size_t firsts = 0;

    auto operator<=>(const Score&) const = default;
  };
  std::map<std::string, Score> scores;
  for (const Place& place : places) {
    const Texts leaders = place.leaders();
    for (const std::string& leader : leaders) {
      ++scores[leader].leads;
    }
    if (leaders.size() == 1) ++scores[leaders.front()].wins;
    ++scores[leaders.front()].firsts;
  }
  for (auto& [contender, score] : scores) {
    score.is_general = score.firsts > 0 && count_entries(places, contender) == places.size();
  }
  const auto scores_less = [](const auto& a, const auto& b) { return a.second < b.second; };
  const std::string best = std::max_element(scores.begin(), scores.end(), scores_less)->first;
  const auto rest = std::stable_partition(
      places.begin(), places.end(), [&](const Place& place) { return place.is_led_by(best); });
  Places led(places.begin(), rest);
  places.erase(places.begin(), rest);
  return {best, led};
}

// Only what tells the setting from the others of its experiment: "left.rows 300".
std::string short_label(const Place& place) {
  Texts parts;
  for (const workloads::Parameter& parameter : place.setting->parameters) {
    const auto lacks_it = [&](const Setting& other) {
      return std::none_of(other.parameters.begin(), other.parameters.end(), [&](const auto& own) {
        return own.key == parameter.key && own.text == parameter.text;
      });
    };
    const std::vector<Setting>& all = place.experiment->settings;
    if (std::none_of(all.begin(), all.end(), lacks_it)) continue;
    parts.push_back(parameter.key + " " + parameter.text);
  }
  return fmt::format("{}", fmt::join(parts, " with "));
}

// "at memory 8MiB in 'Skewed keys'". An experiment is named alone if it is meant whole, and not at
// all if `all` are of no other.
std::string locate(const Places& places, const Places& all) {
  const bool has_several = all.front().experiment != all.back().experiment;
  Texts parts;
  size_t unnamed = 0;
  for (auto first = places.begin(); first != places.end();) {
    const Experiment& experiment = *first->experiment;
    const auto end = std::find_if(
        first, places.end(), [&](const Place& place) { return place.experiment != &experiment; });
    Texts labels;
    std::transform(first, end, std::back_inserter(labels), short_label);
    first = end;
    const workloads::Experiment& spec = experiment.spec;
    const std::string whole = fmt::format("in '{}'", spec.title.empty() ? spec.name : spec.title);
    const std::string within = has_several ? " " + whole : "";
    if (parts.size() == kMostPlaces) {
      unnamed += labels.size();
    } else if (labels.size() == experiment.settings.size()) {
      parts.push_back(whole);
    } else if (labels.size() > kMostPlaces) {
      parts.push_back(
          fmt::format("at {} and {} more settings{}", labels.front(), labels.size() - 1, within));
    } else {
      parts.push_back(fmt::format("at {}{}", fmt::join(labels, " or "), within));
    }
  }
  if (unnamed > 0) parts.push_back("in " + plural(unnamed, "other setting"));
  return enumerate(parts);
}

// How many times as long `rival` takes as `leader`, in each place where both have a time.
std::set<double> ratios_of(const Places& places, const std::string& rival,
                           const std::string& leader) {
  std::set<double> ratios;
  for (const Place& place : places) {
    const Case* slower = place.case_of(rival);
    if (!comparable(slower, place.case_of(leader))) continue;
    ratios.insert(judge(times_of(*slower), times_of(*place.case_of(leader))).value);
  }
  return ratios;
}

// "1.2 to 1.5 times", of at least one ratio.
std::string times(const std::set<double>& ratios) {
  const std::string least = format_factor(*ratios.begin());
  const std::string most = format_factor(*ratios.rbegin());
  return (least == most ? most : least + " to " + most) + " times";
}

// Of the contenders that pass the test and lead in none of the places, the one that came nearest.
template <typename Test>
std::string runner_up(const Places& places, const std::string& leader, Test test) {
  std::string nearest;
  std::pair<size_t, double> best_score;
  for (const std::string& name : places.front().experiment->contenders) {
    const Case* each = places.front().case_of(name);
    const auto leads = [&](const Place& place) { return place.is_led_by(name); };
    if (each == nullptr || each->is_auto() || !test(*each)) continue;
    const std::set<double> ratios = ratios_of(places, name, leader);
    if (ratios.empty() || std::ranges::any_of(places, leads)) continue;
    const std::pair score(places.size() - ratios.size(), *ratios.begin());
    if (!nearest.empty() && score >= best_score) continue;
    nearest = name;
    best_score = score;
  }
  return nearest;
}

// "Sorting (jm2)", or the bare name if its family is the leader's.
std::string introduce(const std::string& name, const Place& place) {
  const std::string family = family_of(*place.case_of(name));
  if (family == family_of(place.fastest())) return name;
  if (family == "sort") return "Sorting (" + name + ")";
  return family == "hash" ? "Hashing (" + name + ")" : name;
}

bool has_beaten_any(const Place& place) {
  return place.kind() != Kind::kUndecided || place.race->verdict.margin;
}

// "use hash", "use hash or sort, within 8% of each other", or less than that. Another contender is
// named only if it leads wherever `best` does.
std::string advise_on(const std::string& best, const Places& led) {
  const auto wider = [](const Place& place) {
    return place.race->verdict.bound.value_or(HUGE_VAL);
  };
  const Place widest = std::ranges::max(led, {}, wider);
  Texts names = widest.leaders();
  std::erase_if(names, [&](const std::string& name) {
    return !std::ranges::all_of(led, [&](const Place& place) { return place.is_led_by(name); });
  });
  const bool is_shown = std::ranges::any_of(led, has_beaten_any);
  if (names.size() == 1) return is_shown ? "use " + best : "try " + best + ", which leads so far";
  const std::string all =
      fmt::format("{}{}", fmt::join(names, " or "), closeness(widest.race->verdict));
  return is_shown ? "use " + all : "no join was shown to be the fastest: try " + all;
}

void add_choices(Texts& sentences, std::string_view purpose, const Places& all) {
  if (all.empty()) return;
  Places rest = all;
  const auto [best, led] = take_best(rest);
  const std::string where = count_entries(all, best) == all.size() ? "" : " " + locate(led, all);
  const std::string advice = advise_on(best, led);
  std::string text = fmt::format("To {}{}, {}.", purpose, where, advice);
  const std::string next = runner_up(led, best, [](const Case& /*any*/) { return true; });
  if (!next.empty()) {
    text += fmt::format(" {} takes {} as long.", introduce(next, led.front()),
                        times(ratios_of(led, next, best)));
  }
  sentences.push_back(text);
  for (size_t told = 0; told < kMostExceptions && !rest.empty(); ++told) {
    const auto [other, its] = take_best(rest);
    const std::set<double> ratios = ratios_of(its, best, other);
    sentences.push_back(
        fmt::format("But {}, {}{}.", locate(its, all), advise_on(other, its),
                    ratios.empty() ? "" : fmt::format(": {} as fast as {}", times(ratios), best)));
  }
  if (rest.empty()) return;
  sentences.push_back(fmt::format("Others lead in {}.", plural(rest.size(), "more setting")));
}

// "5,000 rows or fewer in 1.00 GiB". `all` are the look-ups, and `led` some of them.
std::string extent_of(const Places& led, const Places& all) {
  const auto rows = [](const Place& place) { return *place.fastest().first().rows_out; };
  const auto bytes = [](const Place& place) { return *place.fastest().first().input_bytes; };
  const auto count = [](double value) { return static_cast<uint64_t>(std::min(value, 0x1p63)); };
  const double least = rows(std::ranges::min(led, {}, rows));
  const Place& largest = *std::ranges::max_element(led, {}, rows);
  const auto is_among = [&](const Place& place) {
    return rows(place) >= least && rows(place) <= rows(largest);
  };
  const auto is_alike = [&](const Place& place) {
    return std::abs(bytes(place) - bytes(largest)) < bytes(largest) / 10;
  };
  // The count of rows does not tell these settings from the others.
  if (std::ranges::count_if(all, is_among) > std::ssize(led) ||
      !std::ranges::all_of(led, is_alike)) {
    return "a few rows" + (led.size() == all.size() ? "" : " " + locate(led, all));
  }
  std::string extent = plural(count(rows(largest)), "row");
  if (least == rows(std::ranges::min(all, {}, rows))) {
    extent += " or fewer";
  } else if (least < rows(largest)) {
    extent = format_count(count(least)) + " to " + extent;
  }
  return extent + " in " + io::format_size(count(bytes(largest)));
}

void add_look_ups(Texts& sentences, const Places& all) {
  Places rest = all;
  for (size_t told = 0; told <= kMostExceptions && !rest.empty(); ++told) {
    const auto [best, led] = take_best(rest);
    const bool probes = family_of(*led.front().case_of(best)) == "index";
    // What a database's plan is called says nothing of probes and scans.
    const bool is_database = led.front().case_of(best)->is_database();
    const std::string other = runner_up(led, best, [&](const Case& each) {
      return !is_database && !each.is_database() && (family_of(each) == "index") != probes;
    });
    const std::string margin =
        other.empty() ? ""
                      : fmt::format(": {} as fast as {}", times(ratios_of(led, other, best)),
                                    probes ? "a scan" : "an index join");
    sentences.push_back(
        fmt::format("To look up {}, {}{}.", extent_of(led, all), advise_on(best, led), margin));
  }
}

}  // namespace

std::vector<std::string> recommend(const Comparison& comparison, size_t run) {
  Places whole;
  Places look_ups;
  Places batches;
  Places untested;
  bool cached = false;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const Place place{&experiment, &setting, &setting.races[run]};
      cached |= place.kind() == Kind::kCached;
      if (!place.race->verdict.is_contested()) continue;
      Places& alone = place.is_look_up() ? look_ups : whole;
      Places& tested = place.fastest().is_batch() ? batches : alone;
      (place.kind() == Kind::kUntested ? untested : tested).push_back(place);
    }
  }
  Texts sentences;
  add_choices(sentences, "join whole tables", whole);
  add_look_ups(sentences, look_ups);
  add_choices(sentences, "finish several joins soonest", batches);
  if (!untested.empty()) {
    const size_t settings = untested.size();
    const auto [best, led] = take_best(untested);
    const std::string where =
        settings == 1 && sentences.empty()
            ? ""
            : fmt::format(" in {} of {}", led.size(),
                          plural(settings, sentences.empty() ? "setting" : "more setting"));
    sentences.push_back(fmt::format(
        "The lead{} went to {}, but with only one repetition that may be noise.", where, best));
  }
  if (!sentences.empty()) return sentences;
  return {cached ? "No join is recommended, since a cache served the fastest."
                 : "No join is recommended, since no setting had times for two."};
}

}  // namespace joinbench::bench
