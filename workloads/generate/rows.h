// The rows of a generated table.
#pragma once

#include <vector>

#include "io/runtime.h"
#include "joins/rows/row_builder.h"
#include "joins/rows/table.h"
#include "workloads/generate/keys.h"

namespace joinbench::workloads {

// Whether any table needs variable rows, in which case all have them.
bool has_variable_rows(const Tables& tables);

// The bytes of a row that are not payload.
uint32_t row_overhead_bytes(const Tables& tables);

joins::TableInfo estimate_generated(const Tables& tables, size_t table);

class RowGenerator {
 public:
  RowGenerator(const Tables& tables, size_t table);

  joins::Layout layout() const { return layout_; }
  uint64_t rows() const { return table_.rows; }
  const KeyGenerator& keys() const { return keys_; }

  // `key` is what keys() gives for that row. The row is valid until the next call.
  joins::Row make(uint64_t row, uint64_t key);
  // The row after those that fill `pages` pages from `first_row` on. Far cheaper than making them.
  uint64_t end_of_pages(uint64_t first_row, uint64_t pages) const;

 private:
  uint64_t seed_of(uint64_t row, uint64_t key) const;
  size_t row_bytes(uint64_t row_seed) const;

  GeneratedTable table_;
  KeyGenerator keys_;
  joins::Layout layout_;
  KeyType key_type_;
  uint64_t key_stride_;
  bool whole_rows_;
  uint64_t seed_;
  uint32_t overhead_bytes_;
  size_t key_digits_;
  std::vector<std::byte> bytes_;  // a fixed row, or the payload of a variable one
  joins::RowBuilder builder_;
};

// On all the runtime's threads. The table's bytes do not depend on how many there are.
joins::Table generate_table(io::Runtime& runtime, io::Space& space, const Tables& tables,
                            size_t table);

}  // namespace joinbench::workloads
