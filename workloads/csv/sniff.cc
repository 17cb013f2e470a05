#include "workloads/csv/sniff.h"

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>
#include <vector>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/columns.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kSampledRecords = 100;     // from the header on
constexpr size_t kMostTitleRecords = 1000;  // not counting comments
constexpr size_t kMostGuessedTitles = 30;   // where no name shows the header
constexpr std::array<std::string_view, 4> kCommentMarks = {"#", "//", "--", "%"};

// What matters about one record of the sample.
struct Outline {
  size_t offset = 0;  // in the sample
  size_t width = 0;   // 0 if it is malformed
  size_t filled = 0;
  size_t last_filled = 0;  // counted from 1
  bool names_columns = false;
  bool has_number = false;
  bool spaced = false;
  bool comment = false;

  // Empty fields at the end of either do not count against it.
  bool fits(const Outline& head) const {
    return width > 0 && last_filled <= head.width && width >= head.last_filled;
  }
};

// The file as it looks with one delimiter.
struct Reading {
  char delimiter;
  std::vector<Outline> records;
  size_t first = 0;  // the header, or the first row
  double agreement = 0;
  bool row_names = false;

  const Outline& head() const { return records[first]; }
  std::span<const Outline> rows() const { return std::span(records).subspan(first + 1); }

  // Whether the first line that is more than a title is malformed. Under a delimiter that the file
  // does not hold, such a line would pass for one column.
  bool breaks_at_header() const {
    if (head().names_columns || head().width > 1) return false;
    const auto header = std::ranges::find_if(
        records, [](const Outline& record) { return !record.comment && record.width != 1; });
    return header != records.end() && header->width == 0;
  }

  auto merit() const {
    return std::tuple(head().names_columns, head().width > 1, breaks_at_header(), agreement);
  }
};

bool names_columns(const Record& record, std::span<const std::string> wanted) {
  std::vector<std::string> columns;
  for (std::string_view field : record.fields()) {
    field = trim_any_space(field);
    // Quotes after a space, since it is not known yet that spaces follow the delimiters.
    if (field.size() > 1 && field.front() == '"') field = field.substr(1, field.size() - 2);
    columns.emplace_back(field);
  }
  bool any = false;
  for (const std::string& name : wanted) {
    if (column_position(name)) continue;
    if (match_columns(columns, name).empty()) return false;
    any = true;
  }
  return any;
}

Outline outline_of(const Record& record) {
  Outline outline = {.spaced = record.fields().size() > 1};
  for (const std::string_view field : record.fields()) {
    if (++outline.width > 1 && !field.starts_with(' ')) outline.spaced = false;
    if (trim(field).empty()) continue;
    ++outline.filled;
    outline.last_filled = outline.width;
    outline.has_number = outline.has_number || parse_decimal(trim(field)).has_value();
  }
  return outline;
}

// A mark that is a field by itself, as in "#,name", is a column's name.
bool begins_like_comment(std::string_view text, char delimiter) {
  return std::ranges::any_of(kCommentMarks, [&](std::string_view mark) {
    return text.starts_with(mark) && !text.substr(mark.size()).starts_with(delimiter);
  });
}

// With the first byte of its line end.
std::string_view first_line(std::string_view text) {
  const size_t end = text.find_first_of("\r\n");
  return end == std::string_view::npos ? text : text.substr(0, end + 1);
}

std::vector<Outline> outline_sample(const Sample& sample, Dialect dialect, bool find_comments) {
  std::vector<Outline> outlines;
  Record record;
  size_t records_left = kMostTitleRecords + kSampledRecords;
  for (size_t offset = 0; offset < sample.text.size() && records_left > 0;) {
    const std::string_view rest = sample.text.substr(offset);
    const bool comment = find_comments && begins_like_comment(rest, dialect.delimiter);
    const std::string_view text = comment ? first_line(rest) : rest;
    const bool last = sample.whole || text.size() < rest.size();
    const Record::Status status = record.parse(text, last, dialect);
    if (status == Record::Status::kNeedsMore) break;
    const bool complete = status == Record::Status::kComplete;
    if (!complete || !record.blank()) {
      Outline& outline = outlines.emplace_back(complete ? outline_of(record) : Outline());
      outline.offset = offset;
      outline.comment = comment;
      const bool may_be_header = outline.width > (comment ? 1 : 0);
      outline.names_columns = may_be_header && names_columns(record, sample.wanted_columns);
      if (!comment) {
        if (!complete) break;
        find_comments = false;
        if (outline.names_columns && outline.width > 1) {
          records_left = std::min(records_left, kSampledRecords);
        }
        --records_left;
      }
    }
    offset += comment ? text.size() : record.bytes();
  }
  if (outlines.empty()) outlines.emplace_back();
  return outlines;
}

double agreement_from(std::span<const Outline> table) {
  table = table.first(std::min(table.size(), kSampledRecords));
  const auto fitting =
      std::ranges::count_if(table, [&](const Outline& row) { return row.fits(table.front()); });
  return static_cast<double>(fitting) / static_cast<double>(table.size());
}

size_t count_marked(std::span<const Outline> records) {
  return std::ranges::count_if(records, &Outline::comment);
}

// A line that names the columns is the header, unless a full row stands above it: then the name is
// only a value that happens to be in the data. A comment is the header only if no other line is.
std::optional<size_t> find_named_header(std::span<const Outline> records) {
  const size_t marked = count_marked(records);
  std::optional<size_t> found;
  size_t fullest_above = 0;
  for (size_t at = marked; at < records.size(); ++at) {
    if (records[at].names_columns && records[at].filled > fullest_above) {
      const bool better =
          !found || agreement_from(records.subspan(at)) > agreement_from(records.subspan(*found));
      if (better) found = at;
    }
    fullest_above = std::max(fullest_above, records[at].filled);
  }
  for (size_t at = marked; !found && at-- > 0;) {
    // Marked lines below it would be rows, and must look like rows.
    if (at + 1 < marked && !records[at + 1].fits(records[at])) break;
    if (records[at].names_columns) found = at;
  }
  return found;
}

// Without names to go by, marked lines that are as wide as the line below them may be the table's.
size_t count_comments(std::span<const Outline> records) {
  size_t comments = count_marked(records);
  if (comments == records.size()) return 0;
  while (comments > 0 && records[comments - 1].width == records[comments].width) {
    --comments;
  }
  return comments;
}

// And a title is a line without delimiters above rows that all agree.
size_t count_titles(std::span<const Outline> records) {
  size_t titles = 0;
  while (titles < records.size() && records[titles].width == 1) {
    ++titles;
  }
  const size_t rows = records.size() - titles;
  const bool table_follows = rows > titles && agreement_from(records.subspan(titles)) == 1;
  return titles <= kMostGuessedTitles && table_follows ? titles : 0;
}

size_t find_first_record(std::span<const Outline> records, const CsvFormat& format) {
  if (format.skip_lines) return 0;
  const size_t comments = count_comments(records);
  if (format.header == false) return comments;
  if (const std::optional<size_t> named = find_named_header(records)) return *named;
  return comments + (format.row_names ? 0 : count_titles(records.subspan(comments)));
}

Dialect dialect_of(char delimiter, const CsvFormat& format) {
  return {.delimiter = delimiter,
          .quotes = format.quotes,
          .backslash_escapes = format.backslash_escapes};
}

// Such a file is read as it is, so that row names can be asked for both files of a join.
bool names_every_field(const Reading& reading) {
  const auto as_wide = [&](const Outline& row) { return row.width == reading.head().width; };
  return !reading.rows().empty() && std::ranges::all_of(reading.rows(), as_wide);
}

Reading read_with(char delimiter, const Sample& sample, const CsvFormat& format) {
  const bool find_comments = !format.skip_lines;
  Reading reading = {delimiter,
                     outline_sample(sample, dialect_of(delimiter, format), find_comments)};
  reading.first = find_first_record(reading.records, format);
  reading.row_names = format.row_names && format.header != false && !names_every_field(reading);
  if (Outline& head = reading.records[reading.first]; reading.row_names && head.width > 0) {
    ++head.width;
    ++head.last_filled;
  }
  reading.agreement = agreement_from(std::span(reading.records).subspan(reading.first));
  return reading;
}

Reading best_reading(const Sample& sample, const CsvFormat& format, const FormatHints& hints) {
  if (format.delimiter) return read_with(*format.delimiter, sample, format);
  const std::optional<char> by_extension = delimiter_by_extension(sample.file_name);
  Reading best = read_with(by_extension.value_or(','), sample, format);
  std::optional<char> rival;
  for (const char delimiter : kUsualDelimiters) {
    if (delimiter == best.delimiter) continue;
    Reading reading = read_with(delimiter, sample, format);
    if (reading.merit() > best.merit()) {
      best = std::move(reading);
      rival.reset();
    } else if (reading.merit() == best.merit() && best.head().width > 1) {
      rival = delimiter;
    }
  }
  if (rival && best.delimiter != by_extension) {
    throw io::UsageError(fmt::format("{}: the delimiter could be {} or {}; say which with {}",
                                     sample.file_name, delimiter_name(best.delimiter),
                                     delimiter_name(*rival), hints.delimiter));
  }
  return best;
}

std::optional<char> find_unused_delimiter(const Reading& reading, const Sample& sample) {
  const std::string_view table = sample.text.substr(reading.head().offset);
  for (const char delimiter : kUsualDelimiters) {
    if (delimiter != reading.delimiter && table.find(delimiter) != std::string_view::npos)
      return delimiter;
  }
  return std::nullopt;
}

bool ends_with_delimiter(const Reading& reading) {
  const size_t width = reading.head().width;
  return width > 1 && std::all_of(reading.records.begin() + reading.first, reading.records.end(),
                                  [&](const Outline& row) { return row.last_filled < width; });
}

uint64_t line_of(const Outline& record, const Sample& sample) {
  return sample.first_line + count_line_ends(sample.text.substr(0, record.offset));
}

// The header is then malformed under its true delimiter, and one column under any other.
void refuse_if_header_escapes(const Sample& sample, CsvFormat format, const FormatHints& hints) {
  if (format.backslash_escapes || sample.text.find("\\\"") == std::string_view::npos) return;
  format.backslash_escapes = true;
  const Reading reading = best_reading(sample, format, hints);
  if (reading.head().width <= 1 || reading.agreement < 1) return;
  throw io::UsageError(fmt::format("{}:{}: {}", sample.file_name, line_of(reading.head(), sample),
                                   backslash_advice(hints)));
}

// Such a file would be read as one column, or refused for a reason that is not the cause.
void refuse_if_spaces_delimit(const Sample& sample, const CsvFormat& format,
                              const FormatHints& hints) {
  const Reading reading = read_with(' ', sample, format);
  const Outline& head = reading.head();
  if (!head.names_columns || reading.rows().empty()) return;
  if (reading.rows().front().width < head.width) return;
  throw io::UsageError(
      fmt::format("{}: the columns seem to have spaces between them; if so, set {} to space",
                  sample.file_name, hints.delimiter));
}

// As R's write.table leaves a file. A delimiter in a value of each row looks the same.
void refuse_if_header_is_short(const Reading& reading, const Sample& sample,
                               const FormatHints& hints) {
  const size_t names = reading.head().width;
  const auto one_longer = [&](const Outline& row) { return row.width == names + 1; };
  const auto fits = [&](const Outline& row) { return row.fits(reading.head()); };
  const std::span<const Outline> rows = reading.rows();
  if (names == 0 || !std::ranges::all_of(rows, one_longer) || std::ranges::all_of(rows, fits))
    return;
  throw io::UsageError(fmt::format(
      "{}:{}: the header has one name fewer than the rows have fields; if each row begins with "
      "its name, as R writes it, use {}; otherwise add the name, or put quotes around values that "
      "hold the delimiter",
      sample.file_name, line_of(reading.head(), sample), hints.row_names));
}

bool has_header(const Reading& reading, const Sample& sample, const FormatHints& hints) {
  const Outline& head = reading.head();
  if (head.names_columns) return true;
  const std::span<const Outline> rows = reading.rows();
  if (const auto named = std::ranges::find_if(rows, &Outline::names_columns); named != rows.end()) {
    const uint64_t line = line_of(*named, sample);
    throw io::UsageError(
        fmt::format("{}: the first row does not name the key, but line {} does; if the table "
                    "begins there, set {} to {}",
                    sample.file_name, line, hints.skip, line - 1));
  }
  if (!sample.whole && reading.records.back().comment) {
    throw io::UsageError(
        fmt::format("{} begins with more comments than are searched for a header; count the lines "
                    "above the table in {}",
                    sample.file_name, hints.skip));
  }
  const bool like_tpch = reading.delimiter == '|' && ends_with_delimiter(reading);
  if (like_tpch && (head.has_number || has_extension(sample.file_name, ".tbl"))) return false;
  // A name that is not there is reported as that, with the names that are.
  const bool by_position = std::ranges::all_of(sample.wanted_columns, [](const std::string& name) {
    return column_position(name).has_value();
  });
  if (!head.has_number || !by_position) return true;
  throw io::UsageError(
      fmt::format("{}: the first row holds numbers, so it may not be a header; say which with {}",
                  sample.file_name, hints.header));
}

}  // namespace

bool name_needs_quotes(std::string_view name) {
  return name.find_first_of(kUsualDelimiters) != std::string_view::npos ||
         name.find_first_of("\"\r\n") != std::string_view::npos || begins_like_comment(name, ',') ||
         lowercase(name).starts_with("sep=");
}

std::string backslash_advice(const FormatHints& hints) {
  return fmt::format("a quote inside quotes is written as \\\" here; read the file with {}",
                     hints.backslash_escapes);
}

TableShape sniff(const Sample& sample, const CsvFormat& format, const FormatHints& hints) {
  const Reading reading = best_reading(sample, format, hints);
  const Outline& head = reading.head();
  if (!format.delimiter && !head.names_columns && head.width <= 1) {
    refuse_if_header_escapes(sample, format, hints);
    refuse_if_spaces_delimit(sample, format, hints);
  }
  TableShape shape = {.dialect = dialect_of(reading.delimiter, format),
                      .title_bytes = reading.first > 0 ? head.offset : 0,
                      .begins_like_comment = head.comment && !head.names_columns};
  if (!format.delimiter && !head.names_columns) {
    shape.unused_delimiter = find_unused_delimiter(reading, sample);
  }
  shape.row_names = reading.row_names;
  shape.one_column = head.width <= 1;
  shape.header = format.header ? *format.header : has_header(reading, sample, hints);
  if (shape.header && !format.row_names) refuse_if_header_is_short(reading, sample, hints);
  shape.dialect.spaced = shape.header && head.spaced;
  // Without a header, an empty last column may just be one whose values come later.
  shape.trailing_delimiter =
      ends_with_delimiter(reading) && (shape.header || reading.delimiter == '|');
  return shape;
}

}  // namespace joinbench::workloads
