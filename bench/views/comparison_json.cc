#include "bench/views/comparison_json.h"

#include <nlohmann/json.hpp>

#include "bench/results/statistics.h"
#include "bench/views/claim_text.h"
#include "bench/views/conclusion.h"
#include "bench/views/findings.h"
#include "bench/views/phrases.h"
#include "bench/views/warnings.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

Json export_run(const Run& run) {
  Json json;
  json["title"] = run.title;
  json["device"] = run.device;
  json["label"] = run.label;
  json["machine"] = run.machine;
  json["provenance"] = run.provenance();
  json["device_state"] = state_name(run.state);
  json["file"] = run.path.filename().string();
  json["date"] = run.date;
  json["build"] = run.build;
  json["engine"] = run.engine;
  return json;
}

Json export_case(const Case& a_case, const std::string& contender) {
  Json json;
  json["contender"] = contender;
  json["name"] = a_case.name;
  json["status"] = status_name(a_case.status);
  if (!a_case.message.empty()) json["message"] = a_case.message;
  if (a_case.time_limit_seconds) json["time_limit_seconds"] = *a_case.time_limit_seconds;
  if (a_case.predicted_seconds()) json["predicted_seconds"] = *a_case.predicted_seconds();
  if (!a_case.timed()) return json;
  json["median_seconds"] = a_case.median_seconds();
  json["repetitions"] = a_case.seconds().size();
  if (a_case.count_time_outs() > 0) json["time_outs"] = a_case.count_time_outs();
  if (const std::optional<Interval> interval = median_interval(a_case.seconds())) {
    json["low_seconds"] = interval->low;
    json["high_seconds"] = interval->high;
    json["confidence"] = interval->confidence;
  }
  if (!a_case.first().chosen_algorithm.empty())
    json["chosen_algorithm"] = a_case.first().chosen_algorithm;
  if (a_case.disturbed()) json["disturbed"] = true;
  if (a_case.stalled()) json["stalled"] = true;
  if (a_case.cache_served()) json["cache_served"] = true;
  if (a_case.scale_to_avoid_cache()) json["scale_to_avoid_cache"] = *a_case.scale_to_avoid_cache();
  if (!a_case.bound().empty()) json["bound"] = a_case.bound();
  return json;
}

Json export_race(const Experiment& experiment, const Setting& setting, size_t run) {
  const Race& race = setting.races[run];
  Json json;
  json["verdict"] = verdict_name(race.verdict.kind);
  json["summary"] = describe(race.verdict, experiment.contenders);
  json["leaders"] = Json::array();
  for (const size_t leader : race.verdict.leaders) {
    json["leaders"].push_back(experiment.contenders[leader]);
  }
  if (race.verdict.kind == Verdict::Kind::kWinner) json["winner"] = json["leaders"].front();
  if (race.verdict.margin) json["margin"] = *race.verdict.margin;
  if (race.verdict.bound) json["leaders_within"] = *race.verdict.bound;
  if (race.verdict.answers_differ) json["answers_differ"] = true;
  json["cases"] = Json::array();
  for (size_t i = 0; i < race.cases.size(); ++i) {
    if (race.cases[i] == nullptr) continue;
    Json a_case = export_case(*race.cases[i], experiment.contenders[i]);
    if (const std::optional<Ratio> ratio = ratio_to_first(setting, run, i)) {
      a_case["ratio_to_first"] = ratio->value;
      a_case["against_first"] = difference_name(ratio->difference);
    }
    json["cases"].push_back(std::move(a_case));
  }
  return json;
}

Json export_setting(const Comparison& comparison, const Experiment& experiment,
                    const Setting& setting) {
  Json json;
  json["label"] = setting.label();
  json["parameters"] = Json::object();
  for (const workloads::Parameter& parameter : setting.parameters) {
    json["parameters"][parameter.key]["text"] = parameter.text;
    if (parameter.value) json["parameters"][parameter.key]["value"] = *parameter.value;
  }
  json["winner_changes"] = setting.change_is_tested();
  if (setting.change) json["change"] = describe_change(comparison, experiment, setting);
  for (size_t run = 0; run < setting.races.size(); ++run) {
    json["runs"].push_back(export_race(experiment, setting, run));
  }
  return json;
}

Json export_experiment(const Comparison& comparison, const Experiment& experiment) {
  const workloads::Experiment& spec = experiment.spec;
  Json json;
  json["name"] = spec.name;
  if (!spec.title.empty()) json["title"] = spec.title;
  if (!spec.claim.empty()) json["claim"] = spec.claim;
  if (const std::optional<workloads::Figure>& figure = spec.figure) {
    json["figure"]["x"] = figure->x;
    json["figure"]["y"] = figure->y;
    if (!figure->y_parameter.empty()) json["figure"]["y_parameter"] = figure->y_parameter;
  }
  json["contenders"] = experiment.contenders;
  for (const Setting& setting : experiment.settings) {
    json["settings"].push_back(export_setting(comparison, experiment, setting));
  }
  return json;
}

Json export_conclusion(const Conclusion& conclusion) {
  Json json;
  json["summary"] = conclusion.summary;
  json["changes"] = conclusion.changes;
  json["choices"] = conclusion.choices;
  json["exceptions"] = conclusion.exceptions;
  json["gists"] = conclusion.gists;
  json["speeds"] = conclusion.speeds;
  json["limits"] = conclusion.limits;
  json["controls"] = conclusion.controls;
  json["doubts"] = conclusion.doubts;
  return json;
}

}  // namespace

Json export_comparison(const Comparison& comparison) {
  Json json;
  json["workload"] = comparison.workload;
  if (!comparison.runs.front()->claim.empty()) json["claim"] = comparison.runs.front()->claim;
  json["conclusion"] = export_conclusion(conclude(comparison));
  json["findings"] = findings(comparison);
  json["warnings"] = warnings_of(comparison);
  for (const Run* run : comparison.runs) {
    json["runs"].push_back(export_run(*run));
  }
  json["claims"] = export_claims(comparison);
  json["experiments"] = Json::array();
  for (const Experiment& experiment : comparison.experiments) {
    json["experiments"].push_back(export_experiment(comparison, experiment));
  }
  return json;
}

}  // namespace joinbench::bench
