// A table: pages of rows in a temporary file.
#pragma once

#include <memory>
#include <vector>

#include "io/file.h"
#include "joins/rows/row.h"

namespace joinbench::joins {

// The least memory of a tuned join, for each thread.
inline constexpr size_t kMinimumPages = 32;

// All that a plan needs to know, so that one can be made for a table that does not exist.
struct TableInfo {
  Layout layout;
  uint64_t rows = 0;
  uint64_t row_bytes = 0;  // the sum of the rows' strides
  uint64_t pages = 0;
  uint32_t max_row_bytes = 0;
  bool sorted = false;  // in key order, NULL first

  uint64_t bytes() const { return pages * layout.page_bytes; }
  double mean_row_bytes() const;
  double rows_per_page() const;
  TableInfo with_rows(uint64_t count) const {
    return estimate(layout, count, mean_row_bytes(), max_row_bytes);
  }
  // With `factor` times the rows.
  TableInfo scaled(double factor) const;

  // For `rows` rows that are `mean_bytes` long on average.
  static TableInfo estimate(Layout layout, uint64_t rows, double mean_bytes, uint32_t max_bytes);
};

// The first key word of every `stride_pages`-th page of a sorted table, and the last of all.
struct Fences {
  std::vector<uint64_t> words;
  uint64_t stride_pages = 1;
  uint64_t last_word = 0;

  // Call it for each page in turn.
  void note_page(uint64_t number, uint64_t first_word);
};

// Of one page or several.
struct PageContents {
  uint64_t rows = 0;
  uint64_t row_bytes = 0;
  uint64_t last_word = 0;
  uint64_t most_compressed_row_bytes = 0;  // in any one page; 0 if all are plain

  void add(const PageContents& later) {
    rows += later.rows;
    row_bytes += later.row_bytes;
    last_word = later.last_word;
    most_compressed_row_bytes =
        std::max(most_compressed_row_bytes, later.most_compressed_row_bytes);
  }
};

struct Table {
  TableInfo info;
  std::unique_ptr<io::File> file;
  Fences fences = {};
  uint64_t most_compressed_row_bytes = 0;  // as in PageContents

  bool compressed() const { return most_compressed_row_bytes > 0; }
  // Adds the rows of some new pages to the counts.
  void count(const PageContents& added);
};

// The smallest page, from `page_bytes` up, that holds a row of `row_bytes`.
uint32_t page_bytes_for(size_t row_bytes, uint32_t page_bytes);

}  // namespace joinbench::joins
