#include "bench/views/conclusion.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <optional>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/summary/noise.h"
#include "bench/summary/speed_change.h"
#include "bench/views/database_text.h"
#include "bench/views/phrases.h"
#include "bench/views/recommendation.h"
#include "bench/views/warnings.h"

namespace joinbench::bench {
namespace {

// The development disk drifts by a quarter from minute to minute.
constexpr double kDriftRatio = 1.25;

using Sentences = std::vector<std::string>;

// "On ssd, to join..."
std::string led_in(const std::string& opening, std::string sentence) {
  if (opening.empty()) return sentence;
  sentence.front() = static_cast<char>(std::tolower(sentence.front()));
  return opening + ", " + sentence;
}

// ": 2.4 times for hash joins and 120 times for index joins"; empty for a single family.
std::string by_family(const std::map<std::string, std::vector<double>>& ratios, bool inverted) {
  Sentences parts;
  for (const auto& [family, words] : {std::pair{"hash", "hash joins"},
                                      {"sort", "sorting"},
                                      {"nested", "nested loops"},
                                      {"index", "index joins"}}) {
    if (!ratios.contains(family)) continue;
    const double ratio = median(ratios.at(family));
    parts.push_back(
        fmt::format("{} times for {}", format_factor(inverted ? 1 / ratio : ratio), words));
  }
  return parts.size() < 2 ? "" : ": " + enumerate(parts);
}

void add_speed(Conclusion& conclusion, const Run& first, const Run& run) {
  std::vector<double> ratios;
  std::map<std::string, std::vector<double>> families;
  std::map<Difference, size_t> counts;
  for (const Case& a_case : run.cases) {
    const std::optional<Ratio> ratio = judge_across(run, &a_case, first, first.find(a_case.name));
    if (!ratio || a_case.is_database()) continue;
    ratios.push_back(ratio->value);
    // A batch with other joins beside its own is of no one family.
    const bool is_mixed =
        std::ranges::count(a_case.parameters, "beside", &workloads::Parameter::key) > 0;
    if (!is_mixed) families[family_of(a_case)].push_back(ratio->value);
    ++counts[ratio->difference];
  }
  if (ratios.empty()) return;
  if (counts[Difference::kLevel] == ratios.size()) {
    conclusion.speeds.push_back(fmt::format("{} and {} are level, over {}.", first.title, run.title,
                                            plural(ratios.size(), "case")));
    return;
  }
  const bool first_is_slower = median(ratios) < 1;
  const double typical = first_is_slower ? 1 / median(ratios) : median(ratios);
  const bool differ = counts[Difference::kFaster] + counts[Difference::kSlower] > 0;
  const char* caveat = counts[Difference::kUnknown] == ratios.size()
                           ? ", from single repetitions"
                           : ", though no case was shown to differ";
  conclusion.speeds.push_back(fmt::format(
      "{} typical join takes {} times as long on {} as on {}{}{}.",
      std::ranges::any_of(run.cases, &Case::is_database) ? "Our" : "The", format_factor(typical),
      (first_is_slower ? first : run).title, (first_is_slower ? run : first).title,
      by_family(families, first_is_slower), differ ? "" : caveat));
  if (!took_turns(first, run) && differ && typical < kDriftRatio) {
    conclusion.doubts.push_back(
        fmt::format("{} and {} did not take turns, so drift could explain so small a difference.",
                    first.title, run.title));
  }
}

// "The winner changes at left.rows 5000: db2-hybrid on ssd, but dynamic-hash on hdd."
void add_new_winners(Sentences& summary, const Comparison& comparison) {
  constexpr size_t kMostTold = 2;
  size_t changes = 0;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      if (!setting.change_is_tested() || ++changes > kMostTold) continue;
      const auto leader = [&](size_t run) {
        return fmt::format("{} on {}", experiment.contenders[setting.races[run].verdict.leaders[0]],
                           comparison.runs[run]->title);
      };
      summary.push_back(fmt::format("The winner changes at {}: {}, but {}.", setting.label(),
                                    leader(setting.change->first), leader(setting.change->second)));
    }
  }
  if (changes <= kMostTold) return;
  summary.push_back(fmt::format("It changes in {}.", plural(changes - kMostTold, "more setting")));
}

// Empty if its device kept its speed.
std::string describe_speed_change(const Run& run) {
  const auto size = [](double bytes) { return fmt::format("{:.1f} GB", bytes / 1e9); };
  std::string text;
  if (const std::optional<Soaking>& soaking = run.soaking; soaking && soaking->burst_bytes) {
    text = fmt::format("The drive was tired on purpose: after {}, its writes fell from {} to {}.",
                       size(*soaking->burst_bytes), format_rate(soaking->first_bytes_per_second),
                       format_rate(soaking->lasting_bytes_per_second));
  } else if (const std::optional<SpeedChange> change = find_speed_change(run.readings)) {
    const std::string fast = format_rate(change->fast.write_bytes_per_second);
    const std::string slow = format_rate(change->slow.write_bytes_per_second);
    text = fmt::format(
        "The drive has two speeds: after about {} were written, its writes {}.",
        size(change->written_bytes),
        change->fell ? "fell from " + fast + " to " + slow : "rose from " + slow + " to " + fast);
  }
  if (run.mixed_joins == 0) return text;
  return fmt::format("{}{}{} ran across the change, and {} nothing.", text, text.empty() ? "" : " ",
                     plural(run.mixed_joins, "join"), run.mixed_joins == 1 ? "decides" : "decide");
}

// Each case counts by its time, since it is the long joins that one buys hardware for.
std::string what_would_help(const Run& run) {
  std::map<std::string, double> seconds;
  double all_seconds = 0;
  double threads = 1;
  for (const Case& a_case : run.cases) {
    if (!a_case.timed() || a_case.hides_device() || a_case.bound().empty()) continue;
    seconds[a_case.bound()] += a_case.median_seconds();
    all_seconds += a_case.median_seconds();
    threads = std::max(threads, a_case.threads.value_or(1));
  }
  // What limits our joins need not limit a database.
  const bool has_databases = std::ranges::any_of(run.cases, &Case::is_database);
  if (all_seconds == 0 || run.cached || has_databases) return "";
  const std::string cores = plural(static_cast<uint64_t>(std::min(threads, 1e6)), "thread");
  if (2 * seconds["processor"] > all_seconds) {
    return "This disk outruns " + cores + ", so more cores would help more than a faster disk.";
  }
  if (2 * seconds["device"] > all_seconds) {
    return "The disk is the limit, so a faster one would help more than more cores.";
  }
  return "The disk and " + cores + " share the limit, so it would take more of both to gain much.";
}

void add_limit(Sentences& limits, const Run& run) {
  std::map<std::string, size_t> counts;
  size_t cases = 0;
  for (const Case& a_case : run.cases) {
    if (!a_case.timed() || a_case.hides_device() || a_case.bound().empty()) continue;
    ++counts[a_case.bound()];
    ++cases;
  }
  if (cases == 0) return;
  std::vector<std::pair<std::string, size_t>> bounds(counts.rbegin(), counts.rend());
  std::stable_sort(bounds.begin(), bounds.end(),
                   [](const auto& a, const auto& b) { return a.second > b.second; });
  Sentences parts;
  for (const auto& [bound, count] : bounds) {
    const bool both = bound == "both";
    const std::string what = both ? "device and processor together" : "the " + bound;
    parts.push_back(parts.empty() ? fmt::format("{} {} the limit in {} of {}", what,
                                                both ? "were" : "was", count, plural(cases, "case"))
                                  : fmt::format("{} in {}", what, count));
  }
  const bool hides = counts.contains("processor") && 2 * counts["processor"] > cases;
  limits.push_back(fmt::format("On {}, {}.{}", run.title, enumerate(parts),
                               hides ? " Those times say little about the device." : ""));
}

void add_noise(Conclusion& conclusion, const Run& run) {
  std::vector<double> gaps;
  for (const auto& [original, twin, ratio] : judge_controls(run)) {
    gaps.push_back(*twin.noise);
    if (ratio.difference >= Difference::kLevel) continue;
    conclusion.doubts.push_back(fmt::format(
        "On {}, the control failed: two entries that ran one plan of {} came out {} apart. "
        "Believe no difference of that size.",
        run.title, original->algorithm, format_ratio(std::max(ratio.value, 1 / ratio.value))));
  }
  const std::optional<double> noise = noise_of(run);
  if (!noise) return;
  const std::string control =
      gaps.empty() ? ""
                   : fmt::format(", and two entries of one plan differed by {:.1f}% within a round",
                                 100 * median(gaps));
  conclusion.controls.push_back(
      fmt::format("On {}, a time varied by about {:.1f}% from round to round{}.", run.title,
                  100 * *noise, control));
}

void add_undecided(Sentences& doubts, const Comparison& comparison, size_t position) {
  size_t contested = 0;
  size_t undecided = 0;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const Verdict& verdict = setting.races[position].verdict;
      contested += verdict.is_contested() ? 1 : 0;
      undecided += is_wide_open(verdict) ? 1 : 0;
    }
  }
  if (undecided == 0) return;
  const Run& run = *comparison.runs[position];
  const std::string why = run.budget_seconds ? fmt::format(" after {} of further rounds",
                                                           format_seconds(run.spent_seconds))
                                             : ", for want of repetitions";
  doubts.push_back(fmt::format("On {}, {} of {} {} undecided{}.", run.title, undecided,
                               plural(contested, "setting"), undecided == 1 ? "is" : "are", why));
}

void add_cache(Sentences& doubts, const Run& run) {
  std::optional<double> scale;
  for (const Case& a_case : run.cases) {
    if (a_case.hides_device()) scale = std::max(scale, a_case.scale_to_avoid_cache());
  }
  if (!scale || run.has_warning(Warning::Code::kCacheServed)) return;
  doubts.push_back(
      fmt::format("On {}, the device's cache served some joins; --scale {:g} would "
                  "avoid that.",
                  run.title, *scale));
}

// How the sentences of the summary name a run: not at all, if there is no other.
std::string opening_for(const Run& run, const Comparison& comparison) {
  if (!comparison.is_of_one_file()) return "On " + run.title;
  if (run.state == DeviceState::kSteady) return "";
  return run.state == DeviceState::kSustained ? "Once it is slow" : "While it is fast";
}

}  // namespace

Conclusion conclude(const Comparison& comparison) {
  Conclusion conclusion;
  Sentences own;
  const std::vector<const Run*>& runs = comparison.runs;
  for (size_t position = 0; position < runs.size(); ++position) {
    const Run& run = *runs[position];
    const std::string change = describe_speed_change(run);
    if (!change.empty() && (position == 0 || run.json != runs[position - 1]->json)) {
      conclusion.changes.push_back(
          led_in(comparison.is_of_one_file() ? "" : "On " + run.label, change));
      own.push_back(conclusion.changes.back());
    }
    Sentences advice = recommend(comparison, position);
    const std::string choice = led_in("On " + run.title, advice.front());
    conclusion.choices.push_back(choice);
    conclusion.exceptions.push_back(
        fmt::format("{}", fmt::join(advice.begin() + 1, advice.end(), " ")));
    conclusion.gists.push_back(advice.size() == 1 ? choice : choice + " " + advice[1]);
    std::ranges::move(databases_on(comparison, position), std::back_inserter(advice));
    advice.front() = led_in(opening_for(run, comparison), advice.front());
    // With several runs, all that is said of one stays together.
    if (runs.size() > 1) advice = {fmt::format("{}", fmt::join(advice, " "))};
    std::ranges::move(advice, std::back_inserter(own));
    const std::string help = what_would_help(run);
    if (runs.size() == 1 && !help.empty()) own.push_back(help);
    if (position > 0) {
      add_speed(conclusion, *runs.front(), run);
      std::ranges::move(databases_across(comparison, position),
                        std::back_inserter(conclusion.speeds));
    }
    add_limit(conclusion.limits, run);
    add_noise(conclusion, run);
    add_cache(conclusion.doubts, run);
    add_undecided(conclusion.doubts, comparison, position);
  }
  conclusion.summary = conclusion.speeds;
  if (!comparison.is_of_one_file()) add_new_winners(conclusion.summary, comparison);
  std::ranges::move(own, std::back_inserter(conclusion.summary));
  std::ranges::move(warnings_of(comparison), std::back_inserter(conclusion.doubts));
  return conclusion;
}

}  // namespace joinbench::bench
