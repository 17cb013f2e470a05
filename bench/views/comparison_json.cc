// A summary as JSON: the output of `compare --format json`, and the data of the report.
#include <algorithm>
#include <array>
#include <cmath>

#include <nlohmann/json.hpp>

#include "bench/results/entry.h"
#include "bench/summary/columns.h"
#include "bench/views/claim_text.h"
#include "bench/views/conclusion.h"
#include "bench/views/exports.h"
#include "bench/views/phrases.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

const char* purpose_name(Purpose purpose) {
  constexpr std::array kNames = {"whole_tables", "look_ups", "batches"};
  return kNames.at(static_cast<size_t>(purpose));
}

Json export_names(const Experiment& experiment, std::span<const size_t> contenders) {
  return workloads::mapped(contenders,
                           [&](size_t each) { return experiment.contenders[each].name(); });
}

Json export_recommendation(const Decision& decision, const Recommendation& recommendation) {
  constexpr std::array kKinds = {"join", "options", "variant", "untested"};
  Json json;
  json["about"] = kKinds.at(static_cast<size_t>(decision.kind));
  json["purpose"] = purpose_name(decision.purpose);
  json["use"] = workloads::mapped(recommendation.contenders, &Contender::name);
  for (const Contest& contest : recommendation.contests) {
    json["settings"].push_back(
        {{"experiment", contest.experiment->spec.name}, {"label", contest.setting->label()}});
  }
  for (const Rival& rival : recommendation.rivals) {
    json["rivals"].push_back({{"contender", rival.contender.name()},
                              {"settings", rival.contests},
                              {"least", rival.time.least},
                              {"most", rival.time.most}});
  }
  return json;
}

Json export_run(const RunSummary& summary) {
  const Run& run = *summary.run;
  Json json = {{"title", run.title},
               {"device", run.device},
               {"label", run.label},
               {"machine", run.machine},
               {"provenance", run.provenance()},
               {"device_state", state_name(run.state)},
               {"file", run.path.filename().string()},
               {"date", run.date},
               {"build", run.build},
               {"engine", run.engine},
               {"scale", run.scale}};
  for (const Decision& decision : summary.decisions) {
    for (const Recommendation& recommendation : decision.recommendations) {
      json["recommendations"].push_back(export_recommendation(decision, recommendation));
    }
  }
  return json;
}

Json export_slowdown(const Slowdown& slowdown) {
  Json json = {{"slower", slowdown.slower->title},
               {"faster", slowdown.faster->title},
               {"purpose", purpose_name(slowdown.purpose)},
               {"difference", difference_name(slowdown.difference)},
               {"typical", slowdown.typical},
               {"least", slowdown.range.least},
               {"most", slowdown.range.most}};
  if (!slowdown.database.empty()) json["database"] = slowdown.database;
  return json;
}

Json export_case(const CaseRow& row) {
  Json json;
  for (const CaseColumn& column : case_columns()) {
    const CellValue value = column.value(row);
    if (const auto* text = std::get_if<std::string>(&value)) json[column.key] = *text;
    if (value == CellValue(true)) json[column.key] = true;
    const auto* figure = std::get_if<double>(&value);
    if (figure == nullptr || (*figure == 0 && column.unit == Unit::kNumber)) continue;
    const bool is_whole = (column.unit == Unit::kNumber || column.unit == Unit::kBytes) &&
                          *figure == std::floor(*figure) && *figure >= 0 && *figure < 0x1p63;
    json[column.key] = is_whole ? Json(static_cast<uint64_t>(*figure)) : Json(*figure);
  }
  json["algorithm"] = row.a_case().algorithm;
  json["parameters"] = parameters_json(row.a_case().parameters);
  for (const workloads::Parameter& choice : row.experiment.contenders[row.contender].choices) {
    json["parameters"][choice.key]["choice"] = choice_name(choice);
  }
  return json;
}

Json export_race(const Experiment& experiment, const Setting& setting, const Race& race) {
  const Verdict& verdict = race.verdict;
  Json json;
  json["verdict"] = verdict_name(verdict.kind);
  json["summary"] = describe(verdict, experiment);
  json["leaders"] = export_names(experiment, verdict.leaders);
  json["standings"] = export_names(experiment, race.standings());
  if (verdict.kind == Verdict::Kind::kWinner) json["winner"] = json["leaders"].front();
  if (verdict.margin) json["margin"] = *verdict.margin;
  if (verdict.bound) json["leaders_within"] = *verdict.bound;
  if (verdict.answers_differ) json["answers_differ"] = true;
  json["cases"] = Json::array();
  for (size_t i = 0; i < race.cases.size(); ++i) {
    if (race.cases[i] != nullptr)
      json["cases"].push_back(export_case({experiment, setting, race, i}));
  }
  return json;
}

Json export_experiment(const Experiment& experiment) {
  Json json = experiment_json(experiment.spec);
  json["contenders"] = workloads::mapped(experiment.contenders, &Contender::name);
  for (const Setting& setting : experiment.settings) {
    Json& each = json["settings"].emplace_back();
    each["label"] = setting.label();
    each["parameters"] = parameters_json(setting.parameters);
    each["winner_changes"] = setting.change_is_tested();
    if (setting.change) each["change"] = describe_change(experiment, setting);
    for (const Race& race : setting.races) {
      each["runs"].push_back(export_race(experiment, setting, race));
    }
  }
  return json;
}

}  // namespace

Json export_summary(const Summary& summary) {
  const Comparison& comparison = summary.comparison;
  const Conclusion told = conclude(summary);
  Json json;
  json["workload"] = comparison.workload;
  if (!comparison.runs.front()->claim.empty()) json["claim"] = comparison.runs.front()->claim;
  json["conclusion"] = {
      {"summary", told.summary},       {"changes", told.changes},   {"choices", told.choices},
      {"exceptions", told.exceptions}, {"gists", told.gists},       {"speeds", told.speeds},
      {"limits", told.limits},         {"controls", told.controls}, {"doubts", told.doubts}};
  json["findings"] = Json::array();
  json["warnings"] = Json::array();
  for (const auto* part :
       {&told.speeds, &told.new_winners, &told.choices, &told.limits, &told.model}) {
    std::ranges::copy(*part, std::back_inserter(json["findings"]));
  }
  for (const Doubt& doubt : summary.doubts) {
    if (doubt.is_warning()) json["warnings"].push_back(describe(doubt));
  }
  json["slowdowns"] = workloads::mapped(summary.slowdowns, export_slowdown);
  json["experiments"] = workloads::mapped(comparison.experiments, export_experiment);
  json["runs"] = workloads::mapped(summary.runs, export_run);
  json["claims"] = export_claims(summary);
  return json;
}

}  // namespace joinbench::bench
