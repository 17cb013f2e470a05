#include "bench/views/claim_text.h"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/claim_words.h"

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

std::string evidence_lines(const JudgedClaim& judged, const ClaimVerdict& verdict) {
  std::string text;
  if (!was_run(verdict)) return text;
  for (size_t pair = 0; pair < verdict.evidence.size(); ++pair) {
    const Evidence& evidence = verdict.evidence[pair];
    const PairWords words = words_for(*judged.claim, evidence);
    const char* separator = words.figures.empty() || words.remark.empty() ? "" : "; ";
    text += fmt::format("    {:<9}  {}\n               {}\n", standing_name(evidence.standing),
                        printable(describe_pair(judged, pair)),
                        printable(words.figures + separator + words.remark));
  }
  return text;
}

std::string device_of(const Run& run) { return run.title + (run.emulated ? "" : " (measured)"); }

TextTable evidence_table(const JudgedClaim& judged, const Comparison& comparison) {
  using enum TextTable::Align;
  TextTable table({{"Case against rival"},
                   {"Device"},
                   {"Verdict"},
                   {"Case", kRight},
                   {"Rival", kRight},
                   {"Ratio", kRight},
                   {"Interval"},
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

}  // namespace

std::string claims_text(const Comparison& comparison) {
  std::string text;
  size_t left_out = 0;
  for (const JudgedClaim& judged : judge_claims(comparison)) {
    if (!judged.claim->pairs.empty() && std::ranges::none_of(judged.verdicts, was_run)) {
      ++left_out;
      continue;
    }
    text += fmt::format("{}: {}\n  {}\n", printable(judged.experiment),
                        printable(judged.claim->says), printable(terms_of(*judged.claim)));
    for (size_t run = 0; run < comparison.runs.size(); ++run) {
      const ClaimVerdict& verdict = judged.verdicts[run];
      text += fmt::format("  On {}: {}\n{}", printable(comparison.runs[run]->title),
                          summary_of(verdict), evidence_lines(judged, verdict));
    }
    for (const std::string& note : notes_on(judged, comparison)) {
      text += fmt::format("  {}\n", printable(note));
    }
    text += '\n';
  }
  if (left_out == 0) return text;
  return text +
         fmt::format("Not shown: {} whose cases were not run.\n\n", plural(left_out, "claim"));
}

std::string claims_markdown(const Comparison& comparison) {
  std::string text;
  for (const JudgedClaim& judged : judge_claims(comparison)) {
    text +=
        fmt::format("**{}: {}** {}\n\n{}\n", escape_markdown(judged.experiment),
                    escape_markdown(judged.claim->says), escape_markdown(terms_of(*judged.claim)),
                    evidence_table(judged, comparison).markdown());
    for (const std::string& note : notes_on(judged, comparison)) {
      text += escape_markdown(note) + "\n\n";
    }
  }
  return text;
}

std::string verdicts_markdown(const Comparison& comparison) {
  std::vector<TextTable::Column> columns = {{"Experiment"}, {"Claim"}, {"In"}};
  for (const Run* run : comparison.runs) {
    columns.push_back({device_of(*run)});
  }
  TextTable table(std::move(columns));
  for (const JudgedClaim& judged : judge_claims(comparison)) {
    const bool has_notes = !notes_on(judged, comparison).empty();
    std::vector<std::string> row = {judged.experiment, judged.claim->says,
                                    std::string(judged.claim->measure_name())};
    for (size_t run = 0; run < comparison.runs.size(); ++run) {
      const bool has_note = comparison.runs[run]->emulated && has_notes;
      row.push_back(summary_of(judged.verdicts[run]) + (has_note ? " (see its note)" : ""));
    }
    table.add_row(std::move(row));
  }
  return table.empty() ? "" : table.markdown() + '\n';
}

nlohmann::ordered_json export_claims(const Comparison& comparison) {
  nlohmann::ordered_json claims = nlohmann::ordered_json::array();
  for (const JudgedClaim& judged : judge_claims(comparison)) {
    nlohmann::ordered_json& json = claims.emplace_back();
    json["experiment"] = judged.experiment;
    json["says"] = judged.claim->says;
    json["test"] = describe_test(*judged.claim);
    json["premises"] = premises_of(*judged.claim);
    if (!judged.claim->published.empty()) json["published"] = judged.claim->published;
    json["notes"] = notes_on(judged, comparison);
    for (const ClaimVerdict& verdict : judged.verdicts) {
      json["verdicts"].push_back(export_verdict(judged, verdict));
    }
  }
  return claims;
}

}  // namespace joinbench::bench
