#include "workloads/csv/reader.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/columns.h"
#include "workloads/csv/sniff.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kSampleBytes = 512 * io::kKiB;
constexpr std::string_view kRowNamesColumn = "row.names";  // as R calls it

// Excel's way to name the delimiter: a first line such as "sep=;".
std::optional<char> declared_delimiter(std::string_view text) {
  const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
  if (line.size() != 5 || lowercase(line.substr(0, 4)) != "sep=") return std::nullopt;
  return parse_delimiter(line.substr(4));
}

// Empty fields after the last column do no harm.
bool fits(std::span<const std::string_view> fields, size_t columns, bool pad_rows) {
  if (fields.size() < columns) return pad_rows;
  const auto empty = [](std::string_view field) { return trim(field).empty(); };
  return std::ranges::all_of(fields.subspan(columns), empty);
}

}  // namespace

CsvReader::CsvReader(ByteSource source, CsvSettings settings)
    : name_(source.name), declared_(source.columns), settings_(std::move(settings)) {
  if (!declared_.empty()) settings_.format = {};
  decoder_.emplace(std::move(source), settings_.format.encoding);
  dialect_.output_delimiter = settings_.output_delimiter;
  for (const DeclaredColumn& column : declared_) {
    columns_.push_back(column.name);
  }
  if (declared_.empty()) find_table();
  blank_is_row_ = blank_is_row_ || declared_.size() == 1;
}

void CsvReader::find_table() {
  read_preamble();
  const TableShape shape = sniff({name(), unread(), next_line_, ended_, settings_.wanted_columns},
                                 settings_.format, settings_.hints);
  dialect_ = shape.dialect;
  dialect_.output_delimiter = settings_.output_delimiter;
  blank_is_row_ = shape.one_column && !shape.header;
  next_line_ += count_line_ends(unread().substr(0, shape.title_bytes));
  position_ += shape.title_bytes;
  if (!next_record()) {
    throw io::UsageError(
        fmt::format("{} has no header and no rows{}", name(),
                    settings_.format.skip_lines ? " after the skipped lines" : ""));
  }
  note_assumptions(shape);
  read_columns(shape);
  blank_is_row_ = shape.one_column;
}

CsvReader::CsvReader(const CsvReader* whole)
    : name_(whole->name_),
      declared_(whole->declared_),
      settings_(whole->settings_),
      dialect_(whole->dialect_),
      columns_(whole->columns_),
      blank_is_row_(whole->blank_is_row_) {}

void CsvReader::note_assumptions(const TableShape& shape) {
  if (shape.title_bytes > 0) {
    notes_.push_back(fmt::format("{}: the table was taken to begin on line {}; {} overrules that",
                                 name(), line_, settings_.hints.skip));
  }
  if (shape.begins_like_comment) {
    notes_.push_back(fmt::format(
        "{}: line {} looks like a comment, but was taken for part of the table; {} settles that",
        name(), line_, settings_.hints.skip));
  }
  const std::vector<std::string>& wanted = settings_.wanted_columns;
  const auto numbered = [](const std::string& column) {
    return column_position(column).has_value();
  };
  if (shape.header && !settings_.format.header && !wanted.empty() &&
      std::ranges::all_of(wanted, numbered)) {
    notes_.push_back(fmt::format("{}: line {} was taken for the header; {} settles that", name(),
                                 line_, settings_.hints.header));
  }
  if (shape.unused_delimiter && fields().size() == 1) {
    notes_.push_back(fmt::format("{} was read as one column, though it holds a {}; {} settles that",
                                 name(), delimiter_name(*shape.unused_delimiter),
                                 settings_.hints.delimiter));
  }
  if (dialect_.spaced) {
    notes_.push_back(name() +
                     ": as in the header, a space after a delimiter was taken as part of it");
  }
}

void CsvReader::read_preamble() {
  CsvFormat& format = settings_.format;
  constexpr std::string_view kByteOrderMark = "\uFEFF";
  if (look_ahead(kByteOrderMark.size()).starts_with(kByteOrderMark)) {
    position_ = kByteOrderMark.size();
  }
  uint64_t skipped = 0;
  while (skipped < format.skip_lines.value_or(0) && skip_line()) {
    ++skipped;
  }
  look_ahead(kSampleBytes);
  if (const std::optional<char> declared = declared_delimiter(unread())) {
    format.delimiter = format.delimiter.value_or(*declared);
    skip_line();
  }
}

std::string_view CsvReader::look_ahead(size_t bytes) {
  // Growing by doubling would leave as much again behind in the heap.
  buffer_.erase(0, std::exchange(position_, 0));
  buffer_.reserve(2 * (bytes + Decoder::kPieceBytes));
  window_ = buffer_;
  while (!ended_ && unread().size() < bytes) {
    append_piece();
  }
  return unread();
}

void CsvReader::read_next_round(size_t bytes) {
  while (!ended_ && unread().size() < 2 * bytes) {
    append_piece();
  }
}

bool CsvReader::skip_line() {
  size_t end = 0;
  while ((end = unread().find_first_of("\r\n")) == std::string_view::npos && !ended_) {
    position_ = buffer_.size();
    read_more();
  }
  if (end == std::string_view::npos) {
    position_ = buffer_.size();
    return false;
  }
  if (end + 1 == unread().size() && !ended_) read_more();
  position_ += end + (unread().substr(end).starts_with("\r\n") ? 2 : 1);
  ++next_line_;
  return true;
}

void CsvReader::read_columns(const TableShape& shape) {
  const bool header = shape.header;
  const size_t count = std::max<size_t>(fields().size() - (shape.trailing_delimiter ? 1 : 0), 1);
  if (header && shape.row_names) columns_.emplace_back(kRowNamesColumn);
  bool quotes_all = true;
  for (size_t column = 0; column < count; ++column) {
    quotes_all = quotes_all && record_.quoted(column);
    columns_.push_back(header ? std::string(trim_any_space(fields()[column]))
                              : fmt::format("column{}", column + 1));
  }
  // A program that quotes whatever it writes has no other way to leave a field empty.
  if (quotes_all && !std::ranges::all_of(fields(), name_needs_quotes)) {
    settings_.format.nulls.emplace_back("\"\"");
  }
  record_held_ = !header;
  if (header && record_.lines() > 1) check_for_swallowed_rows();
}

void CsvReader::read_more() {
  buffer_.erase(0, std::exchange(position_, 0));
  append_piece();
}

void CsvReader::append_piece() {
  const std::optional<std::string_view> piece = decoder_->next();
  if (!piece) {
    line_ = next_line_ + count_line_ends(std::string_view(buffer_).substr(position_));
    fail(
        fmt::format("the text is not valid {}; name the file's encoding with {}, such as "
                    "windows-1252 or utf-16",
                    settings_.format.encoding, settings_.hints.encoding));
  }
  buffer_ += *piece;
  window_ = buffer_;
  decoded_bytes_ += piece->size();
  ended_ = piece->empty();
}

bool CsvReader::next() {
  if (!std::exchange(record_held_, false) && !next_record()) return false;
  if (record_.lines() > 1 && declared_.empty()) check_for_swallowed_rows();
  if (fields().size() != columns_.size()) fit_to_columns();
  return true;
}

// A quote that begins one value and an inch mark that ends another make one field of all the rows
// between them, and that is valid CSV. The field's first line then completes the fields before it,
// and its last line those after it.
void CsvReader::check_for_swallowed_rows() {
  const Dialect plain = {.delimiter = dialect_.delimiter, .quotes = false};
  Record line;
  size_t rows = 0;
  for (size_t column = 0; column < fields().size() && rows < 2; ++column) {
    std::string_view rest = fields()[column];
    if (count_line_ends(rest) == 0) continue;
    rows = 0;
    for (size_t others = column; !rest.empty(); others = 0) {
      if (line.parse(rest, true, plain) != Record::Status::kComplete) break;
      rest.remove_prefix(line.bytes());
      if (rest.empty()) others += fields().size() - column - 1;
      const size_t lacking = io::minus_or_zero(columns_.size(), others);
      if (!line.blank() && fits(line.fields(), lacking, settings_.format.pad_rows)) ++rows;
    }
  }
  if (rows > 1 && doubtful_rows_++ == 0) first_doubtful_line_ = line_;
}

// `text` begins with a row that was refused.
void CsvReader::refuse_if_backslashes_escape(std::string_view text) const {
  if (!dialect_.quotes || dialect_.backslash_escapes) return;
  Dialect escaping = dialect_;
  escaping.backslash_escapes = true;
  Record record;
  if (record.parse(text, ended_, escaping) != Record::Status::kComplete) return;
  if (text.substr(0, record.bytes()).find("\\\"") == std::string_view::npos) return;
  if (!columns_.empty() && !fits(record.fields(), columns_.size(), settings_.format.pad_rows))
    return;
  fail(backslash_advice(settings_.hints));
}

bool CsvReader::next_record() {
  while (!ended_ || !unread().empty()) {
    line_ = next_line_;
    const Record::Status status =
        unread().empty() ? Record::Status::kNeedsMore : record_.parse(unread(), ended_, dialect_);
    if (status == Record::Status::kComplete) {
      position_ += record_.bytes();
      next_line_ += record_.lines();
      if (blank_is_row_ || !record_.blank()) return true;
    } else if (!decoder_) {
      return false;
    } else if (status == Record::Status::kNeedsMore && unread().size() <= settings_.max_row_bytes) {
      read_more();
    } else {
      fail_to_parse(status);
    }
  }
  return false;
}

void CsvReader::fit_to_columns() {
  const size_t count = columns_.size();
  if (fits(fields(), count, settings_.format.pad_rows)) {
    record_.resize(count);
    return;
  }
  refuse_if_backslashes_escape(window_.substr(position_ - record_.bytes()));
  const bool is_short = fields().size() < count;
  const FormatHints& hints = settings_.hints;
  const std::string fix = is_short ? fmt::format("fill short rows with {}", hints.pad_rows)
                                   : "put quotes around a value that holds the delimiter";
  fail(
      fmt::format("the row that begins {} has {} {}-separated field{}, and the table has {}; {}, "
                  "or check {} and {}",
                  quote(fields().front()), fields().size(), delimiter_name(dialect_.delimiter),
                  fields().size() == 1 ? "" : "s", count, fix, hints.delimiter, hints.skip));
}

bool CsvReader::spells_null(std::string_view text) const {
  return text.empty() || std::ranges::count(settings_.format.nulls, text) > 0;
}

std::string CsvReader::as_written(size_t column) const {
  return fmt::format("{0}{1}{0}", record_.quoted(column) ? "\"" : "", fields()[column]);
}

bool CsvReader::is_null(size_t column) const {
  if (!record_.quoted(column)) return spells_null(fields()[column]);
  return std::ranges::any_of(settings_.format.nulls, [&](std::string_view null) {
    return null.size() > 1 && null.front() == '"' &&
           null.substr(1, null.size() - 2) == fields()[column];
  });
}

void CsvReader::write_field(std::string& text, size_t column) const {
  const std::string_view field = fields()[column];
  append_field(text, field, settings_.output_delimiter,
               record_.quoted(column) && spells_null(field));
  text += settings_.output_delimiter;
}

std::string_view CsvReader::text() {
  if (record_.plain()) {
    const char* first = fields().front().data();
    const std::string_view line(first, fields().back().data() + fields().back().size());
    if (dialect_.delimiter == settings_.output_delimiter) return line;
    text_ = line;
    for (const std::string_view field : fields().subspan(1)) {
      text_[field.data() - first - 1] = settings_.output_delimiter;
    }
    return text_;
  }
  text_.clear();
  for (size_t column = 0; column < fields().size(); ++column) {
    write_field(text_, column);
  }
  text_.pop_back();
  return text_;
}

std::vector<std::string> CsvReader::notes() const {
  std::vector<std::string> notes = notes_;
  if (doubtful_rows_ > 0) {
    notes.push_back(
        fmt::format("{}:{}: quotes make one row of several lines that each look like a row{}; if "
                    "quotes are plain letters in this file, use {}",
                    name(), first_doubtful_line_,
                    doubtful_rows_ > 1 ? fmt::format(" ({} times in all)", doubtful_rows_) : "",
                    settings_.hints.no_quotes));
  }
  return notes;
}

// The rest of a quoted value seldom parses as a whole row.
size_t CsvReader::guess_row_start(std::string_view text, size_t at) const {
  constexpr size_t kMostLinesTried = 32;
  Record record;
  for (size_t tried = 0; tried < kMostLinesTried; ++tried) {
    at = text.find_first_of("\r\n", at);
    if (at != std::string_view::npos) at = text.find_first_not_of("\r\n", at);
    if (at == std::string_view::npos) return text.size();
    const Record::Status status = record.parse(text.substr(at), false, dialect_);
    const bool complete = status == Record::Status::kComplete;
    if (complete && fits(record.fields(), columns_.size(), settings_.format.pad_rows)) break;
  }
  return at;
}

void CsvReader::start_slice(std::string_view text) {
  window_ = text;
  position_ = 0;
  next_line_ = 0;
  doubtful_rows_ = 0;
}

void CsvReader::take_over(const CsvReader& slice) {
  if (doubtful_rows_ == 0) first_doubtful_line_ = next_line_ + slice.first_doubtful_line_;
  doubtful_rows_ += slice.doubtful_rows_;
  position_ += slice.position_;
  next_line_ += slice.next_line_;
}

void CsvReader::fail(std::string_view problem) const {
  throw io::UsageError(fmt::format("{}:{}: {}", name(), line_, problem));
}

void CsvReader::fail_to_parse(Record::Status status) const {
  refuse_if_backslashes_escape(unread());
  const std::string or_else =
      fmt::format("if quotes are plain letters in this file, use {}", settings_.hints.no_quotes);
  if (status == Record::Status::kUnclosedQuote) fail("a quote is never closed; " + or_else);
  if (status == Record::Status::kTextAfterQuote) {
    fail("text follows a closing quote; write a quote inside quotes twice, or, " + or_else);
  }
  if (status == Record::Status::kTooManyFields) {
    fail(fmt::format("the row has more than {} fields, which is the limit", kMaxColumns));
  }
  fail(fmt::format("the row is longer than {}, which is the limit here, or a quote is never closed",
                   io::format_size(settings_.max_row_bytes)));
}

}  // namespace joinbench::workloads
