// What the command line of `join` says before any file is opened. All of these throw UsageError.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bench/join/arguments.h"
#include "io/runtime.h"
#include "joins/kind.h"
#include "joins/options.h"
#include "joins/registry.h"
#include "joins/spec.h"
#include "workloads/csv/reader.h"

namespace joinbench::bench {

joins::Options read_join_options(const JoinArguments& arguments, const joins::Algorithm& algorithm);

bool wants_auto_threads(const JoinArguments& arguments);

// `spec` has estimates for tables.
io::RuntimeConfig read_join_runtime(const JoinArguments& arguments,
                                    const joins::Algorithm& algorithm, const joins::JoinSpec& spec);

// For each file. `wanted_columns` are its key columns.
std::array<workloads::CsvSettings, 2> read_csv_settings(const JoinArguments& arguments,
                                                        joins::Kind kind, size_t memory_bytes);

// The lists that --on and --select take. A name that holds a comma or '=' goes in quotes.

// The items of all lists, as typed. The shell takes one pair of quotes away, so where some item of
// a list is not `known`, neighbours that together are known count as one.
std::vector<std::string> list_items(const std::vector<std::string>& lists,
                                    const std::function<bool(std::string_view item)>& known);

// The left and the right name in COL or LEFT_COL=RIGHT_COL, without quotes.
std::optional<std::array<std::string, 2>> parse_key_pair(std::string_view item);

// The left file's key names and the right's. Throws UsageError if an item is no such pair.
std::array<std::vector<std::string>, 2> key_names(const std::vector<std::string>& items);

// The same from --on, before any file is open. A set operation must have none.
std::array<std::vector<std::string>, 2> read_key_names(const std::vector<std::string>& on,
                                                       joins::Kind kind);

}  // namespace joinbench::bench
