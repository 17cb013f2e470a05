// Turns the records of a CSV file into variable rows. The payload is the record as it will be
// written out, so a join's result needs no formatting, only copying.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "joins/rows/row_builder.h"
#include "workloads/csv/condition.h"
#include "workloads/csv/reader.h"

namespace joinbench::workloads {

struct KeyColumn {
  size_t column;
  bool integer = false;  // so that 007, +7, 7.0 and 7e+00 are 7
};

// Ends a row's stand-in. No UTF-8 text holds this byte.
inline constexpr char kStandInEnd = '\xFF';

struct RowRecipe {
  std::vector<KeyColumn> key;  // none: the text is the key, without a payload, for set operations
  bool trim_keys = false;
  std::vector<Condition> conditions = {};           // a row must meet all
  std::optional<std::vector<size_t>> columns = {};  // of the payload, if not all
  // If not empty, the payload begins with the text that stands in for a missing partner's: these
  // columns and empty fields, and then kStandInEnd.
  std::vector<std::optional<size_t>> stand_in = {};
};

// The fields of one column that a condition wanted as numbers and could not read, so that their
// rows were dropped.
struct NonNumbers {
  std::string column_name;  // both in quotes, for a message
  std::string first;
  uint64_t first_line = 0;
  uint64_t count = 0;
};

// What other programs write for NULL.
inline constexpr auto kNullWords = std::to_array<std::string_view>(
    {"NA", "N/A", "#N/A", "NULL", "null", "\\N", "NaN", "nan", "None"});

// Ways to write a whole number that do not match its plain digits as text.
enum NumberForm { kPointZero, kExponent, kLeadingZero, kNumberForms };

struct RowCounts {
  uint64_t read = 0;
  uint64_t kept = 0;                                       // met the conditions
  uint64_t null_keys = 0;                                  // of those kept
  size_t longest_row_bytes = joins::kVariableHeaderBytes;  // as stored
  // Traces that spreadsheets leave, and that are seldom meant.
  uint64_t empty_rows = 0;
  uint64_t padded_keys = 0;  // text with a space at either end
  std::array<uint64_t, kNumberForms> number_keys = {};
  std::map<std::string, uint64_t> null_like_keys = {};  // by their spelling, with any quotes
  std::map<size_t, NonNumbers> non_numbers = {};        // by column
};

class CsvRows {
 public:
  CsvRows(CsvReader& reader, RowRecipe recipe);

  // Valid until the next call. Null at the end.
  joins::Row next();

  // Of the current row. The field is absent where it makes the key NULL.
  std::optional<std::string_view> key_field(KeyColumn key) const;
  int64_t integer_key(std::string_view field, size_t column) const;

  const RowCounts& counts() const { return counts_; }
  CsvReader& reader() const { return reader_; }
  const RowRecipe& recipe() const { return recipe_; }

  // For the rows of a slice: see CsvReader::slice_reader.
  void reset_counts() { counts_ = {}; }
  // Moves on past the rows of a slice that begins here, as if it had read them itself.
  void take_over(const CsvRows& slice);

 private:
  bool meets_conditions();
  void count_non_numbers();
  joins::Row build();
  std::string_view payload();
  void add_key();
  void count_spelling(std::string_view key, size_t column);

  CsvReader& reader_;
  RowRecipe recipe_;
  RowCounts counts_;
  joins::RowBuilder builder_;
  std::string selected_;
  std::vector<std::string_view> values_;  // for the conditions: the fields, empty where NULL
};

}  // namespace joinbench::workloads
