// From a result file to a Run.
#include <algorithm>
#include <map>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/results/claim_json.h"
#include "bench/results/entry.h"
#include "bench/results/files.h"
#include "bench/results/json_file.h"
#include "io/error.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using Status = Case::Status;

const Json& member(const Json& object, const char* key) {
  static const Json absent;
  return object.contains(key) ? object.at(key) : absent;
}

std::string text(const Json& object, const char* key) {
  return object.contains(key) ? object.at(key).get<std::string>() : "";
}

std::optional<double> number(const Json& object, const char* key) {
  if (!object.contains(key)) return std::nullopt;
  return object.at(key).get<double>();
}

bool is_set(const Json& object, const char* key) { return member(object, key) == true; }

void add_repetition(Case& a_case, Json entry) {
  const Json lists = member(entry, "more_repetitions");
  std::vector<Repetition>& all = a_case.repetitions;
  all.push_back(repetition_from(std::move(entry)));
  if (all.back().verified != true) {
    a_case.status = Status::kWrongAnswer;
    a_case.message = "its answer was not verified";
  } else if (all.back().rows_out != all.front().rows_out) {
    a_case.status = Status::kWrongAnswer;
    a_case.message = "its repetitions disagree on the number of rows";
  } else if (!all.back().checksum.empty() && all.back().checksum != all.front().checksum) {
    a_case.status = Status::kWrongAnswer;
    a_case.message = "its repetitions disagree on the checksum";
  }
  if (lists.is_null()) return;
  const std::vector<Repetition> more = unfold(lists, all.back());
  all.insert(all.end(), more.begin(), more.end());
}

void add_unfinished(Case& a_case, const Json& entry) {
  if (entry.at("status") == status_name(Status::kFailed) && !a_case.repetitions.empty()) {
    a_case.failure = entry.value("message", "it failed");
    return;
  }
  for (const Status status :
       {Status::kTimedOut, Status::kSkipped, Status::kFailed, Status::kWrongAnswer}) {
    if (entry.at("status") == status_name(status)) a_case.status = std::max(a_case.status, status);
  }
  a_case.message = text(entry, "message");
  a_case.time_limit_seconds = number(entry, "time_limit_seconds");
  a_case.forecast_seconds = number(entry, "predicted_seconds");
}

void read_cases(Json& document, Run& run) {
  std::map<std::string, size_t> positions;
  const auto case_of = [&](const Json& entry) -> Case& {
    const auto [found, is_new] = positions.emplace(text(entry, "name"), run.cases.size());
    if (is_new) run.cases.emplace_back(case_from(entry)).may_be_cached = run.cached;
    return run.cases[found->second];
  };
  for (Json& entry : document.at("benchmarks")) {
    if (text(entry, "run_type") != "iteration") continue;
    Case& a_case = case_of(entry);
    add_repetition(a_case, std::move(entry));
  }
  for (const Json& entry : member(document, "unfinished")) {
    add_unfinished(case_of(entry), entry);
  }
  for (const Json& entry : member(document, "time_outs")) {
    const auto found = positions.find(text(entry, "name"));
    if (found == positions.end()) continue;
    Case& a_case = run.cases[found->second];
    a_case.time_outs.push_back(time_out_from(entry));
    if (a_case.status > Status::kTimedOut) continue;
    a_case.time_limit_seconds = a_case.time_outs.back().seconds;
  }
}

void read_workload(const Json& workload, Run& run) {
  run.workload = text(workload, "name");
  run.fingerprint = text(workload, "fingerprint");
  run.seed = workload.value("seed", uint64_t{0});
  run.scale = workload.value("scale", 1.0);
  run.filtered = is_set(workload, "filtered");
  run.claim = text(workload, "claim");
  const std::vector<workloads::Claim> present_claims = suite_claims(run);
  for (const Json& source : member(workload, "experiments")) {
    workloads::Experiment experiment{text(source, "name"), text(source, "title"),
                                     text(source, "claim")};
    if (source.contains("figure")) {
      const Json& figure = source.at("figure");
      experiment.figure = {text(figure, "x"), figure.value("y", "seconds"),
                           text(figure, "y_parameter")};
    }
    for (const Json& claim : member(source, "claims")) {
      experiment.claims.push_back(claim_from(claim, present_claims));
    }
    run.experiments.push_back(std::move(experiment));
  }
}

void read_evidence(const Json& evidence, Run& run) {
  run.comparisons = io::saturated(number(evidence, "comparisons").value_or(0));
  run.budget_seconds = number(evidence, "budget_seconds");
  run.spent_seconds = number(evidence, "spent_seconds").value_or(0);
  if (evidence.contains("alternated")) evidence.at("alternated").get_to(run.alternated);
  const Json& control = member(evidence, "control");
  if (control.is_null() || control.at("rounds").size() != control.at("seconds").size()) return;
  run.control = {.name = text(control, "name"), .seconds = control.at("seconds")};
  for (const Json& round : control.at("rounds")) {
    run.control.rounds.push_back(io::saturated(round));
  }
}

void read_warnings(const Json& context, Run& run) {
  const Json& texts = member(context, "warnings");
  const Json& codes = member(context, "warning_codes");
  for (size_t i = 0; i < texts.size(); ++i) {
    run.warnings.push_back(
        warning_from(texts[i], codes.size() == texts.size() ? codes[i] : Json()));
  }
}

void read_circumstances(const Json& json, Context& context) {
  const Json& build = json.at("build");
  context.machine = text(json, "machine");
  context.date = text(json, "date");
  context.build = fmt::format("{} {} ({}, {})", text(build, "version"), text(build, "commit"),
                              text(build, "compiler"), text(build, "type"));
  context.engine = text(json.at("engine"), "name");
  context.cpu_model = text(member(json, "cpu"), "model");
}

}  // namespace

Json read_validated(const fs::path& path) {
  Json document = read_json_file(path);
  const Json& version =
      member(document.contains("context") ? document.at("context") : document, "format_version");
  if (version.is_number() && version > 1) {
    throw io::UsageError(fmt::format("{}: format_version {} needs a newer joinbench", path.string(),
                                     version.dump()));
  }
  if (const std::optional<std::string> violation = schema_violation(document)) {
    throw io::UsageError(fmt::format("{}: not as `joinbench run` or `probe` writes it: {}",
                                     path.string(), *violation));
  }
  return document;
}

Context context_from(Json json, bool is_probe) {
  const Json& device = member(json, "device");
  const Json& profile = json.at("device_profile");
  Context context{
      .label = text(json, "label"),
      .emulated = text(json, "provenance") == "emulated",
      .cached = is_set(member(json, "filesystem"), "cached"),
      .memory_backed = is_set(device, "memory_backed"),
      .foreign_profile = is_set(json, "foreign_profile"),
      .device_model = text(device, "model"),
      .sequential_read_bytes_per_second = profile.at("sequential_read_bytes_per_second"),
      .sequential_write_bytes_per_second = profile.at("sequential_write_bytes_per_second"),
      .random_read_seconds = profile.at("random_read_seconds"),
      .seek_bound = is_set(profile, "seek_bound")};
  if (const std::optional<double> bytes = number(device, "size_bytes")) {
    context.device_size = io::format_size(io::saturated(*bytes));
  }
  if (!is_probe) read_circumstances(json, context);
  context.json = std::make_shared<const Json>(std::move(json));
  return context;
}

Run run_from(const fs::path& path, Json document) {
  const bool is_probe = document.contains("device_profile");
  Run run{context_from(std::move(is_probe ? document : document.at("context")), is_probe), path};
  if (is_probe) return run;
  const Json& context = *run.json;
  run.partial = is_set(context, "partial");
  if (context.at("engine").contains("registered_buffers")) {
    run.registered_buffers = is_set(context.at("engine"), "registered_buffers");
  }
  run.resumed = context.value("resumed", run.resumed);
  run.readings = readings_from(member(context, "readings"));
  if (context.contains("soaking")) run.soaking = soaking_from(context.at("soaking"));
  read_warnings(context, run);
  read_workload(context.at("workload"), run);
  read_cases(document, run);
  read_evidence(member(context, "evidence"), run);
  return run;
}

Run read_run(const fs::path& path) { return run_from(path, read_validated(path)); }

}  // namespace joinbench::bench
