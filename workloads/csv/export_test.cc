#include "workloads/csv/export.h"

#include <fstream>
#include <random>

#include <gtest/gtest.h>

#include "io/testing/scratch.h"

namespace joinbench::workloads {
namespace {

using Values = std::vector<std::optional<std::string>>;

struct RandomTable {
  std::vector<std::string> names;
  std::vector<Values> rows;
  std::string text;  // as PostgreSQL writes it with FORCE_QUOTE
};

RandomTable random_table(std::mt19937& random) {
  const std::vector<std::string> tokens = {"a", "7", "é",  " ",  ",",  ";",  "|",    "\t",
                                           "#", "%", "\"", "\n", "\r", "\\", "sep=", "NA"};
  const auto some_text = [&] {
    std::string text;
    for (size_t count = random() % 4; count > 0; --count) {
      text += tokens[random() % tokens.size()];
    }
    return text;
  };
  RandomTable table;
  const size_t columns = random() % 2 == 0 ? 1 : 2 + random() % 2;
  for (size_t column = 0; column < columns; ++column) {
    const std::string name = (random() % 2 == 0 ? "#" : "c") + some_text() + "x";
    table.names.push_back(name + std::to_string(column));
    table.text += std::to_string(column) + (column + 1 < columns ? "," : "\n");
  }
  for (size_t rows = random() % 5; rows > 0; --rows) {
    for (std::optional<std::string>& value : table.rows.emplace_back(columns)) {
      if (random() % 4 > 0) append_field(table.text, value.emplace(some_text()), ',', true);
      table.text += ',';
    }
    table.text.back() = '\n';
  }
  return table;
}

void export_table(const RandomTable& table, const std::filesystem::path& path) {
  const ExportFormat format = export_format(path.string());
  CsvReader reader(open_bytes("t.csv", table.text),
                   {.format = {.delimiter = ',', .header = true, .nulls = {"NA"}},
                    .output_delimiter = format.delimiter});
  const RowRecipe recipe = {.key = {{0}}};
  CsvRows rows(reader, recipe);
  std::ofstream file(path);
  CsvSink sink([&](std::string_view bytes) { file << bytes; }, format, {recipe, recipe},
               {table.names, {}}, 1);
  while (const joins::Row row = rows.next()) {
    sink.consume(0, {{{row, nullptr}}});
  }
  sink.finish();
}

TEST(CsvExport, ReadsBackTheSame) {
  const io::testing::Scratch scratch;
  std::mt19937 random(11);
  for (size_t trial = 0; trial < 1500; ++trial) {
    const RandomTable table = random_table(random);
    SCOPED_TRACE(table.names.front() + "\n" + table.text);
    const auto path = scratch.path() / std::array{"t.csv", "t.tsv", "t.csv.gz"}[trial % 3];
    export_table(table, path);

    // One column must read back even with no name to go by.
    CsvSettings settings = {.format = {.nulls = {"NA"}}};
    if (table.names.size() > 1) settings.wanted_columns = {table.names.back()};
    CsvReader reader(open_file(path), settings);
    ASSERT_EQ(reader.columns(), table.names);
    std::vector<Values> rows;
    while (reader.next()) {
      Values& values = rows.emplace_back(table.names.size());
      for (size_t column = 0; column < values.size(); ++column) {
        if (!reader.is_null(column)) values[column] = reader.fields()[column];
      }
    }
    ASSERT_EQ(rows, table.rows);
  }
}

}  // namespace
}  // namespace joinbench::workloads
