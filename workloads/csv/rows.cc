#include "workloads/csv/rows.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <set>

#include <fmt/format.h>

#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

bool is_null_word(std::string_view text) {
  return !text.empty() && text.size() <= 4 && text.back() > '9' &&
         std::ranges::count(kNullWords, text) > 0;
}

std::optional<NumberForm> number_form(std::string_view key) {
  if (key.size() < 2 || key.back() > '9') return std::nullopt;
  if (key.ends_with(".0")) return kPointZero;
  const bool signed_power = key.size() > 4 && key[key.size() - 3] == '+';
  if (signed_power && parse_decimal(key)) return kExponent;
  if (key.front() == '0' && key.find_first_not_of("0123456789") == std::string_view::npos) {
    return kLeadingZero;
  }
  return std::nullopt;
}

std::optional<int64_t> parse_whole_number(std::string_view text) {
  const bool plus = text.starts_with('+') && !text.starts_with("+-");
  const char* end = text.data() + text.size();
  int64_t number = 0;
  const auto [rest, error] = std::from_chars(text.data() + (plus ? 1 : 0), end, number);
  if (error != std::errc()) return std::nullopt;
  // Spreadsheets and data frames write 7 as 7.0. But 7.000 is seven thousand in much of the world.
  const std::string_view tail(rest, end);
  if (tail.empty() || tail == ".0" || tail == ".00") return number;
  // R writes 1.5e+07 only where that is exact, up to 15 digits. A spreadsheet's 1.23457E+11 has
  // lost some.
  const bool exact = tail.starts_with('E') || tail.find('e') != std::string_view::npos;
  const std::optional<double> value = exact ? parse_decimal(text) : std::nullopt;
  if (!value || std::abs(*value) > 1e15 || *value != std::floor(*value)) return std::nullopt;
  return static_cast<int64_t>(*value);
}

}  // namespace

CsvRows::CsvRows(CsvReader& reader, RowRecipe recipe)
    : reader_(reader), recipe_(std::move(recipe)) {
  // The reader's own text would keep each spelling of NULL.
  if (recipe_.key.empty() && !recipe_.columns && !reader.settings().format.nulls.empty()) {
    std::vector<size_t>& all = recipe_.columns.emplace(reader.columns().size());
    std::iota(all.begin(), all.end(), 0);
  }
}

joins::Row CsvRows::next() {
  while (reader_.next()) {
    ++counts_.read;
    if (!recipe_.conditions.empty() && !meets_conditions()) continue;
    const joins::Row row = build();
    counts_.longest_row_bytes = std::max(counts_.longest_row_bytes, joins::Layout{}.stride(row));
    return row;
  }
  return nullptr;
}

bool CsvRows::meets_conditions() {
  values_.resize(reader_.fields().size());
  Truth truth = Truth::kTrue;
  for (const Condition& condition : recipe_.conditions) {
    for (const Comparison& comparison : condition.comparisons) {
      const size_t column = comparison.column;
      values_[column] = reader_.is_null(column) ? "" : reader_.fields()[column];
    }
    truth = std::min(truth, condition.judge(values_));
  }
  if (truth == Truth::kUnknown) count_non_numbers();
  return truth == Truth::kTrue;
}

void CsvRows::count_non_numbers() {
  std::set<size_t> counted;
  for (const Condition& condition : recipe_.conditions) {
    for (const Comparison& comparison : condition.comparisons) {
      const size_t column = comparison.column;
      const std::string_view field = values_[column];
      if (comparison.judge(field) != Truth::kUnknown || !counted.insert(column).second) continue;
      NonNumbers& found = counts_.non_numbers[column];
      if (found.count == 0)
        found = {quote(reader_.columns()[column]), quote(field), reader_.line()};
      ++found.count;
    }
  }
}

[[gnu::flatten]] joins::Row CsvRows::build() {
  ++counts_.kept;
  const auto empty = [](std::string_view field) { return field.empty(); };
  if (std::ranges::all_of(reader_.fields(), empty)) ++counts_.empty_rows;
  const std::string_view text = payload();
  builder_.clear();
  if (recipe_.key.empty()) {
    builder_.add_text(text);
    return builder_.finish({});
  }
  add_key();
  return builder_.finish(std::as_bytes(std::span(text)));
}

std::string_view CsvRows::payload() {
  if (!recipe_.columns) return reader_.text();
  const char delimiter = reader_.settings().output_delimiter;
  selected_.clear();
  for (const std::optional<size_t>& column : recipe_.stand_in) {
    column ? reader_.write_field(selected_, *column) : selected_.push_back(delimiter);
  }
  if (!selected_.empty()) selected_.back() = kStandInEnd;
  for (const size_t column : *recipe_.columns) {
    if (!recipe_.key.empty()) {
      reader_.write_field(selected_, column);
      continue;
    }
    // This text is compared, so every NULL is spelled alike.
    const std::string_view field = reader_.fields()[column];
    if (!reader_.is_null(column)) append_field(selected_, field, delimiter, field.empty());
    selected_ += delimiter;
  }
  if (!recipe_.columns->empty()) selected_.pop_back();
  return selected_;
}

std::optional<std::string_view> CsvRows::key_field(KeyColumn key) const {
  std::string_view field = reader_.fields()[key.column];
  if (key.integer || recipe_.trim_keys) field = trim_any_space(field);
  // In a CSV file "" may well mean NULL. In a Parquet file it is surely a string.
  const bool may_be_empty = !key.integer && !reader_.declared().empty();
  if (reader_.is_null(key.column) || (field.empty() && !may_be_empty)) return std::nullopt;
  return field;
}

void CsvRows::add_key() {
  bool null = false;
  bool padded = false;
  for (const KeyColumn key : recipe_.key) {
    const std::optional<std::string_view> value = key_field(key);
    if (!value) {
      null = true;
      builder_.add_null();
    } else if (key.integer) {
      // With its sign bit flipped, a signed number orders like an unsigned one.
      builder_.add_integer(integer_key(*value, key.column) ^ INT64_MIN);
    } else {
      padded = padded || trim_any_space(*value).size() != value->size();
      count_spelling(*value, key.column);
      builder_.add_text(*value);
    }
  }
  counts_.null_keys += null ? 1 : 0;
  counts_.padded_keys += padded ? 1 : 0;
}

void CsvRows::count_spelling(std::string_view key, size_t column) {
  if (const std::optional<NumberForm> form = number_form(key)) ++counts_.number_keys[*form];
  if (is_null_word(reader_.fields()[column]) && reader_.declared().empty()) {
    ++counts_.null_like_keys[reader_.as_written(column)];
  }
}

[[gnu::noinline]] int64_t CsvRows::integer_key(std::string_view field, size_t column) const {
  const std::optional<int64_t> number = parse_whole_number(field);
  if (!number) {
    std::string fix = "compare the keys as text";
    if (field.find("E+") != std::string_view::npos) fix = "a spreadsheet may have rounded it";
    if (is_null_word(field) && reader_.declared().empty()) {
      fix = fmt::format("if it means NULL, say so with {} {}", reader_.settings().hints.null,
                        quote(reader_.as_written(column)));
    }
    reader_.fail(fmt::format("{} in column {} is not a 64-bit integer; {}", quote(field),
                             quote(reader_.columns()[column]), fix));
  }
  return *number;
}

void CsvRows::take_over(const CsvRows& slice) {
  const RowCounts& more = slice.counts_;
  counts_.read += more.read;
  counts_.kept += more.kept;
  counts_.null_keys += more.null_keys;
  counts_.longest_row_bytes = std::max(counts_.longest_row_bytes, more.longest_row_bytes);
  counts_.empty_rows += more.empty_rows;
  counts_.padded_keys += more.padded_keys;
  for (size_t form = 0; form < kNumberForms; ++form) {
    counts_.number_keys[form] += more.number_keys[form];
  }
  for (const auto& [spelling, count] : more.null_like_keys) {
    counts_.null_like_keys[spelling] += count;
  }
  for (auto [column, found] : more.non_numbers) {
    found.first_line += reader_.next_line();
    const auto [entry, added] = counts_.non_numbers.emplace(column, found);
    if (!added) entry->second.count += found.count;
  }
  reader_.take_over(slice.reader_);
}

}  // namespace joinbench::workloads
