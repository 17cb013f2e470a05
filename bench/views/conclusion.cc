#include "bench/views/conclusion.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/views/phrases.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

using Sentences = std::vector<std::string>;

// "On ssd, to join..."
std::string led_in(const std::string& opening, std::string sentence) {
  if (opening.empty()) return sentence;
  sentence.front() = static_cast<char>(std::tolower(sentence.front()));
  return opening + ", " + sentence;
}

std::string work_name(const Slowdown& slowdown) {
  constexpr std::array kOurs = {"whole-table joins", "index joins", "batches of joins"};
  if (slowdown.database.empty()) return kOurs.at(static_cast<size_t>(slowdown.purpose));
  return slowdown.database + (slowdown.purpose == Purpose::kLookUps ? "'s look-ups" : "'s joins");
}

// For each pair of runs, a sentence with all that is slower in the one, and one with what is not.
Sentences speed_sentences(std::span<const Slowdown> slowdowns) {
  std::map<std::tuple<Difference, std::string, std::string>, Sentences> groups;
  for (const Slowdown& each : slowdowns) {
    if (each.difference == Difference::kLevel || each.difference == Difference::kUndecided) {
      const auto [one, other] = std::minmax(each.slower->title, each.faster->title);
      groups[{each.difference, one, other}].push_back(work_name(each));
      continue;
    }
    Sentences& parts = groups[{each.difference, each.slower->title, each.faster->title}];
    const std::string typical = format_factor(each.typical);
    const std::string range = format_range(each.range);
    parts.push_back(fmt::format(
        "{} {}{}", work_name(each),
        parts.empty() ? fmt::format("take {} times as long as on {}", typical, each.faster->title)
                      : typical + " times",
        range == typical ? "" : " (" + range + ")"));
  }
  Sentences sentences;
  for (const auto& [group, parts] : groups) {
    const auto& [difference, one, other] = group;
    if (difference == Difference::kLevel) {
      sentences.push_back(fmt::format("On {} and {}, {} are level.", one, other, enumerate(parts)));
    } else if (difference == Difference::kUndecided) {
      sentences.push_back(fmt::format("Between {} and {}, it is undecided which is faster for {}.",
                                      one, other, enumerate(parts)));
    } else {
      const bool is_untested = difference == Difference::kUnknown;
      sentences.push_back(fmt::format(
          "On {}{}, {}.", one, is_untested ? ", by single repetitions" : "", enumerate(parts)));
    }
  }
  return sentences;
}

Sentences new_winners(const Comparison& comparison) {
  constexpr size_t kMostTold = 2;
  Sentences sentences;
  size_t changes = 0;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      if (!setting.change_is_tested() || ++changes > kMostTold) continue;
      sentences.push_back(describe_change(experiment, setting));
    }
  }
  if (changes > kMostTold) {
    sentences.back() +=
        fmt::format(" It changes in {}.", plural(changes - kMostTold, "more setting"));
  }
  return sentences;
}

// Empty if its device kept its speed.
std::string rate_change_text(const RunSummary& summary) {
  std::string text;
  if (const std::optional<WriteRateChange>& change = summary.rate_change) {
    text = fmt::format(
        "The drive {}: after about {:.1f} GB were written, its writes {} from {} to {}.",
        change->is_on_purpose ? "was tired on purpose" : "has two speeds",
        change->written_bytes / 1e9,
        change->to_bytes_per_second < change->from_bytes_per_second ? "fell" : "rose",
        format_rate(change->from_bytes_per_second), format_rate(change->to_bytes_per_second));
  }
  const size_t mixed = summary.run->mixed_joins;
  if (mixed == 0) return text;
  return fmt::format("{}{}{} ran across the change, and {} nothing.", text, text.empty() ? "" : " ",
                     plural(mixed, "join"), mixed == 1 ? "decides" : "decide");
}

std::string limit_text(const Limit& limit) {
  const std::string cores = plural(limit.threads, "thread");
  switch (limit.kind) {
    case Limit::Kind::kProcessor:
      return "The disk outruns " + cores + ", so more cores would help more than a faster disk.";
    case Limit::Kind::kDevice:
      return "The disk is the limit, so a faster one would help more than more cores.";
    default:
      return "The disk and " + cores +
             " share the limit, so it would take more of both to gain much.";
  }
}

void add_details(Conclusion& conclusion, const RunSummary& summary) {
  const std::string opening = "On " + summary.run->title;
  if (summary.limit) conclusion.limits.push_back(led_in(opening, limit_text(*summary.limit)));
  if (summary.noise) {
    const std::optional<double> gap = summary.control_gap;
    conclusion.controls.push_back(fmt::format(
        "{}, a time varied by about {:.1f}% from round to round{}.", opening, 100 * *summary.noise,
        gap ? fmt::format(", and two entries of one plan differed by {:.1f}% within a round",
                          100 * *gap)
            : ""));
  }
  if (const std::optional<ModelErrors>& model = summary.model) {
    const std::optional<double> choice = model->worst_choice;
    conclusion.model.push_back(fmt::format("{}, the median error of the predicted times is {}{}.",
                                           opening, format_percent(model->median),
                                           choice ? ", and the model's own choice took at worst " +
                                                        format_ratio(*choice) + " the best time"
                                                  : ""));
  }
}

// How the sentences of the summary name a run: not at all, if there is no other.
std::string opening_for(const Run& run, const Comparison& comparison) {
  if (!comparison.is_of_one_file()) return "On " + run.title;
  if (run.state == DeviceState::kSteady) return "";
  return run.state == DeviceState::kSustained ? "Once it is slow" : "While it is fast";
}

std::string unlike_text(const Doubt& doubt) {
  const auto uses = workloads::mapped(doubt.values, [](const auto& use) {
    return fmt::format("{} has {}", use.first->title, use.second);
  });
  return fmt::format("The {} differ: {}.", doubt.subject, enumerate(uses));
}

std::string undecided_text(const Doubt& doubt) {
  const Run& run = *doubt.run;
  const std::string why = run.budget_seconds
                              ? " after " + format_seconds(run.spent_seconds) + " of further rounds"
                              : ", for want of repetitions";
  return fmt::format("{} of {} {} undecided{}.", doubt.count, plural(doubt.of, "setting"),
                     doubt.count == 1 ? "is" : "are", why);
}

std::string doubt_about_run(const Doubt& doubt) {
  using enum Doubt::Kind;
  const std::string cases = plural(doubt.count, "case");
  switch (doubt.kind) {
    case kWrongAnswers:
      return cases + " gave a wrong or unverified answer, and no time is shown.";
    case kAnswersDiffer:
      return fmt::format("The joins at {} gave different answers, and are not compared.",
                         doubt.subject);
    case kFailed:
      return cases + " failed.";
    case kCutShort:
      return fmt::format("{} stopped early, with the rounds so far kept: {}", cases, doubt.subject);
    case kPartial:
      return "The run is partial; `joinbench run --resume` completes it.";
    case kAllCached:
      return "Reads did not reach a device, so the times are those of a cache.";
    case kCacheServed:
      return fmt::format(
          "A cache served {}, which can decide no winner and no ratio{}.", cases,
          doubt.figure ? fmt::format("; --scale {:g} would avoid that", *doubt.figure) : "");
    case kUnregistered:
      return fmt::format(
          "Unlike in another run, not all buffers were registered (see ulimit -l), "
          "which can slow the {} that the device did not bound.",
          cases);
    case kDisturbed:
      return cases + " met other I/O on the device.";
    case kStalled:
      return cases + " lost time to other processes, a CPU quota, the host or a pause.";
    case kControlFailed:
      return fmt::format(
          "The control failed: two entries that ran one plan of {} came out {} apart. "
          "Believe no difference of that size.",
          doubt.subject, format_ratio(*doubt.figure));
    case kUndecided:
      return undecided_text(doubt);
    case kDrift:
      return fmt::format(
          "It did not take turns with {}, so drift could explain a small difference.",
          doubt.subject);
    default:
      return doubt.subject;
  }
}

}  // namespace

Conclusion conclude(const Summary& summary) {
  const Comparison& comparison = summary.comparison;
  Conclusion conclusion{.speeds = speed_sentences(summary.slowdowns),
                        .new_winners = new_winners(comparison)};
  Sentences& told = conclusion.summary;
  told = conclusion.speeds;
  if (!comparison.is_of_one_file())
    std::ranges::copy(conclusion.new_winners, std::back_inserter(told));
  const Run* previous = nullptr;
  for (const RunSummary& each : summary.runs) {
    const Run& run = *each.run;
    const std::string change = rate_change_text(each);
    if (!change.empty() && (previous == nullptr || run.json != previous->json)) {
      conclusion.changes.push_back(
          led_in(comparison.is_of_one_file() ? "" : "On " + run.label, change));
      told.push_back(conclusion.changes.back());
    }
    previous = &run;

    Sentences advice = advice_sentences(each);
    const std::string choice = led_in("On " + run.title, advice.front());
    conclusion.choices.push_back(choice);
    conclusion.exceptions.push_back(
        fmt::format("{}", fmt::join(advice.begin() + 1, advice.end(), " ")));
    conclusion.gists.push_back(advice.size() == 1 ? choice : choice + " " + advice[1]);
    advice.front() = led_in(opening_for(run, comparison), advice.front());
    // With several runs, all that is said of one stays together.
    if (summary.runs.size() > 1) advice = {fmt::format("{}", fmt::join(advice, " "))};
    std::ranges::move(advice, std::back_inserter(told));
    add_details(conclusion, each);
  }
  // What limits our joins need not limit a database.
  const RunSummary& first = summary.runs.front();
  if (summary.runs.size() == 1 && first.limit &&
      std::ranges::none_of(first.run->cases, &Case::is_database)) {
    told.push_back(limit_text(*first.limit));
  }
  conclusion.doubts =
      workloads::mapped(summary.doubts, [](const Doubt& each) { return describe(each); });
  return conclusion;
}

std::string describe_change(const Experiment& experiment, const Setting& setting) {
  const auto leader = [&](size_t run) {
    const Race& race = setting.races[run];
    return experiment.contenders[race.verdict.leaders.front()].name() + " on " + race.run->title;
  };
  return fmt::format("The {} changes at {} in '{}': {}, but {}.",
                     setting.change_is_tested() ? "winner" : "lead of one repetition",
                     setting.label(), experiment.title(), leader(setting.change->first),
                     leader(setting.change->second));
}

std::string describe(const Doubt& doubt, bool names_run) {
  if (doubt.kind == Doubt::Kind::kUnlike) return unlike_text(doubt);
  return (names_run ? "On " + doubt.run->title + ": " : "") + doubt_about_run(doubt);
}

}  // namespace joinbench::bench
