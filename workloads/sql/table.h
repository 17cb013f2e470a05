// A generated table as a database holds it: the same bytes, cut into columns of integers.
//
// The key is the column `k`, and the payload follows in words of eight bytes. Each two bytes that a
// filter tests are a column of their own, so that a planner has statistics of them, and a
// projection ends where a column does.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/runtime.h"
#include "joins/sink.h"
#include "workloads/generate/rows.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// Absent if the case's tables can be put that way. Otherwise a clause that says why not.
std::optional<std::string> why_no_sql(const Case& a_case);

struct SqlTable {
  struct Column {
    std::string name;
    uint32_t offset;  // in the row
    uint32_t bytes;   // eight are read as a signed number, and fewer as an unsigned one
  };

  // `position` is 0 for the left table and 1 for the right.
  SqlTable(const Case& a_case, size_t position);

  // "k BIGINT NOT NULL, p1 BIGINT NOT NULL"
  std::string declarations() const;

  std::string name;  // equal for equal columns of one table
  std::vector<Column> columns;
  size_t kept_columns = 0;  // by the projection: the first so many
  uint64_t rows = 0;
  uint64_t bytes = 0;  // of the rows alone

  // A row's digest is the sum of its kept columns, each cut by this mask so that the sum fits in 63
  // bits, modulo kDigestModulus, plus one. An engine pays little for that, and can drop no column.
  // The checksum adds up products of digests as joins::ChecksumSink does, and with this modulus it
  // fits in 63 bits for 2^37 rows.
  uint64_t digest_mask() const;
  static constexpr uint64_t kDigestModulus = 8191;
};

// The rows of a table as CSV without a header, a piece at a time.
class CsvPieces {
 public:
  CsvPieces(const Case& a_case, size_t position);

  // Whole lines, valid until the next call. Empty at the end.
  std::string_view next();

 private:
  SqlTable table_;
  RowGenerator generator_;
  uint64_t next_row_ = 0;
  std::vector<char> text_;
};

// What join_query must give. The oracle works it out, on the runtime's threads and in its memory.
joins::Answer expected_sql_answer(const Case& a_case, io::Runtime& runtime);

}  // namespace joinbench::workloads
