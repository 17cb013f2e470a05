#include "workloads/sql/table.h"

#include <algorithm>
#include <bit>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/oracle/oracle.h"
#include "workloads/sql/statements.h"

namespace joinbench::workloads {
namespace {

// With the key, 128 columns. PostgreSQL limits the length of a row that has no text.
constexpr uint32_t kMostWordBytes = 1016;

struct SqlValue {
  int64_t number;              // for the checksum. An integer or a boolean is loaded as this
  std::string_view text = {};  // any other type as this
};

std::optional<SqlValue> generated_value(const SqlTable& table, size_t index, joins::Layout layout,
                                        joins::Row row) {
  const SqlTable::Column& column = table.columns[index];
  const bool is_key = index < table.key_columns;
  if (is_key && layout.null_key(row)) return std::nullopt;
  joins::Bytes bytes = is_key ? layout.key(row) : layout.payload(row);
  bytes = bytes.subspan(std::min<size_t>(column.offset, bytes.size()));
  if (column.type.type == ValueType::kText) {
    const size_t size = is_key ? bytes.size() : std::min<size_t>(column.bytes, bytes.size());
    return {{static_cast<int64_t>(size), {reinterpret_cast<const char*>(bytes.data()), size}}};
  }
  if (column.bytes == sizeof(int64_t)) return {{joins::load<int64_t>(is_key ? row : bytes.data())}};
  int64_t number = 0;
  std::memcpy(&number, bytes.data(), column.bytes);
  return {{number}};
}

std::optional<SqlValue> file_value(const SqlTable& table, size_t index, const CsvRows& rows) {
  const SqlTable::Column& column = table.columns[index];
  if (column.offset == SqlTable::kRowNumber) return {{static_cast<int64_t>(rows.counts().read)}};
  std::string_view field = rows.reader().fields()[column.offset];
  if (index < table.key_columns) {
    const KeyColumn key = rows.recipe().key[index];
    const std::optional<std::string_view> part = rows.key_field(key);
    if (!part) return std::nullopt;
    if (key.integer) return {{rows.integer_key(*part, key.column)}};
  }
  const std::optional<int64_t> number = value_number(column.type.type, field);
  if (!number || rows.reader().is_null(column.offset)) return std::nullopt;
  if (column.type.type == ValueType::kTimestamp) {
    // Its zone is UTC, and the engines keep microseconds.
    field =
        field.substr(0, std::min(field.find_first_of("Z+"), sizeof "2013-01-01 06:00:00.00000"));
  }
  return {{*number, field}};
}

void append_value(std::string& text, ValueType type, const SqlValue& value) {
  if (type == ValueType::kInteger || type == ValueType::kBoolean) {
    const fmt::format_int digits(value.number);
    text.append(digits.data(), digits.size());
  } else {
    append_field(text, value.text, ',', /*quotes=*/type == ValueType::kText);
  }
}

// Random bytes are no UTF-8, so each becomes one of 64 letters.
void append_as_letters(std::string& text, std::string_view bytes) {
  text += '"';
  for (const char byte : bytes) {
    text += static_cast<char>('0' + (byte & 63));
  }
  text += '"';
}

template <typename ValueOf>
uint64_t sql_digest(const SqlTable& table, ValueOf value_of) {
  const uint64_t mask = table.digest_mask();
  uint64_t sum = 0;
  for (size_t column = 0; column < table.kept_columns; ++column) {
    if (const std::optional<SqlValue> value = value_of(column)) sum += value->number & mask;
  }
  return sum % SqlTable::kDigestModulus + 1;
}

}  // namespace

std::optional<std::string> why_no_sql(const Case& a_case) {
  if (!a_case.chain.empty()) return "databases join only two tables here, and not a chain";
  const Recipe& recipe = *a_case.database;
  for (const size_t position : {0, 1}) {
    const ScanSettings& scan = a_case.scans[position];
    const uint32_t kept_bytes = scan.projected_bytes.value_or(0);
    if (kept_bytes % 2 == 1 && kept_bytes < 2 * scan.predicate.terms.size()) {
      return "the projection ends inside a column that the filter tests";
    }
    if (scan.declared_sorted) return "SQL cannot declare a table sorted";
    if (scan.included_bytes > 0 || scan.index_predicate_columns) {
      return "a database's only index here is on the key alone";
    }
    const auto* file = std::get_if<CsvTable>(&a_case.tables.sources[position]);
    if (file == nullptr) continue;
    const char* side = position == 0 ? "left" : "right";
    if (const size_t count = SqlTable(a_case, position).columns.size();
        count > recipe.most_columns) {
      return fmt::format(
          "{} holds at most {} columns, and the {} file takes {} with its row numbers",
          recipe.engine, recipe.most_columns, side, count);
    }
    if (file->content.first_nul_row && recipe.refuses_nul) {
      return fmt::format("{} cannot hold the NUL in the text of row {} of the {} file",
                         recipe.engine, *file->content.first_nul_row, side);
    }
  }
  return std::nullopt;
}

SqlTable::SqlTable(const Case& a_case, size_t position)
    : name(position == 0 ? "l" : "r"),
      is_file(std::holds_alternative<CsvTable>(a_case.tables.sources[position])) {
  is_file ? describe_file(a_case.tables, position) : describe_generated(a_case, position);
}

void SqlTable::add_key(ColumnType type, uint32_t offset) {
  ++key_columns;
  columns.push_back({key_columns == 1 ? "k" : fmt::format("k{}", key_columns), type, offset});
}

void SqlTable::add_payload(ColumnType type, uint32_t offset, uint32_t size_bytes) {
  columns.push_back(
      {fmt::format("p{}", columns.size() - key_columns + 1), type, offset, size_bytes});
}

void SqlTable::describe_generated(const Case& a_case, size_t position) {
  const auto& source = std::get<GeneratedTable>(a_case.tables.sources[position]);
  const ScanSettings& scan = a_case.scans[position];
  constexpr uint32_t kWord = joins::kWordBytes;
  const KeyType key_type = a_case.tables.key_type;
  const bool has_nulls = source.null_share > 0;
  if (key_type != KeyType::kText) add_key({ValueType::kInteger, has_nulls}, 0);
  if (key_type != KeyType::kInteger) add_key({ValueType::kText, has_nulls}, key_columns * kWord);
  kept_columns = key_columns;

  const uint32_t overhead_bytes = row_overhead_bytes(a_case.tables);
  const uint32_t payload_end = source.max_row_bytes - overhead_bytes;
  const uint32_t words_end = std::min(source.min_row_bytes - overhead_bytes, kMostWordBytes);
  const uint32_t tested_end = 2 * scan.predicate.terms.size();
  const uint32_t kept_end = std::min(payload_end, scan.projected_bytes.value_or(payload_end));
  for (uint32_t offset = 0; offset < payload_end;) {
    const bool is_text = offset >= words_end;
    uint32_t end = is_text ? payload_end : std::min(offset / kWord * kWord + kWord, words_end);
    if (offset < tested_end) end = offset + 2;
    if (offset < kept_end) {
      end = std::min(end, kept_end);
      ++kept_columns;
    }
    add_payload({is_text ? ValueType::kText : ValueType::kInteger}, offset, end - offset);
    if ((is_text || end % kWord != 0) && end < payload_end) name += fmt::format("_{}", kWord + end);
    offset = end;
  }
  const uint32_t mean_bytes = (source.min_row_bytes + source.max_row_bytes) / 2;
  rows = source.rows;
  bytes = rows * mean_bytes;
  kept_row_bytes = std::min(mean_bytes, overhead_bytes + kept_end);
}

void SqlTable::describe_file(const Tables& tables, size_t position) {
  const CsvContent& own = std::get<CsvTable>(tables.sources[position]).content;
  const CsvContent& other = std::get<CsvTable>(tables.sources[1 - position]).content;
  for (size_t part = 0; part < own.key.size(); ++part) {
    // Our joins compare a key's text. A type will do only where equal values have equal texts.
    const ColumnType& found = own.columns[own.key[part]];
    const bool keeps_type = found.type == other.columns[other.key[part]].type &&
                            (found.type == ValueType::kInteger || found.type == ValueType::kDate);
    ValueType type = keeps_type ? found.type : ValueType::kText;
    if (tables.key_type == KeyType::kInteger) type = ValueType::kInteger;
    add_key({type, found.nullable}, own.key[part]);
  }
  for (size_t column = 0; column < own.columns.size(); ++column) {
    if (std::ranges::count(own.key, column) == 0) add_payload(own.columns[column], column);
  }
  add_payload({ValueType::kInteger}, kRowNumber);
  kept_columns = columns.size();
  rows = own.rows;
  kept_row_bytes = own.mean_row_bytes;
  bytes = rows * kept_row_bytes;
}

std::string SqlTable::declarations(const Recipe::Storage& storage) const {
  std::string text;
  for (const Column& column : columns) {
    const auto [type, nullable, scale] = column.type;
    const bool is_short = type == ValueType::kInteger && column.bytes < sizeof(int32_t);
    const Placeholders figures{{{"scale", std::to_string(scale)}}};
    text +=
        fmt::format("{}{} {} {}", text.empty() ? "" : ", ", column.name,
                    is_short ? "INTEGER" : figures.fill(storage.types[static_cast<size_t>(type)]),
                    nullable ? "NULL" : "NOT NULL");
  }
  return text;
}

std::string SqlTable::key_names() const {
  std::string text;
  for (const Column& column : std::span(columns).first(key_columns)) {
    text += (text.empty() ? "" : ", ") + column.name;
  }
  return text;
}

uint64_t SqlTable::digest_mask() const { return INT64_MAX / std::bit_ceil(kept_columns); }

CsvPieces::CsvPieces(const Case& a_case, size_t position, std::string null_text)
    : table_(a_case, position), null_text_(std::move(null_text)) {
  if (table_.is_file) {
    file_.emplace(std::get<CsvTable>(a_case.tables.sources[position]), a_case.tables.key_type);
  } else {
    generator_.emplace(a_case.tables, position);
  }
}

std::string_view CsvPieces::next() {
  constexpr size_t kPieceBytes = 64 * io::kKiB;
  text_.clear();
  for (; next_row_ < table_.rows && text_.size() < kPieceBytes; ++next_row_) {
    uint64_t key = 0;
    if (generator_) generator_->keys().fill(next_row_, {&key, 1});
    const joins::Row row = file_ ? file_->rows().next() : generator_->make(next_row_, key);
    if (row == nullptr) throw io::UsageError(file_->reader().name() + " has become shorter");
    for (size_t column = 0; column < table_.columns.size(); ++column) {
      const ValueType type = table_.columns[column].type.type;
      const std::optional<SqlValue> value =
          file_ ? file_value(table_, column, file_->rows())
                : generated_value(table_, column, generator_->layout(), row);
      if (!value) {
        text_ += null_text_;
      } else if (generator_ && type == ValueType::kText && column >= table_.key_columns) {
        append_as_letters(text_, value->text);
      } else {
        append_value(text_, type, *value);
      }
      text_ += ',';
    }
    text_.back() = '\n';
  }
  return text_;
}

joins::Answer expected_sql_answer(const Case& a_case, io::Runtime& runtime) {
  const Tables& tables = a_case.tables;
  DigestSources sources;
  for (const size_t position : {0, 1}) {
    const SqlTable table(a_case, position);
    const auto of_file = [table](const CsvRows& rows) {
      return sql_digest(table, [&](size_t column) { return file_value(table, column, rows); });
    };
    const auto of_generated = [table, variable = has_variable_rows(tables)](joins::Bytes row) {
      const joins::Layout layout{variable ? 0 : static_cast<uint32_t>(row.size())};
      return sql_digest(
          table, [&](size_t column) { return generated_value(table, column, layout, row.data()); });
    };
    sources.push_back(
        table.is_file ? file_digests(tables, position, of_file)
                      : generated_digests(tables, position, a_case.scans[position], of_generated));
  }
  return work_out_answer(sources, a_case.kind, runtime);
}

}  // namespace joinbench::workloads
