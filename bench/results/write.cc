#include "bench/results/write.h"

#include <algorithm>
#include <array>

#include <nlohmann/json.hpp>

#include "bench/results/claim_json.h"
#include "bench/results/entry.h"
#include "bench/results/json_file.h"
#include "bench/results/privacy.h"
#include "bench/results/statistics.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

using Lines = std::vector<std::string>;

// The repetitions of each case that always have entries of their own.
constexpr size_t kNeverFolded = 5;

Json workload_json(const Run& run) {
  Json json;
  json["name"] = run.workload;
  json["seed"] = run.seed;
  json["scale"] = run.scale;
  json["fingerprint"] = run.fingerprint;
  if (!run.claim.empty()) json["claim"] = run.claim;
  for (const workloads::Experiment& experiment : run.experiments) {
    Json& each = json["experiments"].emplace_back(experiment_json(experiment));
    if (!experiment.claims.empty())
      each["claims"] = workloads::mapped(experiment.claims, claim_json);
  }
  if (run.filtered) json["filtered"] = true;
  return json;
}

Json evidence_json(const Run& run) {
  Json json;
  json["comparisons"] = run.comparisons;
  if (run.budget_seconds) {
    json["budget_seconds"] = *run.budget_seconds;
    json["spent_seconds"] = rounded(run.spent_seconds);
  }
  if (const Control& control = run.control; !control.name.empty()) {
    json["control"]["name"] = control.name;
    json["control"]["rounds"] = control.rounds;
    json["control"]["seconds"] = control.seconds;
    if (control.noise) json["control"]["noise"] = rounded(*control.noise);
  }
  if (!run.alternated.empty()) json["alternated"] = run.alternated;
  return json;
}

Json context_json(const Run& run) {
  Json json = *run.json;
  json["partial"] = run.partial;
  if (run.registered_buffers) json["engine"]["registered_buffers"] = *run.registered_buffers;
  json["workload"] = workload_json(run);
  json["evidence"] = evidence_json(run);
  if (!run.resumed.empty()) json["resumed"] = run.resumed;
  if (!run.readings.empty()) json["readings"] = readings_json(run.readings);
  if (run.soaking) json["soaking"] = soaking_json(*run.soaking);
  json["warnings"] =
      workloads::mapped(run.warnings, [](const Warning& each) { return hide_paths(each.text); });
  json["warning_codes"] = workloads::mapped(run.warnings, warning_code_json);
  return json;
}

// Of the repetitions in the state that the device ended in.
void add_aggregates(const Case& a_case, Lines& lines) {
  using Statistic = double (*)(const std::vector<double>&);
  static const auto kStatistics = std::to_array<std::pair<const char*, Statistic>>(
      {{"mean", mean},
       {"median", [](const std::vector<double>& values) { return median(values); }},
       {"stddev", standard_deviation}});
  std::vector<double> seconds;
  std::vector<double> cpu_seconds;
  for (const Repetition& repetition : a_case.repetitions) {
    if (repetition.state() != a_case.state) continue;
    seconds.push_back(repetition.seconds);
    cpu_seconds.push_back(repetition.cpu_seconds.value_or(0));
  }
  if (seconds.size() < 2) return;
  for (const auto& [name, statistic] : kStatistics) {
    Json json;
    json["name"] = a_case.name + "_" + name;
    json["run_name"] = a_case.name;
    json["run_type"] = "aggregate";
    json["aggregate_name"] = name;
    json["iterations"] = seconds.size();
    json["real_time"] = rounded(statistic(seconds));
    json["cpu_time"] = rounded(statistic(cpu_seconds));
    json["time_unit"] = "s";
    lines.push_back(json_text(json));
  }
}

// Whether it is the case's first in its state of the device, which views take their details from.
bool is_first_in_state(const Case& a_case, const Repetition& repetition) {
  return &*std::ranges::find(a_case.repetitions, repetition.state(), &Repetition::state) ==
         &repetition;
}

// Without what no verdict needs, or what an earlier repetition of the case says too.
Repetition compacted(const Case& a_case, const Repetition& whole) {
  Repetition lean = whole;
  if (is_first_in_state(a_case, whole) && !whole.other_keys.empty()) {
    Json keys = Json::parse(whole.other_keys);
    keys.erase("phases");
    keys.erase("trace");
    lean.other_keys = keys.empty() ? "" : json_text(keys);
    return lean;
  }
  lean.other_keys.clear();
  lean.checksum.clear();
  lean.filesystem_used_share = lean.medium_seconds = std::nullopt;
  if (!lean.random_requests) return lean;
  lean.file_sequential_requests = lean.file_skip_requests = lean.file_random_requests = {};
  return lean;
}

// Once a repetition has lost its entry, it and all after it stay folded.
size_t count_unfolded(const Case& a_case) {
  size_t count = 0;
  for (const Repetition& repetition : a_case.repetitions) {
    if (repetition.is_folded || may_fold(a_case, count)) break;
    ++count;
  }
  return count;
}

// A case that failed after some repetitions is listed too, beside those.
std::string unfinished_text(const Case& a_case) {
  const bool failed_later = !a_case.is_unfinished();
  Json json;
  json["name"] = a_case.name;
  json["status"] = status_name(failed_later ? Case::Status::kFailed : a_case.status);
  json["message"] = hide_paths(failed_later ? a_case.failure : a_case.message);
  json.update(case_json(a_case));
  if (a_case.time_limit_seconds) json["time_limit_seconds"] = *a_case.time_limit_seconds;
  if (a_case.forecast_seconds) json["predicted_seconds"] = rounded(*a_case.forecast_seconds);
  return json_text(json);
}

void append_lines(std::string& text, const Lines& lines) {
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

std::string file_text(const Run& run, const Json& context, const Lines& entries) {
  Lines context_lines;
  for (const auto& [key, value] : context.items()) {
    context_lines.push_back(json_text(key) + ":" + json_text(value));
  }
  Lines unfinished;
  Lines time_outs;
  for (const Case& a_case : run.cases) {
    if (a_case.is_unfinished() || !a_case.failure.empty()) {
      unfinished.push_back(unfinished_text(a_case));
    }
    for (const Repetition& each : a_case.time_outs) {
      Json json = {{"name", a_case.name}};
      json.update(repetition_json(each));
      time_outs.push_back(json_text(json));
    }
  }

  std::string text = "{\"context\":{";
  append_lines(text, context_lines);
  text += "},\n\"benchmarks\":[";
  append_lines(text, entries);
  text += "],\n\"unfinished\":[";
  append_lines(text, unfinished);
  if (!time_outs.empty()) {
    text += "],\n\"time_outs\":[";
    append_lines(text, time_outs);
  }
  text += "]}\n";
  return text;
}

// Absent if some repetition has already lost keys.
std::optional<std::string> whole_text(const Run& run) {
  Lines entries;
  for (const Case& a_case : run.cases) {
    for (size_t i = 0; i < a_case.repetitions.size(); ++i) {
      if (a_case.repetitions[i].other_keys.empty()) return std::nullopt;
      entries.push_back(entry_text(a_case, i, a_case.repetitions[i]));
    }
    add_aggregates(a_case, entries);
  }
  return file_text(run, context_json(run), entries);
}

// Every entry is compacted. Then the first ones get their phases and traces back, as far as there
// is room, or all of them if the file is too large to commit in any case.
std::string compact_text(const Run& run) {
  Lines entries;
  std::vector<std::pair<size_t, std::string>> whole_entries;  // with their places in `entries`
  for (const Case& a_case : run.cases) {
    const std::span<const Repetition> all = a_case.repetitions;
    const size_t count = count_unfolded(a_case);
    for (size_t i = 0; i < count; ++i) {
      const auto folded = all.subspan(i + 1 == count ? count : all.size());
      if (is_first_in_state(a_case, all[i])) {
        whole_entries.emplace_back(entries.size(), entry_text(a_case, i, all[i], folded));
      }
      entries.push_back(entry_text(a_case, i, compacted(a_case, all[i]), folded));
    }
  }
  Json context = context_json(run);
  context["left_out"] =
      Json::array({"aggregates", "details of later repetitions", "phases", "traces"});
  size_t bytes = file_text(run, context, entries).size();
  const bool may_fit = bytes < kResultLimitBytes;
  size_t restored = 0;
  for (auto& [place, whole] : whole_entries) {
    bytes += whole.size() - entries[place].size();
    if (may_fit && bytes >= kResultLimitBytes) break;
    entries[place] = std::move(whole);
    ++restored;
  }
  if (restored == whole_entries.size()) {
    context["left_out"] = Json::array({"aggregates", "details of later repetitions"});
  }
  return file_text(run, context, entries);
}

}  // namespace

std::string result_text(const Run& run) {
  std::optional<std::string> text = whole_text(run);
  if (text && text->size() < kResultLimitBytes) return std::move(*text);
  text.reset();
  return compact_text(run);
}

bool may_fold(const Case& a_case, size_t index) { return a_case.adapts && index >= kNeverFolded; }

}  // namespace joinbench::bench
