// Something to scan: an input of the join, a run, or a partition that several threads wrote.
#pragma once

#include <memory>
#include <vector>

#include "joins/rows/table.h"

namespace joinbench::joins {

class Screen;

// Copies share the tables, and a temporary table gives back its space with its last copy.
struct Relation {
  TableInfo info;         // of the rows that a scan yields; behind a screen, an estimate
  uint64_t max_rows = 0;  // never an estimate
  std::vector<std::shared_ptr<const Table>> tables = {};
  Screen* screen = nullptr;

  // No rows, of the same shape as `info`'s.
  static Relation empty_like(TableInfo info) {
    info.rows = info.row_bytes = info.pages = 0;
    info.sorted = false;
    return {info};
  }

  void append(std::shared_ptr<const Table> table) {
    if (table->info.rows == 0) return;
    info.rows += table->info.rows;
    info.row_bytes += table->info.row_bytes;
    info.pages += table->info.pages;
    max_rows = info.rows;
    tables.push_back(std::move(table));
  }
  void append(const Relation& other) {
    for (const auto& table : other.tables) {
      append(table);
    }
  }

  bool compressed() const {
    return std::any_of(tables.begin(), tables.end(),
                       [](const auto& table) { return table->compressed(); });
  }

  uint64_t stored_pages() const {
    uint64_t pages = 0;
    for (const auto& table : tables) {
      pages += table->info.pages;
    }
    return pages;
  }
};

}  // namespace joinbench::joins
