// A table as a database holds it. The key's columns come first, as `k`, `k2`..., and the others are
// `p1`, `p2`... So no name from a user's file ever stands in SQL.
//
// A file's columns keep their types, and each row gains its number. A generated payload is cut into
// integers of eight bytes, and whatever varies in size or lies beyond 1 KiB is a text. Each two
// bytes that a filter tests are a column of their own, so that a planner has statistics of them,
// and a projection ends where a column does.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/runtime.h"
#include "joins/sink.h"
#include "workloads/csv/table.h"
#include "workloads/generate/rows.h"
#include "workloads/sql/recipe.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// Absent if the case's database can hold its tables. Otherwise a clause that says why not.
std::optional<std::string> why_no_sql(const Case& a_case);

struct SqlTable {
  struct Column {
    std::string name;
    ColumnType type;
    // In a generated row's key or payload. Of a file: which of its columns, or kRowNumber.
    uint32_t offset;
    uint32_t bytes = 8;  // at most. Eight are read as a signed number, and fewer as an unsigned one
  };
  static constexpr uint32_t kRowNumber = UINT32_MAX;

  // `position` is 0 for the left table and 1 for the right.
  SqlTable(const Case& a_case, size_t position);

  // "k BIGINT NOT NULL, p1 TEXT NULL"
  std::string declarations(const Recipe::Storage& storage) const;
  // "k, k2"
  std::string key_names() const;

  std::string name;  // equal for equal columns of one table
  bool is_file = false;
  std::vector<Column> columns;
  size_t key_columns = 0;
  size_t kept_columns = 0;  // by the projection: the first so many
  uint64_t rows = 0;
  uint64_t bytes = 0;           // of the rows alone
  uint64_t kept_row_bytes = 0;  // on average

  // A row's digest is the sum of value_number of its kept columns, or 0 for NULL, each cut by this
  // mask so that the sum fits in 63 bits, modulo kDigestModulus, plus one. An engine pays little
  // for that, and can drop no column. The checksum adds up products of digests as
  // joins::ChecksumSink does, and with this modulus it fits in 63 bits for 2^37 rows.
  uint64_t digest_mask() const;
  static constexpr uint64_t kDigestModulus = 8191;

 private:
  void add_key(ColumnType type, uint32_t offset);
  void add_payload(ColumnType type, uint32_t offset, uint32_t size_bytes = 8);
  void describe_generated(const Case& a_case, size_t position);
  void describe_file(const Tables& tables, size_t position);
};

// The rows of a table as CSV without a header, a piece at a time. Text is always in quotes.
class CsvPieces {
 public:
  CsvPieces(const Case& a_case, size_t position, std::string null_text = "");

  // Whole lines, valid until the next call. Empty at the end.
  std::string_view next();
  uint64_t rows_given() const { return next_row_; }

 private:
  SqlTable table_;
  std::string null_text_;
  std::optional<RowGenerator> generator_;  // one of these two
  std::optional<CsvTableScan> file_;
  uint64_t next_row_ = 0;
  std::string text_;
};

// What join_query must give. The oracle works it out, on the runtime's threads and in its memory.
joins::Answer expected_sql_answer(const Case& a_case, io::Runtime& runtime);

}  // namespace joinbench::workloads
