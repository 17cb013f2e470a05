// Reads a CSV or TSV file as people save it, a row at a time, in memory that does not grow with it.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/units.h"
#include "workloads/csv/byte_source.h"
#include "workloads/csv/format.h"
#include "workloads/csv/record.h"

namespace joinbench::workloads {

struct TableShape;

struct CsvSettings {
  CsvFormat format = {};
  std::vector<std::string> wanted_columns = {};  // they help to find the delimiter and the header
  FormatHints hints = kFlagHints;
  size_t max_row_bytes = 2 * io::kMiB;
  char output_delimiter = ',';
};

// Every method may throw UsageError, which names the file, the line and the fix.
class CsvReader {
 public:
  CsvReader(ByteSource source, CsvSettings settings);
  CsvReader(const CsvReader&) = delete;
  CsvReader& operator=(const CsvReader&) = delete;

  const std::string& name() const { return name_; }
  const CsvSettings& settings() const { return settings_; }
  // Those of a Parquet file. A CSV file has none.
  const std::vector<DeclaredColumn>& declared() const { return declared_; }
  // Without a header: "column1", "column2"...
  const std::vector<std::string>& columns() const { return columns_; }

  // Moves to the next row. False at the end.
  bool next();
  // One for each column, valid until the next row.
  std::span<const std::string_view> fields() const { return record_.fields(); }
  // As in PostgreSQL, an empty field is NULL and so is a spelling of NULL, but neither in quotes.
  bool is_null(size_t column) const;
  // The row as it is to be written, without a line end. It has quotes only where a value needs
  // them, or would be NULL without them.
  std::string_view text();
  // The same for one field, and a delimiter after it.
  void write_field(std::string& text, size_t column) const;
  // With any quotes.
  std::string as_written(size_t column) const;

  // Where the row begins, counted from 1.
  uint64_t line() const { return line_; }
  uint64_t next_line() const { return next_line_; }

  // What was assumed about the file so far that its owner should know.
  std::vector<std::string> notes() const;

  // Refuses the current row.
  [[noreturn]] void fail(std::string_view problem) const;

  // The rest lets threads share the parsing.

  // Where the next row begins in the decoded text.
  uint64_t offset() const { return decoded_bytes_ - unread().size(); }
  // The text from there on: at least `bytes`, unless the file ends. Valid until the reader moves.
  std::string_view look_ahead(size_t bytes);
  // Reads as much again, and leaves that text where it is, so that other threads may be parsing it.
  void read_next_round(size_t bytes);
  // A place from `at` on where a row seems to begin, or else the end of the text.
  size_t guess_row_start(std::string_view text, size_t at) const;
  // A reader of this table that has no file, and reads the slices of text that it is given.
  CsvReader slice_reader() const { return CsvReader(this); }
  // Its lines are counted from 0, and a row that the text does not hold whole is left unread.
  void start_slice(std::string_view text);
  // Moves on past what was read of a slice that begins at offset().
  void take_over(const CsvReader& slice);

 private:
  explicit CsvReader(const CsvReader* whole);

  std::string_view unread() const { return window_.substr(position_); }
  void read_more();
  void append_piece();
  bool skip_line();
  void find_table();
  void read_preamble();
  void note_assumptions(const TableShape& shape);
  void read_columns(const TableShape& shape);
  bool next_record();
  void fit_to_columns();
  bool spells_null(std::string_view text) const;
  void check_for_swallowed_rows();
  void refuse_if_backslashes_escape(std::string_view text) const;
  [[noreturn]] void fail_to_parse(Record::Status status) const;

  std::string name_;
  std::vector<DeclaredColumn> declared_;
  std::optional<Decoder> decoder_;  // a reader of slices has none
  CsvSettings settings_;
  Dialect dialect_;
  std::vector<std::string> columns_;
  std::vector<std::string> notes_;

  std::string buffer_;
  std::string_view window_;  // the buffer, or the slice
  size_t position_ = 0;      // in the window
  uint64_t decoded_bytes_ = 0;
  bool ended_ = false;

  Record record_;
  bool blank_is_row_ = false;  // in a table of one column, where nothing else can write a NULL
  bool record_held_ = false;   // the first row of a file without a header has been parsed already
  std::string text_;
  uint64_t line_ = 1;
  uint64_t next_line_ = 1;

  // Rows of several lines, some of which would do for rows if quotes were plain letters.
  uint64_t doubtful_rows_ = 0;
  uint64_t first_doubtful_line_ = 0;
};

}  // namespace joinbench::workloads
