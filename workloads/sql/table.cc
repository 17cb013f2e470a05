#include "workloads/sql/table.h"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>

#include <fmt/format.h>

#include "workloads/oracle/oracle.h"

namespace joinbench::workloads {
namespace {

// 128 columns. Engines limit the depth of an expression, and PostgreSQL the length of a row.
constexpr uint32_t kLongestSqlRowBytes = 1024;

int64_t column_value(const std::byte* row, const SqlTable::Column& column) {
  if (column.bytes == sizeof(int64_t)) return joins::load<int64_t>(row + column.offset);
  int64_t value = 0;
  std::memcpy(&value, row + column.offset, column.bytes);
  return value;
}

}  // namespace

std::optional<std::string> why_no_sql(const Case& a_case) {
  const Tables& tables = a_case.tables;
  if (!a_case.chain.empty()) return "databases join only two tables here, and not a chain";
  if (std::holds_alternative<CsvTable>(tables.sources.front())) {
    return "databases get only generated tables, and not CSV files";
  }
  if (has_variable_rows(tables)) {
    return "databases get only rows of one size, with integer keys that are never NULL";
  }
  for (size_t position = 0; position < tables.sources.size(); ++position) {
    if (std::get<GeneratedTable>(tables.sources[position]).max_row_bytes > kLongestSqlRowBytes) {
      return fmt::format("databases get only rows of up to {} bytes", kLongestSqlRowBytes);
    }
    const ScanSettings& scan = a_case.scans[position];
    const uint32_t kept_bytes = scan.projected_bytes.value_or(0);
    if (kept_bytes % 2 == 1 && kept_bytes < 2 * scan.predicate.terms.size()) {
      return "the projection ends inside a column that the filter tests";
    }
    if (scan.declared_sorted) return "SQL cannot declare a table sorted";
    if (scan.included_bytes > 0 || scan.index_predicate_columns) {
      return "a database's only index here is on the key alone";
    }
  }
  return std::nullopt;
}

SqlTable::SqlTable(const Case& a_case, size_t position) : name(position == 0 ? "l" : "r") {
  const auto& source = std::get<GeneratedTable>(a_case.tables.sources[position]);
  const ScanSettings& scan = a_case.scans[position];
  constexpr uint32_t kWord = joins::kWordBytes;
  const uint32_t row_bytes = source.max_row_bytes;
  const uint32_t tested_end = kWord + 2 * scan.predicate.terms.size();
  const uint32_t kept_end = std::min(row_bytes, kWord + scan.projected_bytes.value_or(row_bytes));
  for (uint32_t offset = 0; offset < row_bytes;) {
    const bool is_tested = offset >= kWord && offset < tested_end;
    uint32_t end = is_tested ? offset + 2 : std::min(offset / kWord * kWord + kWord, row_bytes);
    if (offset < kept_end) {
      end = std::min(end, kept_end);
      ++kept_columns;
    }
    columns.push_back(
        {offset == 0 ? "k" : fmt::format("p{}", columns.size()), offset, end - offset});
    if (end % kWord != 0 && end < row_bytes) name += fmt::format("_{}", end);
    offset = end;
  }
  rows = source.rows;
  bytes = rows * row_bytes;
}

std::string SqlTable::declarations() const {
  std::string text;
  for (const Column& column : columns) {
    text += fmt::format("{}{} {} NOT NULL", text.empty() ? "" : ", ", column.name,
                        column.bytes < sizeof(int32_t) ? "INTEGER" : "BIGINT");
  }
  return text;
}

uint64_t SqlTable::digest_mask() const { return INT64_MAX / std::bit_ceil(kept_columns); }

CsvPieces::CsvPieces(const Case& a_case, size_t position)
    : table_(a_case, position), generator_(a_case.tables, position) {
  constexpr size_t kLongestFieldBytes = sizeof "-9223372036854775808";
  text_.resize(joins::kBatchRows * table_.columns.size() * kLongestFieldBytes);
}

std::string_view CsvPieces::next() {
  std::array<uint64_t, joins::kBatchRows> batch;
  const auto keys =
      std::span(batch).first(std::min<uint64_t>(batch.size(), table_.rows - next_row_));
  if (!keys.empty()) generator_.keys().fill(next_row_, keys);
  char* end = text_.data();
  for (const uint64_t key : keys) {
    const joins::Row row = generator_.make(next_row_++, key);
    for (const SqlTable::Column& column : table_.columns) {
      end = std::to_chars(end, text_.data() + text_.size(), column_value(row, column)).ptr;
      *end++ = ',';
    }
    end[-1] = '\n';
  }
  return {text_.data(), end};
}

joins::Answer expected_sql_answer(const Case& a_case, io::Runtime& runtime) {
  DigestSources sources;
  for (size_t position = 0; position < a_case.scans.size(); ++position) {
    const SqlTable table(a_case, position);
    const auto digest = [table, mask = table.digest_mask()](joins::Bytes row) {
      uint64_t sum = 0;
      for (const SqlTable::Column& column : std::span(table.columns).first(table.kept_columns)) {
        sum += static_cast<uint64_t>(column_value(row.data(), column)) & mask;
      }
      return sum % SqlTable::kDigestModulus + 1;
    };
    sources.push_back(generated_digests(a_case.tables, position, a_case.scans[position], digest));
  }
  return work_out_answer(sources, a_case.kind, runtime);
}

}  // namespace joinbench::workloads
