#include "bench/results/export.h"

#include <nlohmann/json.hpp>

#include "bench/results/claims.h"
#include "bench/results/conclusion.h"
#include "bench/results/findings.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

Json export_run(const Run& run) {
  Json json;
  json["title"] = run.title;
  json["device"] = run.device;
  json["label"] = run.label;
  json["machine"] = run.machine;
  json["provenance"] = run.emulated ? "emulated" : "measured";
  json["file"] = run.path.filename().string();
  json["date"] = run.date;
  json["build"] = run.build;
  json["engine"] = run.engine;
  return json;
}

Json export_sample(const Sample& sample, const std::string& contender) {
  Json json;
  json["contender"] = contender;
  json["name"] = sample.name;
  json["status"] = status_name(sample.status);
  if (!sample.message.empty()) json["message"] = sample.message;
  if (sample.time_limit_seconds) json["time_limit_seconds"] = *sample.time_limit_seconds;
  if (sample.predicted_seconds) json["predicted_seconds"] = *sample.predicted_seconds;
  if (!sample.timed()) return json;
  json["median_seconds"] = sample.median_seconds();
  json["repetitions"] = sample.seconds.size();
  if (const std::optional<Interval> interval = median_interval(sample.seconds)) {
    json["low_seconds"] = interval->low;
    json["high_seconds"] = interval->high;
    json["confidence"] = interval->confidence;
  }
  if (!sample.chosen_algorithm.empty()) json["chosen_algorithm"] = sample.chosen_algorithm;
  if (sample.disturbed) json["disturbed"] = true;
  if (sample.stalled) json["stalled"] = true;
  if (sample.cache_served) json["cache_served"] = true;
  if (sample.scale_to_avoid_cache) json["scale_to_avoid_cache"] = *sample.scale_to_avoid_cache;
  if (!sample.bound().empty()) json["bound"] = sample.bound();
  return json;
}

Json export_race(const Contest& contest, const Setting& setting, size_t run) {
  const Race& race = setting.races[run];
  Json json;
  json["verdict"] = verdict_name(race.verdict.kind);
  json["summary"] = describe(race.verdict, contest.contenders);
  json["leaders"] = Json::array();
  for (const size_t leader : race.verdict.leaders) {
    json["leaders"].push_back(contest.contenders[leader]);
  }
  if (race.verdict.kind == Verdict::Kind::kWinner) json["winner"] = json["leaders"].front();
  if (race.verdict.margin) json["margin"] = *race.verdict.margin;
  json["cases"] = Json::array();
  for (size_t i = 0; i < race.samples.size(); ++i) {
    if (race.samples[i] == nullptr) continue;
    Json sample = export_sample(*race.samples[i], contest.contenders[i]);
    if (const std::optional<Ratio> ratio = ratio_to_first(setting, run, i)) {
      sample["ratio_to_first"] = ratio->value;
      sample["against_first"] = difference_name(ratio->difference);
    }
    json["cases"].push_back(std::move(sample));
  }
  return json;
}

Json export_setting(const Comparison& comparison, const Contest& contest, const Setting& setting) {
  Json json;
  json["label"] = setting.label();
  json["parameters"] = Json::object();
  for (const workloads::Parameter& parameter : setting.parameters) {
    json["parameters"][parameter.key]["text"] = parameter.text;
    if (parameter.value) json["parameters"][parameter.key]["value"] = *parameter.value;
  }
  json["winner_changes"] = setting.change_is_tested();
  if (setting.change) json["change"] = describe_change(comparison, contest, setting);
  for (size_t run = 0; run < setting.races.size(); ++run) {
    json["runs"].push_back(export_race(contest, setting, run));
  }
  return json;
}

Json export_contest(const Comparison& comparison, const Contest& contest) {
  const workloads::Experiment& experiment = contest.experiment;
  Json json;
  json["name"] = experiment.name;
  if (!experiment.title.empty()) json["title"] = experiment.title;
  if (!experiment.claim.empty()) json["claim"] = experiment.claim;
  if (const std::optional<workloads::Figure>& figure = experiment.figure) {
    json["figure"]["x"] = figure->x;
    json["figure"]["y"] = figure->y;
    if (!figure->y_parameter.empty()) json["figure"]["y_parameter"] = figure->y_parameter;
  }
  json["contenders"] = contest.contenders;
  for (const Setting& setting : contest.settings) {
    json["settings"].push_back(export_setting(comparison, contest, setting));
  }
  return json;
}

Json export_conclusion(const Conclusion& conclusion) {
  Json json;
  json["choices"] = conclusion.choices;
  json["exceptions"] = conclusion.exceptions;
  json["gists"] = conclusion.gists;
  json["speeds"] = conclusion.speeds;
  json["limits"] = conclusion.limits;
  json["controls"] = conclusion.controls;
  json["doubts"] = conclusion.doubts;
  return json;
}

Json export_verdict(const JudgedClaim& judged, const ClaimVerdict& verdict) {
  Json json;
  json["standing"] = standing_name(verdict.standing);
  json["summary"] = verdict.summary;
  json["evidence"] = Json::array();
  for (size_t pair = 0; pair < verdict.evidence.size(); ++pair) {
    const Evidence& evidence = verdict.evidence[pair];
    Json& each = json["evidence"].emplace_back();
    each["pair"] = judged.labels[pair];
    each["standing"] = standing_name(evidence.standing);
    if (evidence.ratio) each["ratio"] = *evidence.ratio;
    if (evidence.figures) each["figures"] = evidence.figures->sentence();
    if (!evidence.reason.empty()) each["reason"] = evidence.reason;
  }
  return json;
}

Json export_claim(const JudgedClaim& judged) {
  Json json;
  json["experiment"] = judged.experiment;
  json["says"] = judged.claim.says;
  json["test"] = judged.test;
  if (!judged.claim.published.empty()) json["published"] = judged.claim.published;
  json["notes"] = judged.notes;
  for (const ClaimVerdict& verdict : judged.verdicts) {
    json["verdicts"].push_back(export_verdict(judged, verdict));
  }
  return json;
}

}  // namespace

std::optional<Ratio> ratio_to_first(const Setting& setting, size_t run, size_t contender) {
  const Sample* first = setting.races.front().samples[contender];
  const Sample* sample = setting.races[run].samples[contender];
  if (run == 0 || !comparable(first, sample)) return std::nullopt;
  const Judgement judgement =
      judge_across(*setting.races[run].run, *sample, *setting.races.front().run, *first);
  const double of_medians = sample->median_seconds() / first->median_seconds();
  return Ratio{judgement.paired_rounds > 0 ? judgement.ratio : of_medians, judgement.difference};
}

Json export_comparison(const Comparison& comparison) {
  Json json;
  json["workload"] = comparison.workload;
  if (!comparison.runs.front()->claim.empty()) json["claim"] = comparison.runs.front()->claim;
  json["conclusion"] = export_conclusion(conclude(comparison));
  json["findings"] = findings(comparison);
  json["warnings"] = comparison.warnings;
  for (const Run* run : comparison.runs) {
    json["runs"].push_back(export_run(*run));
  }
  json["claims"] = Json::array();
  for (const JudgedClaim& judged : judge_claims(comparison)) {
    json["claims"].push_back(export_claim(judged));
  }
  json["experiments"] = Json::array();
  for (const Contest& contest : comparison.contests) {
    json["experiments"].push_back(export_contest(comparison, contest));
  }
  return json;
}

}  // namespace joinbench::bench
