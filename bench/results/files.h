// From the paths that a user gives to Runs, named so that they can be told apart.
#pragma once

#include <filesystem>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "bench/results/json_file.h"
#include "bench/results/run.h"

namespace joinbench::bench {

// Files in the order given, each once. A folder stands for the *.json files under it, by name, but
// for schema.json. Throws UsageError for a missing path, or a folder that has none.
std::vector<std::filesystem::path> find_json_files(std::span<const std::string> paths);

// A run in which the device changed its speed becomes one run for each state, so that no view can
// pool the times of two. Cases that have no results in a state are left out of it.
std::vector<Run> split_by_state(Run run);

// By engine, those that its timed cases ran on: "15.18", or "15.18 and 18.1".
std::map<std::string, std::string> database_versions(const Run& run);

// Gives each Run its `device` and `title`.
void name_runs(std::span<Run> runs);

// Reads, splits and names them.
std::vector<Run> load_runs(std::span<const std::string> paths);

// The same files, each once, as refuse_overwriting wants them.
std::vector<std::string> paths_of(std::span<const Run> runs);

// A result file or a probe file. Throws UsageError if it is neither.
Json read_validated(const std::filesystem::path& path);

// From a validated document. That of a probe gives a Run without a workload or cases.
Run run_from(const std::filesystem::path& path, Json document);
Run read_run(const std::filesystem::path& path);

// From a result's `context`, or a whole probe file.
Context context_from(Json json, bool is_probe = false);

}  // namespace joinbench::bench
