#include "bench/views/claim_text.h"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "bench/output/format.h"
#include "bench/views/claim_words.h"
#include "bench/views/phrases.h"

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

}  // namespace joinbench::bench
