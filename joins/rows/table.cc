#include "joins/rows/table.h"

#include <cmath>

#include "joins/rows/page.h"

namespace joinbench::joins {

double TableInfo::mean_row_bytes() const {
  if (layout.fixed()) return layout.fixed_bytes;
  if (rows == 0) return std::max<double>(kVariableHeaderBytes, max_row_bytes / 2.0);
  return static_cast<double>(row_bytes) / static_cast<double>(rows);
}

double TableInfo::rows_per_page() const {
  const double fitting = static_cast<double>(page_capacity_bytes(layout)) / mean_row_bytes();
  // Variable rows leave half a row unused at the end of a page, on average.
  return std::max(1.0, layout.fixed() ? std::floor(fitting) : fitting - 0.5);
}

TableInfo TableInfo::estimate(Layout layout, uint64_t rows, double mean_bytes, uint32_t max_bytes) {
  layout.page_bytes = page_bytes_for(max_bytes, layout.page_bytes);
  TableInfo info{layout, rows};
  info.row_bytes = static_cast<uint64_t>(std::ceil(static_cast<double>(rows) * mean_bytes));
  info.max_row_bytes = max_bytes;
  info.pages = static_cast<uint64_t>(std::ceil(static_cast<double>(rows) / info.rows_per_page()));
  return info;
}

TableInfo TableInfo::scaled(double factor) const {
  const auto scaled_rows = static_cast<uint64_t>(std::ceil(static_cast<double>(rows) * factor));
  return factor == 1 ? *this : with_rows(scaled_rows);
}

// Fences are outside the budget, so their number is bounded: every other one goes when it is hit.
void Fences::note_page(uint64_t number, uint64_t first_word) {
  constexpr size_t kMaxFences = 512;
  if (number % stride_pages != 0) return;
  if (words.size() == kMaxFences) {
    for (size_t i = 0; i < kMaxFences / 2; ++i) {
      words[i] = words[2 * i];
    }
    words.resize(kMaxFences / 2);
    stride_pages *= 2;
  }
  words.push_back(first_word);
}

void Table::count(const PageContents& added) {
  info.rows += added.rows;
  info.row_bytes += added.row_bytes;
  most_compressed_row_bytes = std::max(most_compressed_row_bytes, added.most_compressed_row_bytes);
}

uint32_t page_bytes_for(size_t row_bytes, uint32_t page_bytes) {
  while (page_bytes < row_bytes + kPageTrailerBytes) {
    page_bytes *= 2;
  }
  return page_bytes;
}

}  // namespace joinbench::joins
