// Seeded tables for tests, held in memory so that every row of a result can be checked.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "joins/rows/row.h"

namespace joinbench::joins::testing {

enum class KeyType { kFixed, kInteger, kText, kTwoColumns };

struct TableShape {
  size_t rows = 0;
  uint64_t keys = 1;          // drawn evenly from this many
  size_t hot_rows = 0;        // of which so many have key 0 instead
  double null_share = 0;      // not for KeyType::kFixed
  size_t payload_bytes = 56;  // variable rows have from 8 up to twice this
  uint64_t key_stride = 1;
  bool sorted = false;
  bool unique = false;        // keys are a shuffle of the row numbers
  bool compressible = false;  // most payloads are, some far more than others
};

// A payload starts with two predicate columns and the row's id.
struct TestRow {
  uint32_t id;
  std::optional<uint64_t> number;  // the key's integer column
  std::string text;                // and its text column
  uint16_t columns[2];
  std::vector<std::byte> bytes;
};

struct TestTable {
  Layout layout;
  std::vector<TestRow> rows;
};

// With `whole_rows`, as set operations need, everything in a row follows from its key, the id too.
TestTable make_table(const TableShape& shape, KeyType type, uint64_t seed, bool whole_rows);

uint32_t id_of(Layout layout, Row row);

}  // namespace joinbench::joins::testing
