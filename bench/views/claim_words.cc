#include "bench/views/claim_words.h"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

using workloads::Claim;

// The algorithm, and then each "key:value".
std::vector<std::string> name_parts(std::string_view name, const std::string& experiment) {
  if (name.starts_with(experiment + "/")) name.remove_prefix(experiment.size() + 1);
  return workloads::split(name, '/');
}

// Three digits at any size, since a claim can turn on the third.
std::string three_digits(double ratio) {
  return ratio >= 100 ? fmt::format("{:.0f}", ratio) : fmt::format("{:#.3g}", ratio);
}

std::string amount_text(const Claim& claim, const Evidence::Amount& amount) {
  if (claim.is_counted()) return format_count(static_cast<uint64_t>(amount.value)) + " pages";
  return (amount.is_floor ? "over " : "") + format_seconds(amount.value);
}

std::string unmet_premise_text(const Evidence& evidence) {
  const workloads::Premise& premise = *evidence.premise;
  const std::string opening = "premise unmet: " + evidence.culprit->algorithm;
  if (!evidence.premise_value) return opening + " did not record " + premise.figure;
  const bool is_low = evidence.premise_value < premise.at_least;
  return fmt::format("{} has {} {:.3g}, {} {:g}", opening, premise.figure, *evidence.premise_value,
                     is_low ? "under" : "over", is_low ? *premise.at_least : *premise.at_most);
}

std::string unfinished_text(const Case& a_case) {
  constexpr std::array kWhatHappened = {" was timed", " timed out", " was skipped", " failed",
                                        " gave a wrong answer"};
  return a_case.algorithm + kWhatHappened.at(static_cast<size_t>(a_case.status)) +
         (a_case.skipped_as_too_slow() ? " as too slow" : "");
}

std::string reason_text(const Claim& claim, const Evidence& evidence) {
  switch (evidence.reason) {
    case Evidence::Reason::kLevel:
      return claim.factor == 1 ? "level" : "level with the factor";
    case Evidence::Reason::kUndecided:
      return "undecided";
    case Evidence::Reason::kNotRun:
      return "not run";
    case Evidence::Reason::kOneRepetition:
      return "one repetition cannot rule out noise";
    case Evidence::Reason::kNoCpuTime:
      return "no processor time was recorded";
    case Evidence::Reason::kAnswersDiffer:
      return "their answers differ";
    case Evidence::Reason::kShortLimit:
      return "the time limit is too short to tell";
    case Evidence::Reason::kUnfinished:
      return unfinished_text(*evidence.culprit);
    case Evidence::Reason::kCacheServed:
      return "a cache served " + evidence.culprit->algorithm;
    case Evidence::Reason::kPremiseUnmet:
      return unmet_premise_text(evidence);
    default:
      return "";
  }
}

}  // namespace

std::string standing_name(Standing standing) {
  constexpr std::array kNames = {"holds", "fails", "not shown"};
  return kNames.at(static_cast<size_t>(standing));
}

std::string summary_of(const ClaimVerdict& verdict) {
  std::string text = standing_name(verdict.standing);
  const std::vector<Evidence>& all = verdict.evidence;
  if (verdict.is_of_other_work) return text + ": its workload differs";
  if (all.empty()) return text + ": at this scale its cases are the same";
  const auto alike = std::ranges::count(all, verdict.standing, &Evidence::standing);
  if (alike < std::ssize(all)) text += fmt::format(" in {} of {}", alike, all.size());
  if (std::ranges::count(all, true, &Evidence::no_gain) == alike) return text + ": no gain";
  const auto unmet = std::ranges::count(all, Evidence::Reason::kPremiseUnmet, &Evidence::reason);
  return verdict.standing == Standing::kNotShown && unmet == alike ? text + ": premise unmet"
                                                                   : text;
}

std::string describe_test(const Claim& claim) {
  constexpr std::array kMeasures = {"time", "processor time", "pages", "spill",
                                    "the first join's finish"};
  std::string relation(claim.relation_name());
  std::ranges::replace(relation, '_', ' ');
  std::string text =
      fmt::format("{} {} ", kMeasures.at(static_cast<size_t>(claim.measure)), relation);
  text += claim.factor == 1 ? "the rival's" : fmt::format("{:g}× the rival's", claim.factor);
  if (claim.within != Claim().within) text += fmt::format(", within {:g}%", 100 * claim.within);
  return text;
}

std::vector<std::string> premises_of(const Claim& claim) {
  std::vector<std::string> texts;
  for (const workloads::Premise& premise : claim.premises) {
    if (std::ranges::count(texts, premise.says) == 0) texts.push_back(premise.says);
  }
  return texts;
}

// Each case with what sets it apart, and then the settings that they share.
std::string describe_pair(const JudgedClaim& judged, size_t pair) {
  const Claim::Pair& names = judged.claim->pairs[pair];
  std::vector<std::string> subject = name_parts(names.subject, judged.experiment);
  std::vector<std::string> rival = name_parts(names.rival, judged.experiment);
  std::string shared;
  for (std::string setting : std::vector(subject.begin() + 1, subject.end())) {
    if (std::erase(rival, setting) == 0) continue;
    std::erase(subject, setting);
    std::ranges::replace(setting, ':', ' ');
    shared += ", " + setting;
  }
  return fmt::format("{} against {}{}", fmt::join(subject, " "), fmt::join(rival, " "), shared);
}

std::vector<std::string> notes_on(const JudgedClaim& judged, const Comparison& comparison) {
  // By drive, since other drives are expected to give other verdicts.
  std::map<std::string, std::map<Standing, std::vector<std::string>>> emulations;
  const auto has_amounts = [](const Evidence& evidence) { return evidence.amounts.has_value(); };
  for (size_t at = 0; at < comparison.runs.size(); ++at) {
    const Run& run = *comparison.runs[at];
    const ClaimVerdict& verdict = judged.verdicts[at];
    if (!run.emulated || std::ranges::none_of(verdict.evidence, has_amounts)) continue;
    // "spindle nearline" of "spindle nearline,cache=off"
    const std::string drive = run.device_model.substr(0, run.device_model.find(','));
    emulations[drive][verdict.standing].push_back(run.title);
  }
  std::vector<std::string> notes;
  if (!emulations.empty() && !judged.claim->emulator.empty()) {
    notes.push_back("An emulated verdict rests on the emulator's design. " +
                    judged.claim->emulator);
  }
  for (const auto& [drive, standings] : emulations) {
    if (standings.size() < 2) continue;
    std::vector<std::string> parts;
    parts.reserve(standings.size());
    for (const auto& [standing, titles] : standings) {
      parts.push_back(fmt::format("{} on {}", standing_name(standing), enumerate(titles)));
    }
    notes.push_back(fmt::format("The verdict differs between emulations of one drive: {}.",
                                fmt::join(parts, "; ")));
  }
  if (judged.source->scale != 1) {
    notes.push_back(
        fmt::format("It is worded for tables of full size, and was run at --scale {:g}.",
                    judged.source->scale));
  }
  return notes;
}

PairWords words_for(const Claim& claim, const Evidence& evidence) {
  PairWords words;
  words.reason = reason_text(claim, evidence);
  words.remark = evidence.no_gain ? "no gain" : words.reason;
  if (!evidence.amounts) return words;
  words.subject = amount_text(claim, evidence.amounts->first);
  words.rival = amount_text(claim, evidence.amounts->second);
  words.figures = words.subject + " against " + words.rival;
  if (!evidence.ratio) return words;
  words.ratio = three_digits(*evidence.ratio) + "×";
  words.figures += ": " + words.ratio;
  if (const auto& ends = evidence.interval) {
    words.interval = three_digits(ends->first) + " to " + three_digits(ends->second);
    words.figures += " (" + words.interval + ")";
  }
  return words;
}

}  // namespace joinbench::bench
