#include "bench/results/load.h"

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <set>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/results/claim_json.h"
#include "bench/results/comparison.h"
#include "bench/results/json_file.h"
#include "bench/results/schema.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using Json = nlohmann::ordered_json;

constexpr std::array<std::string_view, 5> kStatusNames = {"timed", "timed_out", "skipped", "failed",
                                                          "wrong_answer"};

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

double in_seconds(const Json& entry, const char* key) {
  static const std::map<std::string, double> units = {
      {"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}};
  return *number(entry, key) * units.at(text(entry, "time_unit"));
}

Sample start_sample(const Json& entry) {
  Sample sample{.name = text(entry, "name"),
                .experiment = text(entry, "experiment"),
                .algorithm = text(entry, "algorithm"),
                .predicted_seconds = number(entry, "predicted_seconds")};
  for (const auto& [key, parameter] : entry.at("parameters").items()) {
    sample.parameters.push_back({key, text(parameter, "text"), number(parameter, "value")});
  }
  return sample;
}

std::optional<size_t> count(const Json& object, const char* key) {
  const std::optional<double> value = number(object, key);
  if (!value) return std::nullopt;
  return static_cast<size_t>(std::min(*value, 0x1p53));
}

template <typename Number>
void append(std::vector<Number>& list, const Json& object, const char* key) {
  for (const Json& item : member(object, key)) {
    list.push_back(static_cast<Number>(std::min(item.get<double>(), 0x1p53)));
  }
}

bool can_be_paired(const std::vector<size_t>& rounds, size_t repetitions) {
  return rounds.size() == repetitions &&
         std::adjacent_find(rounds.begin(), rounds.end(), std::greater_equal()) == rounds.end();
}

void add_flags(Sample& sample, const Json& object) {
  sample.disturbed_repetitions += is_set(object, "disturbed") ? 1 : 0;
  sample.disturbed_repetitions += member(object, "disturbed_rounds").size();
  sample.stalled_repetitions += is_set(object, "stalled") ? 1 : 0;
  sample.stalled_repetitions += member(object, "stalled_rounds").size();
  sample.cache_served |= is_set(object, "cache_served");
  sample.scale_to_avoid_cache =
      std::max(sample.scale_to_avoid_cache, number(object, "scale_to_avoid_cache"));
}

void add_times(Sample& sample, const Json& entry) {
  sample.seconds.push_back(in_seconds(entry, "real_time"));
  if (entry.contains("cpu_time")) sample.cpu_seconds.push_back(in_seconds(entry, "cpu_time"));
  if (const std::optional<size_t> round = count(entry, "round")) sample.rounds.push_back(*round);
  add_flags(sample, entry);

  const Json& more = member(entry, "more_repetitions");
  append(sample.seconds, more, "seconds");
  append(sample.cpu_seconds, more, "cpu_seconds");
  append(sample.rounds, more, "rounds");
  add_flags(sample, more);
}

// Drops the lists that do not go with the times, as in a file that was edited or joined to another.
void finish_sample(Sample& sample) {
  sample.disturbed = marks_case(sample.disturbed_repetitions, sample.seconds.size());
  sample.stalled = marks_case(sample.stalled_repetitions, sample.seconds.size());
  if (!sample.timed()) sample.seconds.clear();
  if (sample.cpu_seconds.size() != sample.seconds.size() ||
      std::count(sample.cpu_seconds.begin(), sample.cpu_seconds.end(), 0) > 0) {
    sample.cpu_seconds.clear();
  }
  if (can_be_paired(sample.rounds, sample.seconds.size())) return;
  sample.rounds.clear();
  sample.group.reset();
}

void add_repetition(Sample& sample, const Json& entry) {
  if (sample.entry == nullptr || entry.contains("phases")) sample.entry = &entry;
  if (sample.seconds.empty()) {
    sample.chosen_algorithm = text(entry, "chosen_algorithm");
    sample.group = count(entry, "group");
    sample.threads = *number(entry, "threads");
    sample.input_bytes = number(entry, "input_bytes");
    sample.rows_out = number(entry, "rows_out");
    sample.moved_bytes = *number(entry, "read_bytes") + *number(entry, "write_bytes");
    sample.random_requests = number(entry, "random_requests");
  }
  add_times(sample, entry);
  if (entry.contains("bound")) sample.bounds.push_back(text(entry, "bound"));
  if (!is_set(entry, "verified")) {
    sample.status = Sample::Status::kWrongAnswer;
    sample.message = "its answer was not verified";
  } else if (number(entry, "rows_out") != sample.rows_out) {
    sample.status = Sample::Status::kWrongAnswer;
    sample.message = "its repetitions disagree on the number of rows";
  }
}

void add_unfinished(Sample& sample, const Json& entry) {
  const auto* name = std::find(kStatusNames.begin(), kStatusNames.end(), text(entry, "status"));
  sample.status = std::max(sample.status, static_cast<Sample::Status>(name - kStatusNames.begin()));
  sample.message = text(entry, "message");
  sample.time_limit_seconds = number(entry, "time_limit_seconds");
}

std::vector<Sample> read_samples(const Json& document) {
  std::vector<Sample> samples;
  std::map<std::string, size_t> positions;
  const auto sample_of = [&](const Json& entry) -> Sample& {
    const auto [found, is_new] = positions.emplace(text(entry, "name"), samples.size());
    if (is_new) samples.push_back(start_sample(entry));
    return samples[found->second];
  };
  for (const Json& entry : document.at("benchmarks")) {
    if (text(entry, "run_type") == "iteration") add_repetition(sample_of(entry), entry);
  }
  for (const Json& entry : member(document, "unfinished")) {
    add_unfinished(sample_of(entry), entry);
  }
  std::for_each(samples.begin(), samples.end(), finish_sample);
  pool_noise(samples);
  return samples;
}

void read_workload(const Json& workload, Run& run) {
  run.workload = text(workload, "name");
  run.fingerprint = text(workload, "fingerprint");
  run.claim = text(workload, "claim");
  for (const Json& source : member(workload, "experiments")) {
    workloads::Experiment experiment{text(source, "name"), text(source, "title"),
                                     text(source, "claim")};
    if (source.contains("figure")) {
      const Json& figure = source.at("figure");
      experiment.figure = {text(figure, "x"), figure.value("y", "seconds"),
                           text(figure, "y_parameter")};
    }
    for (const Json& claim : member(source, "claims")) {
      experiment.claims.push_back(claim_from(claim));
    }
    run.experiments.push_back(std::move(experiment));
  }
}

// The run has its samples.
void read_evidence(const Json& evidence, Run& run) {
  const std::optional<size_t> comparisons = count(evidence, "comparisons");
  run.budget_seconds = number(evidence, "budget_seconds");
  run.spent_seconds = number(evidence, "spent_seconds").value_or(0);
  run.family = {comparisons ? *comparisons : count_comparisons(run),
                run.budget_seconds.has_value()};
  for (const Json& label : member(evidence, "alternated")) {
    run.alternated.push_back(label.get<std::string>());
  }
  const Json& source = member(evidence, "control");
  if (source.is_null()) return;
  Control control{text(source, "name"), {}};
  append(control.twin.values, source, "seconds");
  append(control.twin.rounds, source, "rounds");
  if (can_be_paired(control.twin.rounds, control.twin.values.size())) run.control = control;
}

void read_device(const Json& context, Run& run) {
  run.label = text(context, "label");
  run.emulated = text(context, "provenance") == "emulated";
  run.cached = is_set(member(context, "filesystem"), "cached");
  run.memory_backed = is_set(member(context, "device"), "memory_backed");
  run.device_model = text(member(context, "device"), "model");
  if (const std::optional<double> bytes = number(member(context, "device"), "size_bytes")) {
    run.device_size = io::format_size(static_cast<uint64_t>(std::min(*bytes, 0x1p63)));
  }
  const Json& profile = context.at("device_profile");
  run.sequential_read_bytes_per_second = *number(profile, "sequential_read_bytes_per_second");
  run.sequential_write_bytes_per_second = *number(profile, "sequential_write_bytes_per_second");
  run.random_read_seconds = *number(profile, "random_read_seconds");
  run.seek_bound = is_set(profile, "seek_bound");
}

void read_circumstances(const Json& context, Run& run) {
  run.machine = text(context, "machine");
  run.date = text(context, "date");
  run.partial = is_set(context, "partial");
  const Json& build = context.at("build");
  run.build = fmt::format("{} {} ({}, {})", text(build, "version"), text(build, "commit"),
                          text(build, "compiler"), text(build, "type"));
  run.engine = text(context.at("engine"), "name");
  if (context.at("engine").contains("registered_buffers")) {
    run.registered_buffers = is_set(context.at("engine"), "registered_buffers");
  }
  run.cpu_model = text(member(context, "cpu"), "model");
  for (const Json& warning : member(context, "warnings")) {
    run.warnings.push_back(warning.get<std::string>());
  }
}

std::vector<fs::path> json_files_under(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path& path = entry.path();
    const bool is_json = path.extension() == ".json" || path.extension() == ".JSON";
    // macOS leaves "._x.json" beside files that it copies.
    const bool is_ours = path.filename() != "schema.json" && path.filename().native()[0] != '.';
    if (is_json && is_ours && entry.is_regular_file()) files.push_back(path);
  }
  if (files.empty()) {
    throw io::UsageError(
        fmt::format("no result files under '{}'; `joinbench run` writes them", folder.string()));
  }
  std::sort(files.begin(), files.end());
  return files;
}

// Names need not differ where devices do: two sizes of a model or two virtual disks share one.
std::string distinction(const Run& run, std::span<const Run> runs) {
  std::string text;
  for (const auto fact : {&Run::device_model, &Run::device_size, &Run::cpu_model}) {
    const auto differs = [&](const Run& other) {
      const bool same_machine =
          other.machine == run.machine || other.machine.empty() || run.machine.empty();
      return other.label == run.label && same_machine && !(other.*fact).empty() &&
             other.*fact != run.*fact;
    };
    if ((run.*fact).empty() || std::none_of(runs.begin(), runs.end(), differs)) continue;
    text += ", " + run.*fact;
  }
  return text;
}

std::string device_name(const Run& run, std::span<const Run> runs) {
  const bool label_is_shared = std::any_of(runs.begin(), runs.end(), [&](const Run& other) {
    return other.label == run.label && other.machine != run.machine && !other.machine.empty();
  });
  std::string name = run.label + distinction(run, runs);
  if (label_is_shared && !run.machine.empty()) name = run.machine + "/" + name;
  if (run.emulated && run.label.find("emulated") == std::string::npos) name += " (emulated)";
  if (run.cached) name += " (cached)";
  if (run.memory_backed && !run.cached && !run.emulated) name += " (in memory)";
  return name;
}

// Of a later repetition, keeps what add_repetition reads.
void trim_entry(Json& entry) {
  entry.erase("trace");
  if (number(entry, "repetition_index").value_or(0) == 0) return;
  Json kept;
  for (const char* key : {"name", "run_type", "real_time", "cpu_time", "time_unit", "round",
                          "more_repetitions", "rows_out", "verified", "bound", "disturbed",
                          "stalled", "cache_served", "scale_to_avoid_cache"}) {
    if (entry.contains(key)) kept[key] = std::move(entry[key]);
  }
  entry = std::move(kept);
}

Run run_from(const fs::path& path, Json document) {
  Run run{.path = path, .document = std::make_shared<const Json>(std::move(document))};
  const bool is_probe = run.document->contains("device_profile");
  run.context = is_probe ? run.document.get() : &run.document->at("context");
  read_device(*run.context, run);
  if (is_probe) return run;
  read_circumstances(*run.context, run);
  read_workload(run.context->at("workload"), run);
  run.samples = read_samples(*run.document);
  for (Sample& sample : run.samples) {
    sample.hides_device = sample.cache_served && !run.cached;
  }
  read_evidence(member(*run.context, "evidence"), run);
  return run;
}

}  // namespace

std::string status_name(Sample::Status status) {
  return std::string(kStatusNames.at(static_cast<size_t>(status)));
}

std::vector<fs::path> find_json_files(std::span<const std::string> paths) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  for (const fs::path path : paths) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error) {
      throw io::UsageError(fmt::format("cannot read '{}': {}", path.string(), error.message()));
    }
    for (fs::path& file : fs::is_directory(status) ? json_files_under(path) : std::vector{path}) {
      const fs::path identity = fs::canonical(file, error);  // a pipe has none
      if (error || seen.insert(identity).second) files.push_back(std::move(file));
    }
  }
  return files;
}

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

Run load_run(const fs::path& path) { return run_from(path, read_validated(path)); }

Run load_own_run(const fs::path& path, const std::string& text) {
  const auto trim = [](int depth, Json::parse_event_t event, Json& parsed) {
    constexpr int kDepthOfEntries = 2;
    if (event == Json::parse_event_t::object_end && depth == kDepthOfEntries) trim_entry(parsed);
    return true;
  };
  return run_from(path, Json::parse(text, trim));
}

// Runs of one workload on one device are numbered in the order given.
void name_runs(std::span<Run> runs) {
  std::map<std::pair<std::string, std::string>, size_t> total;
  std::map<std::pair<std::string, std::string>, size_t> seen;
  for (Run& run : runs) {
    run.device = device_name(run, runs);
    ++total[{run.workload, run.device}];
  }
  for (Run& run : runs) {
    const std::pair key(run.workload, run.device);
    run.title = total[key] == 1 ? run.device : fmt::format("{} #{}", run.device, ++seen[key]);
  }
}

std::vector<Run> load_runs(std::span<const std::string> paths) {
  std::vector<Run> runs;
  for (const fs::path& path : find_json_files(paths)) {
    runs.push_back(load_run(path));
  }
  name_runs(runs);
  return runs;
}

std::vector<std::string> paths_of(std::span<const Run> runs) {
  std::vector<std::string> paths;
  for (const Run& run : runs) {
    paths.push_back(run.path.string());
  }
  return paths;
}

}  // namespace joinbench::bench
