// The grammar of one CSV record: RFC 4180, with any delimiter and any line end.
//
// Most lines have no quotes. They are split sixteen bytes at a time and their fields point into the
// text, so a record is copied only when it has to be unquoted.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace joinbench::workloads {

inline constexpr size_t kMaxColumns = 32768;

struct Dialect {
  char delimiter = ',';
  bool quotes = true;
  bool spaced = false;  // a space after the delimiter belongs to it
  bool backslash_escapes = false;
  char output_delimiter = ',';  // with which the fields will be written again
};

class Record {
 public:
  enum class Status {
    kComplete,
    kNeedsMore,  // the text ends inside the record
    kUnclosedQuote,
    kTextAfterQuote,
    kTooManyFields,
  };

  // Reads the record that begins `text`, which is not empty. With `last`, no text follows it.
  Status parse(std::string_view text, bool last, const Dialect& dialect);

  // Unquoted. Valid while the text is, until the next parse.
  const std::vector<std::string_view>& fields() const { return fields_; }
  bool quoted(size_t field) const { return field < ends_.size() && ends_[field].quoted; }
  // The record's share of the text, with its line end.
  size_t bytes() const { return bytes_; }
  // More than 1 if quotes hold line ends.
  size_t lines() const { return lines_; }
  // Whether the fields lie in the text one byte apart, and none would need quotes in the output.
  bool plain() const { return plain_; }
  // A line of nothing but spaces.
  bool blank() const;

  // Drops fields, or adds empty ones.
  void resize(size_t count);

 private:
  struct End {
    size_t offset;  // in unquoted_
    bool quoted;
  };

  bool split_plain(std::string_view text, const Dialect& dialect);
  Status parse_any(std::string_view text, bool last, const Dialect& dialect);
  Status unquote(std::string_view text, size_t& at, bool last, bool backslash_escapes);

  std::vector<std::string_view> fields_;
  std::string unquoted_;
  std::vector<End> ends_;  // none if the record is plain
  size_t bytes_ = 0;
  size_t lines_ = 0;
  bool plain_ = false;
};

// Appends a value as a field, in quotes if it needs them or if they are asked for.
void append_field(std::string& text, std::string_view value, char delimiter, bool quotes = false);

// LF, CR LF and CR each count once.
size_t count_line_ends(std::string_view text);

}  // namespace joinbench::workloads
