// Reads a CSV or TSV file as people save it, a row at a time, in memory that does not grow with it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/units.h"
#include "workloads/csv/decoder.h"
#include "workloads/csv/format.h"
#include "workloads/csv/record.h"

namespace joinbench::workloads {

struct TableShape;

struct CsvSettings {
  CsvFormat format = {};
  std::vector<std::string> wanted_columns = {};  // they help to find the delimiter and the header
  FormatHints hints = kFlagHints;
  size_t max_row_bytes = 2 * io::kMiB;
};

// Every method may throw UsageError, which names the file, the line and the fix.
class CsvReader {
 public:
  CsvReader(ByteSource source, CsvSettings settings);

  const std::string& name() const { return decoder_.source().name; }
  // Without a header: "column1", "column2"...
  const std::vector<std::string>& columns() const { return columns_; }

  // Moves to the next row. False at the end.
  bool next();
  // One for each column, valid until the next row.
  std::span<const std::string_view> fields() const { return record_.fields(); }
  // The row as comma-separated text without a line end, quoted only where it must be.
  std::string_view text();

  // Where the row begins, counted from 1.
  uint64_t line() const { return line_; }

  // The share of the file that the rows so far took up, or 0 if its size is unknown.
  double progress() const;
  // What was assumed about the file so far that its owner should know.
  std::vector<std::string> notes() const;

  // Refuses the current row.
  [[noreturn]] void fail(std::string_view problem) const;

 private:
  std::string_view unread() const { return std::string_view(buffer_).substr(position_); }
  std::string_view record_text() const;
  void read_more();
  void read_sample();
  bool skip_line();
  void read_preamble();
  void note_assumptions(const TableShape& shape);
  void read_columns(const TableShape& shape);
  bool next_record();
  void fit_to_columns();
  void check_for_swallowed_rows();
  void refuse_if_backslashes_escape(std::string_view text) const;
  [[noreturn]] void fail_to_parse(Record::Status status) const;

  Decoder decoder_;
  CsvSettings settings_;
  Dialect dialect_;
  std::vector<std::string> columns_;
  std::vector<std::string> notes_;

  std::string buffer_;
  size_t position_ = 0;
  uint64_t decoded_bytes_ = 0;
  bool ended_ = false;

  Record record_;
  bool record_held_ = false;  // the first row of a file without a header has been parsed already
  std::string text_;
  uint64_t line_ = 1;
  uint64_t next_line_ = 1;

  // Rows of several lines, each of which would do for a row if quotes were plain letters.
  uint64_t doubtful_rows_ = 0;
  uint64_t first_doubtful_line_ = 0;
};

}  // namespace joinbench::workloads
