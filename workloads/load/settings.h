// The keys of a workload file, checked and flattened: `left: {rows: [1, 2]}` becomes the setting
// "left.rows" with two values. Inheritance is then one list of settings laid over another.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "workloads/load/node.h"

namespace joinbench::workloads {

inline constexpr size_t kMaxTables = 8;

struct Setting {
  std::string key;
  const Node* node;
  std::vector<const Node*> values;  // several make a sweep
  bool labelled;                    // it stands in the names of its cases
};

using Settings = std::vector<Setting>;

// Where a map stands, which decides the keys that it may have.
enum class Scope { kWorkload, kExperiment, kAlgorithm, kTogether, kBeside, kFigure };

// Throws LineError for an unknown or repeated key. The settings point into `map`.
Settings read_settings(const Node& map, Scope scope);

// `over` wins, key by key. A table's size is one key however it is given, and so is a chain.
Settings overlay(Settings base, const Settings& over);

const Setting* find_setting(const Settings& settings, std::string_view key);

// "left", "right", "table3"...
std::string table_name(size_t table);

// The keys of a table that only generated ones take, and those that only files take.
std::span<const std::string> generator_keys();
std::span<const std::string> file_keys();

}  // namespace joinbench::workloads
