#include "bench/run/result_text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

#include <nlohmann/json.hpp>

#include "bench/cli/version.h"
#include "bench/probe/profile_json.h"
#include "bench/results/claim_json.h"
#include "bench/results/rule.h"
#include "bench/results/statistics.h"
#include "bench/run/entry.h"
#include "io/device/machine.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

// Each level also leaves out what the ones before it do.
enum class Detail { kAll, kNoAggregates, kNoPercentiles, kLeanRepetitions, kNoTraces, kNoPhases };

constexpr auto kOmissions = std::to_array(
    {"aggregates", "percentiles of phases", "details of later repetitions", "traces", "phases"});

// The repetitions of each case that always have entries of their own.
constexpr size_t kNeverFolded = 5;

constexpr size_t kHopelessBytes = 4 * kResultLimitBytes;

Json build_json() {
  const BuildInfo& build = build_info();
  Json json;
  json["version"] = build.version;
  if (*build.commit != '\0') json["commit"] = build.commit;
  json["compiler"] = build.compiler;
  json["type"] = build.type;
  return json;
}

Json cpu_json(const io::Machine& machine) {
  Json json;
  json["model"] = machine.cpu_model;
  if (machine.logical_cpus > 0) json["logical_cpus"] = machine.logical_cpus;
  if (machine.memory_bytes) json["memory_bytes"] = *machine.memory_bytes;
  if (machine.virtual_machine) json["virtual_machine"] = *machine.virtual_machine;
  return json;
}

Json topology_json(const io::Topology& topology) {
  Json json;
  if (topology.packages > 0) json["packages"] = topology.packages;
  if (topology.numa_nodes > 0) json["numa_nodes"] = topology.numa_nodes;
  if (topology.cores > 0) json["cores"] = topology.cores;
  if (topology.core_kinds > 1) json["core_kinds"] = topology.core_kinds;
  for (const io::Cache& cache : topology.caches) {
    Json& each = json["caches"].emplace_back();
    each["level"] = cache.level;
    each["size_bytes"] = cache.bytes;
    each["count"] = cache.count;
  }
  json["placement"] = topology.placement_name;
  return json;
}

Json experiment_json(const workloads::Experiment& experiment) {
  Json json;
  json["name"] = experiment.name;
  if (!experiment.title.empty()) json["title"] = experiment.title;
  if (!experiment.claim.empty()) json["claim"] = experiment.claim;
  if (const auto& figure = experiment.figure) {
    json["figure"]["x"] = figure->x;
    json["figure"]["y"] = figure->y;
    if (!figure->y_parameter.empty()) json["figure"]["y_parameter"] = figure->y_parameter;
  }
  for (const workloads::Claim& claim : experiment.claims) {
    json["claims"].push_back(claim_json(claim));
  }
  return json;
}

Json workload_json(const workloads::Workload& workload) {
  Json json;
  json["name"] = workload.name;
  json["seed"] = workload.seed;
  json["scale"] = workload.scale;
  json["fingerprint"] = workload.fingerprint;
  if (!workload.claim.empty()) json["claim"] = workload.claim;
  for (const workloads::Experiment& experiment : workload.experiments) {
    json["experiments"].push_back(experiment_json(experiment));
  }
  return json;
}

Json control_json(const RunRecord& run) {
  const Effort::Control& control = run.effort.control;
  Json json;
  json["name"] = control.name;
  json["rounds"] = control.rounds;
  json["seconds"] = control.seconds;
  Figures original{.values = {}, .group = 0};
  for (const CaseRecord& record : run.cases) {
    if (record.spec->name != control.name) continue;
    for (const Repetition& repetition : record.repetitions) {
      original.values.push_back(repetition.seconds);
      original.rounds.push_back(repetition.slot.round);
    }
  }
  if (const auto noise = typical_gap({control.seconds, 0, control.rounds}, original)) {
    json["noise"] = rounded(*noise);
  }
  return json;
}

Json evidence_json(const RunRecord& run) {
  const Effort& effort = run.effort;
  Json json;
  json["comparisons"] = effort.comparisons;
  if (effort.budget_seconds) {
    json["budget_seconds"] = *effort.budget_seconds;
    json["spent_seconds"] = rounded(effort.spent_seconds);
  }
  if (!effort.control.name.empty()) json["control"] = control_json(run);
  if (!effort.alternated.empty()) json["alternated"] = effort.alternated;
  return json;
}

double mean(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double standard_deviation(const std::vector<double>& values) {
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) {
    squares += (value - centre) * (value - centre);
  }
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

void add_aggregates(const CaseRecord& record, std::vector<std::string>& lines) {
  using Statistic = std::function<double(const std::vector<double>&)>;
  static const auto kStatistics = std::to_array<std::pair<const char*, Statistic>>(
      {{"mean", mean}, {"median", median}, {"stddev", standard_deviation}});
  std::vector<double> seconds;
  std::vector<double> cpu_seconds;
  for (const Repetition& repetition : record.repetitions) {
    seconds.push_back(repetition.seconds);
    cpu_seconds.push_back(repetition.cpu_seconds);
  }
  if (seconds.size() < 2) return;
  for (const auto& [name, statistic] : kStatistics) {
    Json json;
    json["name"] = record.spec->name + "_" + name;
    json["run_name"] = record.spec->name;
    json["run_type"] = "aggregate";
    json["aggregate_name"] = name;
    json["iterations"] = seconds.size();
    json["real_time"] = rounded(statistic(seconds));
    json["cpu_time"] = rounded(statistic(cpu_seconds));
    json["time_unit"] = "s";
    lines.push_back(json_text(json));
  }
}

// The first repetition keeps these, and no comparison needs them.
void make_lean(Json& entry) {
  for (const char* key :
       {"details", "checksum", "first_row_seconds", "index_build_seconds", "device_read_bytes",
        "device_write_bytes", "device_busy_seconds", "medium_seconds", "stalled_seconds",
        "idle_seconds", "registered_io_bytes", "decoy_bytes"}) {
    entry.erase(key);
  }
  if (!entry.contains("random_requests")) return;
  for (const char* key :
       {"file_sequential_requests", "file_skip_requests", "file_random_requests"}) {
    entry.erase(key);
  }
}

std::string entry_text(const Repetition& repetition, bool first, Detail detail) {
  if (detail < (first ? Detail::kNoPercentiles : Detail::kLeanRepetitions)) return repetition.json;
  Json entry = Json::parse(repetition.json);
  if (!first) make_lean(entry);
  if (detail >= Detail::kNoTraces) entry.erase("trace");
  if (detail >= Detail::kNoPhases) entry.erase("phases");
  if (!entry.contains("phases")) return json_text(entry);
  for (Json& phase : entry["phases"]) {
    for (const char* key : {"request_bytes", "seek_bytes", "latency_seconds"}) {
      phase.erase(key);
    }
  }
  return json_text(entry);
}

Json folded_json(std::span<const Repetition> repetitions) {
  Json json;
  std::optional<double> scale;
  for (const Repetition& repetition : repetitions) {
    json["rounds"].push_back(repetition.slot.round);
    json["seconds"].push_back(repetition.seconds);
    json["cpu_seconds"].push_back(repetition.cpu_seconds);
    if (repetition.disturbed) json["disturbed_rounds"].push_back(repetition.slot.round);
    if (repetition.cache_served) json["cache_served"] = true;
    if (repetition.stalled) json["stalled_rounds"].push_back(repetition.slot.round);
    scale = std::max(scale, repetition.scale_to_avoid_cache);
  }
  if (scale) json["scale_to_avoid_cache"] = *scale;
  return json;
}

// Once a repetition has lost its entry, it and all after it stay folded.
size_t count_entries(const CaseRecord& record, bool folds) {
  size_t count = 0;
  for (const Repetition& repetition : record.repetitions) {
    if (repetition.json.empty() || (folds && may_fold(record, count))) break;
    ++count;
  }
  return count;
}

bool is_folded(const RunRecord& run, bool folds) {
  return std::any_of(run.cases.begin(), run.cases.end(), [&](const CaseRecord& record) {
    return count_entries(record, folds) < record.repetitions.size();
  });
}

void add_entries(const CaseRecord& record, Detail detail, bool folds,
                 std::vector<std::string>& lines) {
  const size_t count = count_entries(record, folds);
  for (size_t i = 0; i < count; ++i) {
    lines.push_back(entry_text(record.repetitions[i], i == 0, detail));
  }
  if (count == record.repetitions.size()) return;
  Json last = Json::parse(lines.back());
  last["more_repetitions"] = folded_json(std::span(record.repetitions).subspan(count));
  lines.back() = json_text(last);
}

std::string unfinished_text(const CaseRecord& record) {
  Json json;
  json["name"] = record.spec->name;
  json["status"] = name_of(record.unfinished->status);
  json["message"] = record.unfinished->message;
  json.update(case_json(*record.spec));
  if (!record.unfinished->is_failure()) {
    json["time_limit_seconds"] = record.unfinished->time_limit_seconds;
  }
  if (record.forecast) json["predicted_seconds"] = rounded(record.forecast->seconds);
  return json_text(json);
}

void append_lines(std::string& text, const std::vector<std::string>& lines) {
  // Growing by doubling would take three times the memory.
  constexpr size_t kSpareBytes = 64;
  size_t bytes = text.size() + kSpareBytes;
  for (const std::string& line : lines) {
    bytes += line.size() + 2;
  }
  text.reserve(bytes);
  for (const std::string& line : lines) {
    text += &line == &lines.front() ? "\n" : ",\n";
    text += line;
  }
  text += '\n';
}

std::string text_at(const RunRecord& run, Detail detail, bool folds) {
  Json context = context_json(run);
  if (is_folded(run, folds)) context["left_out"].push_back("entries of later repetitions");
  for (size_t level = 0; level < static_cast<size_t>(detail); ++level) {
    context["left_out"].push_back(kOmissions[level]);
  }
  std::vector<std::string> context_lines;
  for (const auto& [key, value] : context.items()) {
    context_lines.push_back(json_text(key) + ":" + json_text(value));
  }
  std::vector<std::string> entries;
  std::vector<std::string> unfinished;
  for (const CaseRecord& record : run.cases) {
    add_entries(record, detail, folds, entries);
    if (detail == Detail::kAll) add_aggregates(record, entries);
    if (record.unfinished) unfinished.push_back(unfinished_text(record));
  }

  std::string text = "{\"context\":{";
  append_lines(text, context_lines);
  text += "},\n\"benchmarks\":[";
  append_lines(text, entries);
  text += "],\n\"unfinished\":[";
  append_lines(text, unfinished);
  text += "]}\n";
  return text;
}

std::optional<std::string> fitting_text(const RunRecord& run, Detail least, bool folds) {
  for (size_t level = 0; level <= static_cast<size_t>(least); ++level) {
    std::string text = text_at(run, static_cast<Detail>(level), folds);
    if (text.size() < kResultLimitBytes) return text;
    if (text.size() > kHopelessBytes) break;
  }
  return std::nullopt;
}

}  // namespace

std::string result_text(const RunRecord& run) {
  // Folding costs a reader less than losing the traces does.
  if (is_folded(run, /*folds=*/true) && !is_folded(run, /*folds=*/false)) {
    if (auto text = fitting_text(run, Detail::kLeanRepetitions, /*folds=*/false)) return *text;
  }
  if (auto text = fitting_text(run, Detail::kNoPhases, /*folds=*/true)) return *text;
  // Detail is not given up for a file that is too large to commit in any case.
  return text_at(run, Detail::kAll, /*folds=*/true);
}

bool may_fold(const CaseRecord& record, size_t index) {
  return record.spec->repetitions_are_auto && index >= kNeverFolded;
}

Json context_json(const RunRecord& run) {
  const io::Machine machine = io::describe_machine();
  Json json;
  json["format_version"] = kResultFormatVersion;
  json["date"] = run.date;
  json["label"] = run.target.label;
  json["machine"] = run.machine;
  json["provenance"] = run.emulated() ? "emulated" : "measured";
  json["partial"] = run.partial();
  json["build"] = build_json();
  json["kernel"] = machine.kernel;
  json["cpu"] = cpu_json(machine);
  json["topology"] = topology_json(run.target.topology);
  json["filesystem"] = filesystem_json(run.target);
  json["device"] = device_json(run.target.device);
  for (const Target& stripe : run.stripes) {
    Json& each = json["stripes"].emplace_back();
    each["label"] = stripe.label;
    each["filesystem"] = filesystem_json(stripe);
    each["device"] = device_json(stripe.device);
  }
  json["engine"] = engine_json(run.target.engine);
  if (run.registered_buffers) json["engine"]["registered_buffers"] = *run.registered_buffers;
  json["engine"]["queue_depth"] =
      run.target.engine.name == "sync" ? 1 : io::RuntimeConfig().queue_depth;
  json["device_profile"] = profile_json(run.profile);
  if (run.foreign_profile) json["foreign_profile"] = true;
  json["workload"] = workload_json(*run.workload);
  if (!run.filter.empty()) json["workload"]["filtered"] = true;
  json["evidence"] = evidence_json(run);
  json["warnings"] = run.warnings;
  return json;
}

const char* name_of(Unfinished::Status status) {
  constexpr auto kNames = std::to_array({"timed_out", "skipped", "failed", "wrong_answer"});
  return kNames[static_cast<size_t>(status)];
}

}  // namespace joinbench::bench
