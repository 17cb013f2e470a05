// A database as a contender: how to find, start, load, configure, query and stop it. This is only
// the description, which bench/database carries out. docs/databases.md explains each key.
#pragma once

#include <array>
#include <csignal>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "joins/registry.h"
#include "workloads/csv/types.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

inline constexpr std::string_view kDatabaseFamily = "database";

struct Recipe {
  using ByType = std::array<std::string, kValueTypes>;

  // One form in which the engine may be installed. The rest are shell scripts, which get every
  // value through the environment, so that no path is ever taken for code.
  struct Way {
    std::string name;
    std::string find;
    std::string check = {};
    std::string create = {};
    std::string start = {};

    bool operator==(const Way&) const = default;
  };

  // All that decides what is on the device. Recipes that agree in it share their tables.
  struct Storage {
    std::vector<Way> ways = {};
    std::filesystem::path program = {};  // or its folder, if a workload names one
    bool refuses_root = false;
    int stop_signal = SIGKILL;
    std::string set = "SET {name} = {value};";
    std::string configure = "{settings}";
    DatabaseSettings load_settings = {};
    std::string create_table = "CREATE TABLE {table} ({columns});";
    ByType types = {
        "BIGINT", "DECIMAL(15, {scale})", "DOUBLE PRECISION", "BOOLEAN", "DATE", "TIMESTAMP",
        "TEXT"};
    std::string load_rows = {};
    // If not empty, load_rows knows no NULL. It gets the byte 0xFF, and this mends a column.
    std::string restore_nulls = {};
    std::string finish_table = {};
    std::string create_index = "CREATE INDEX {table}_k ON {table} ({key});";

    bool operator==(const Storage&) const = default;
  };

  joins::Algorithm algorithm;  // its name, summary and kinds, and whether it takes threads
  std::string engine = {};
  std::string install = {};
  // Versions: the first that it suits, the first that it suits no longer, and the first with a
  // kind.
  std::string since = {};
  std::string before = {};
  std::map<joins::Kind, std::string> kinds_since = {};
  Storage storage = {};
  bool indexed = false;          // the right table has an index on its key
  bool smaller_last = false;     // in the join's FROM clause
  bool filters_in_join = false;  // for a right table that an outer join keeps
  DatabaseSettings settings = {};
  std::vector<std::string> tunable = {};  // the settings that any workload may change
  std::string show = "SHOW {name};";
  std::string version = "SELECT version();";
  std::string explain = "EXPLAIN {query};";
  std::string bytes_read = {};
  std::string bit_and = "({a} & {b})";
  // value_number in SQL. Without the ||, PostgreSQL would never fetch a long text.
  ByType numbers = {"{a}",
                    "CAST({a} AS BIGINT)",
                    "CAST(sign({a}) AS BIGINT)",
                    "CAST({a} AS INTEGER)",
                    "({a} - DATE '1970-01-01')",
                    "(CAST({a} AS DATE) - DATE '1970-01-01')",
                    "octet_length({a} || '')"};
  uint64_t most_columns = UINT64_MAX;
  bool refuses_nul = false;  // in a text
  // Regular expressions.
  std::string plan_has = {};
  std::string plan_name = {};      // set if the engine chooses among plans
  std::string plan_workers = {};   // their number is its first group
  std::string out_of_memory = {};  // in the message of a join that fails
  uint64_t digest = 0;             // of the text of a user's file; 0 if built in
};

// `tuned` comes last, and replaces any of its names.
DatabaseSettings with_tuned(DatabaseSettings settings, const DatabaseSettings& tuned);

// Absent if the recipe suits that version of its engine, or the version is empty.
std::optional<std::string> why_unsuited(const Recipe& recipe, const std::string& version,
                                        joins::Kind kind);

// By name.
const std::vector<std::shared_ptr<const Recipe>>& builtin_recipes();

// Its name is the file's, without the extension. Throws UsageError, with the file and the line.
std::shared_ptr<const Recipe> load_recipe(const std::filesystem::path& path);

}  // namespace joinbench::workloads
