#include "bench/views/claim_text.h"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "bench/output/format.h"
#include "bench/views/phrases.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

std::string terms_of(const workloads::Claim& claim) {
  std::string text = fmt::format("Test: {}.", describe_test(claim));
  for (const std::string& premise : premises_of(claim)) {
    text += " Premise: " + premise;
  }
  return claim.published.empty() ? text : text + " Published: " + claim.published + ".";
}

bool was_run(const ClaimVerdict& verdict) {
  return std::ranges::any_of(verdict.evidence, [](const Evidence& evidence) {
    return evidence.subject != nullptr && evidence.rival != nullptr;
  });
}

TextTable evidence_table(const JudgedClaim& judged, const Comparison& comparison) {
  using enum TextTable::Align;
  TextTable table({{"Case against rival"},
                   {"Device"},
                   {"Verdict"},
                   {"Case", kRight},
                   {"Rival", kRight},
                   {"Ratio", kRight},
                   {"The rule allows"},
                   {"Remark"}});
  for (size_t pair = 0; pair < judged.claim->pairs.size(); ++pair) {
    for (size_t run = 0; run < comparison.runs.size(); ++run) {
      const Evidence& evidence = judged.verdicts[run].evidence[pair];
      const PairWords words = words_for(*judged.claim, evidence);
      table.add_row({run == 0 ? describe_pair(judged, pair) : "", device_of(*comparison.runs[run]),
                     standing_name(evidence.standing), words.subject, words.rival, words.ratio,
                     words.interval, words.remark});
    }
  }
  return table;
}

nlohmann::ordered_json export_verdict(const JudgedClaim& judged, const ClaimVerdict& verdict) {
  nlohmann::ordered_json json;
  json["standing"] = standing_name(verdict.standing);
  json["summary"] = summary_of(verdict);
  json["evidence"] = nlohmann::ordered_json::array();
  for (size_t pair = 0; pair < verdict.evidence.size(); ++pair) {
    const Evidence& evidence = verdict.evidence[pair];
    const PairWords words = words_for(*judged.claim, evidence);
    nlohmann::ordered_json& each = json["evidence"].emplace_back();
    each["pair"] = describe_pair(judged, pair);
    each["standing"] = standing_name(evidence.standing);
    if (evidence.ratio) each["ratio"] = *evidence.ratio;
    if (!words.figures.empty()) each["figures"] = words.figures;
    if (!words.reason.empty()) each["reason"] = words.reason;
    if (evidence.no_gain) each["no_gain"] = true;
    if (evidence.premise != nullptr) each["unmet_premise"] = evidence.premise->says;
  }
  return json;
}

// "0.67 to 0.88×, holds"
std::string verdict_cell(const ClaimVerdict& verdict) {
  std::vector<double> ratios;
  for (const Evidence& evidence : verdict.evidence) {
    if (evidence.ratio) ratios.push_back(*evidence.ratio);
  }
  if (ratios.empty()) return summary_of(verdict);
  const auto [least, most] = std::ranges::minmax(ratios);
  return fmt::format("{}×, {}", format_range({least, most}), summary_of(verdict));
}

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

std::string device_of(const Run& run) { return run.title + (run.emulated ? "" : " (measured)"); }

std::string tally_of_claims(const Summary& summary, std::optional<size_t> run) {
  constexpr std::array kWords = {"held", "failed", "not shown"};
  std::vector<std::string> parts;
  for (size_t standing = 0; standing < kWords.size(); ++standing) {
    const size_t count = summary.count_claims(static_cast<Standing>(standing), run);
    if (count > 0) parts.push_back(fmt::format("{} {}", count, kWords.at(standing)));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

void add_claims(Document& document, const Summary& summary) {
  size_t left_out = 0;
  for (const JudgedClaim& judged : summary.claims) {
    if (!judged.claim->pairs.empty() && std::ranges::none_of(judged.verdicts, was_run)) {
      ++left_out;
      continue;
    }
    document.paragraph(
        fmt::format("{}: {} {}", judged.experiment, judged.claim->says, terms_of(*judged.claim)));
    document.table(evidence_table(judged, summary.comparison));
    document.bullets(notes_on(judged, summary.comparison));
  }
  if (left_out > 0) {
    document.paragraph(
        fmt::format("Not shown: {} whose cases were not run.", plural(left_out, "claim")));
  }
}

TextTable verdicts_table(const Summary& summary, std::span<const std::string> experiments) {
  std::vector<TextTable::Column> columns = {{"Experiment"}, {"Claim"}, {"Premises"}, {"Published"}};
  std::vector<std::string> tally = {"all", plural(summary.claims.size(), "claim"), "", ""};
  for (size_t run = 0; run < summary.runs.size(); ++run) {
    columns.push_back({device_of(*summary.runs[run].run)});
    tally.push_back(tally_of_claims(summary, run));
  }
  TextTable table(std::move(columns));
  std::map<std::string, size_t> numbers;
  for (const JudgedClaim& judged : summary.claims) {
    const std::string numbered =
        fmt::format("{}:{}", judged.experiment, ++numbers[judged.experiment]);
    const auto names_it = [&](const auto& name) {
      return name == judged.experiment || name == numbered;
    };
    if (!experiments.empty() && std::ranges::none_of(experiments, names_it)) continue;
    std::vector<std::string> row = {judged.experiment, judged.claim->says,
                                    fmt::format("{}", fmt::join(premises_of(*judged.claim), " ")),
                                    judged.claim->published};
    std::ranges::transform(judged.verdicts, std::back_inserter(row), verdict_cell);
    table.add_row(std::move(row));
  }
  if (!table.empty()) table.add_row(std::move(tally));
  return table;
}

nlohmann::ordered_json export_claims(const Summary& summary) {
  nlohmann::ordered_json claims = nlohmann::ordered_json::array();
  for (const JudgedClaim& judged : summary.claims) {
    nlohmann::ordered_json& json = claims.emplace_back();
    json["experiment"] = judged.experiment;
    json["says"] = judged.claim->says;
    json["test"] = describe_test(*judged.claim);
    json["premises"] = premises_of(*judged.claim);
    if (!judged.claim->published.empty()) json["published"] = judged.claim->published;
    json["notes"] = notes_on(judged, summary.comparison);
    for (const ClaimVerdict& verdict : judged.verdicts) {
      json["verdicts"].push_back(export_verdict(judged, verdict));
    }
  }
  return claims;
}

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
  const auto has_amounts = [](const Evidence& evidence) { return evidence.amounts.has_value(); };
  bool is_emulated = false;
  for (size_t at = 0; at < comparison.runs.size(); ++at) {
    is_emulated |= comparison.runs[at]->emulated &&
                   std::ranges::any_of(judged.verdicts[at].evidence, has_amounts);
  }
  std::vector<std::string> notes;
  if (is_emulated && !judged.claim->emulator.empty()) {
    notes.push_back("An emulated verdict rests on the emulator's design. " +
                    judged.claim->emulator);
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
