// From the paths that a user gives to validated documents, and from those to Runs.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "bench/results/run.h"

namespace joinbench::bench {

// Files in the order given, each once. A folder stands for the *.json files under it, by name, but
// for schema.json. Throws UsageError for a missing path, or a folder that has none.
std::vector<std::filesystem::path> find_json_files(std::span<const std::string> paths);

// A result file or a probe file. Throws UsageError if it is neither.
nlohmann::ordered_json read_validated(const std::filesystem::path& path);

// A probe file gives a Run without a workload or cases.
Run load_run(const std::filesystem::path& path);

// The same for the text that this program has just written. To spare memory, the Run's document
// lacks whatever no verdict rests on.
Run load_own_run(const std::filesystem::path& path, const std::string& text);

// Gives each Run its `device` and `title`.
void name_runs(std::span<Run> runs);

// Loads and names them.
std::vector<Run> load_runs(std::span<const std::string> paths);

// The same files, as refuse_overwriting wants them.
std::vector<std::string> paths_of(std::span<const Run> runs);

}  // namespace joinbench::bench
