// The tables of a case, as plain values. Equal descriptions give equal bytes, so cases that share
// one can share the tables on the device. docs/workloads.md explains each setting.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "workloads/csv/format.h"
#include "workloads/csv/types.h"

namespace joinbench::workloads {

enum class Keys { kUnique, kSorted, kReversed, kUniform, kZipf };
enum class KeyType { kInteger, kText, kMultiColumn };

struct GeneratedTable {
  uint64_t rows = 0;
  uint32_t min_row_bytes = 64;  // as stored: header, key and payload
  uint32_t max_row_bytes = 64;
  Keys keys = Keys::kUnique;
  std::optional<uint64_t> domain = {};  // keys come from 0 .. domain-1
  uint64_t duplicates = 1;              // rows for each key, unless keys are drawn at random
  double zipf_exponent = 1;
  double match_rate = 1;  // the other rows get keys that no other table has
  double null_share = 0;
  double hot_share = 0;        // of the rows have one and the same key
  double compressibility = 1;  // the factor by which LZ4 shrinks the payloads

  bool operator==(const GeneratedTable&) const = default;
};

// Of a file's rows, as they will be stored.
struct CsvContent {
  uint64_t rows = 0;
  uint32_t mean_row_bytes = 0;
  uint32_t longest_row_bytes = 0;
  bool sorted = true;
  uint64_t digest = 0;  // of every row, in order
  std::vector<ColumnType> columns = {};
  std::vector<size_t> key = {};                // among them
  std::optional<uint64_t> first_nul_row = {};  // with a NUL in its text, counted from 1
  std::filesystem::file_time_type modified = {};

  bool operator==(const CsvContent&) const = default;
};

struct CsvTable {
  std::filesystem::path path;
  CsvFormat format = {};
  std::vector<std::string> key_columns = {};  // none for a set operation
  CsvContent content = {};                    // when the workload was loaded

  bool operator==(const CsvTable&) const = default;
};

using TableSource = std::variant<GeneratedTable, CsvTable>;

struct Tables {
  std::vector<TableSource> sources;  // left, right, and then a chain's; all of one alternative
  uint64_t seed = 1;
  uint32_t page_bytes = 4096;
  KeyType key_type = KeyType::kInteger;
  uint64_t key_stride = 1;  // every generated key is a multiple of this
  bool whole_rows = false;  // for set operations: rows with equal keys are equal

  bool operator==(const Tables&) const = default;
};

}  // namespace joinbench::workloads
