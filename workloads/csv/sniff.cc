#include "workloads/csv/sniff.h"

#include <algorithm>
#include <optional>
#include <tuple>
#include <vector>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/columns.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kSampledRecords = 100;
constexpr size_t kMostTitleRecords = 30;

// What matters about one record of the sample.
struct Outline {
  size_t width = 0;  // 0 if it is malformed
  size_t filled = 0;
  size_t last_filled = 0;  // counted from 1
  bool names_columns = false;
  bool has_number = false;
  bool spaced = false;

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

  const Outline& head() const { return records[first]; }
  auto merit() const { return std::tuple(head().names_columns, head().width > 1, agreement); }
};

bool names_columns(const Record& record, std::span<const std::string> wanted) {
  std::vector<std::string> columns;
  for (std::string_view field : record.fields()) {
    field = trim(field);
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

std::vector<Outline> outline_sample(const Sample& sample, Dialect dialect) {
  std::vector<Outline> outlines;
  Record record;
  std::string_view text = sample.text;
  while (!text.empty() && outlines.size() < kSampledRecords) {
    const Record::Status status = record.parse(text, sample.whole, dialect);
    if (status != Record::Status::kComplete) {
      if (status != Record::Status::kNeedsMore) outlines.emplace_back();
      break;
    }
    text.remove_prefix(record.bytes());
    if (record.blank()) continue;
    outlines.push_back(outline_of(record));
    if (outlines.size() <= kMostTitleRecords) {
      outlines.back().names_columns = names_columns(record, sample.wanted_columns);
    }
  }
  if (outlines.empty()) outlines.emplace_back();
  return outlines;
}

double agreement_from(std::span<const Outline> table) {
  const auto fitting =
      std::ranges::count_if(table, [&](const Outline& row) { return row.fits(table.front()); });
  return static_cast<double>(fitting) / static_cast<double>(table.size());
}

// A line that names the columns is the header, unless a full row stands above it: then the name is
// only a value that happens to be in the data.
std::optional<size_t> find_named_header(std::span<const Outline> records) {
  std::optional<size_t> found;
  size_t fullest_above = 0;
  for (size_t at = 0; at < records.size(); ++at) {
    if (records[at].names_columns && records[at].filled > fullest_above) {
      const bool better =
          !found || agreement_from(records.subspan(at)) > agreement_from(records.subspan(*found));
      if (better) found = at;
    }
    fullest_above = std::max(fullest_above, records[at].filled);
  }
  return found;
}

// Without names to go by, a title is a line without delimiters above rows that all agree.
size_t count_titles(std::span<const Outline> records) {
  size_t titles = 0;
  while (titles < records.size() && records[titles].width == 1) {
    ++titles;
  }
  const size_t rows = records.size() - titles;
  const bool table_follows = rows > titles && agreement_from(records.subspan(titles)) == 1;
  return titles <= kMostTitleRecords && table_follows ? titles : 0;
}

Reading read_with(char delimiter, const Sample& sample, const CsvFormat& format) {
  Reading reading = {delimiter, outline_sample(sample, {delimiter, format.quotes})};
  if (!format.skip_lines && format.header != false) {
    reading.first = find_named_header(reading.records).value_or(count_titles(reading.records));
  }
  reading.agreement = agreement_from(std::span(reading.records).subspan(reading.first));
  return reading;
}

bool has_extension(std::string_view file_name, const std::string& extension) {
  const std::string name = lowercase(file_name);
  return name.ends_with(extension) || name.ends_with(extension + ".gz");
}

std::optional<char> delimiter_by_extension(std::string_view file_name) {
  if (has_extension(file_name, ".tsv") || has_extension(file_name, ".tab")) return '\t';
  if (has_extension(file_name, ".tbl") || has_extension(file_name, ".psv")) return '|';
  return std::nullopt;
}

Reading best_reading(const Sample& sample, const CsvFormat& format, const FormatHints& hints) {
  if (format.delimiter) return read_with(*format.delimiter, sample, format);
  const std::optional<char> by_extension = delimiter_by_extension(sample.file_name);
  Reading best = read_with(by_extension.value_or(','), sample, format);
  std::optional<char> rival;
  for (const char delimiter : {',', '\t', ';', '|'}) {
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

bool ends_with_delimiter(const Reading& reading) {
  const size_t width = reading.head().width;
  return width > 1 && std::all_of(reading.records.begin() + reading.first, reading.records.end(),
                                  [&](const Outline& row) { return row.last_filled < width; });
}

bool has_header(const Reading& reading, const Sample& sample, const FormatHints& hints) {
  const Outline& head = reading.head();
  if (head.names_columns) return true;
  if (std::ranges::any_of(reading.records, &Outline::names_columns)) {
    throw io::UsageError(
        fmt::format("{}: the first row does not name the key, but a later one does; if the table "
                    "begins there, count the lines above it in {}",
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

TableShape sniff(const Sample& sample, const CsvFormat& format, const FormatHints& hints) {
  const Reading reading = best_reading(sample, format, hints);
  TableShape shape = {.dialect = {reading.delimiter, format.quotes},
                      .title_records = reading.first};
  shape.header = format.header ? *format.header : has_header(reading, sample, hints);
  shape.dialect.spaced = shape.header && reading.head().spaced;
  // Without a header, an empty last column may just be one whose values come later.
  shape.trailing_delimiter =
      ends_with_delimiter(reading) && (shape.header || reading.delimiter == '|');
  return shape;
}

}  // namespace joinbench::workloads
