#include "workloads/csv/import.h"

#include <random>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/error.h"
#include "io/reader.h"
#include "io/testing/scratch.h"
#include "joins/rows/table_reader.h"

namespace joinbench::workloads {
namespace {

using testing::HasSubstr;
using Lines = std::vector<std::string>;

struct Imported {
  Lines stored;
  Lines observed;
  RowCounts counts;
  Lines notes;
  bool sorted = false;
};

Imported import_on(size_t threads, const std::string& file, RowRecipe recipe = {{{0}}}) {
  const io::testing::Scratch scratch;
  io::Runtime runtime({.spill_folders = {io::Folder(scratch.path())},
                       .memory_bytes = io::kMiB,
                       .threads = threads});
  io::Space space(runtime.config().spill_folders, io::Role::kTable);
  CsvReader reader(open_bytes("t.csv", file), {.format = {.delimiter = ','}});
  CsvRows rows(reader, std::move(recipe));
  const auto text_of = [](joins::Row row) {
    const joins::Bytes payload = joins::Layout().payload(row);
    return std::string(reinterpret_cast<const char*>(payload.data()), payload.size());
  };
  Imported result;
  const joins::Table table =
      import_table(runtime, space, rows, io::kAlignment,
                   [&](joins::Row row) { result.observed.push_back(text_of(row)); });
  io::Reader blocks(runtime.queue(), runtime.memory(), {table.info.layout.page_bytes, 4},
                    {{table.file.get(), 0, table.info.bytes()}});
  joins::TableReader stored(table.info.layout, [&] { return blocks.next(); }, {});
  for (joins::Batch batch = stored.next(); !batch.empty(); batch = stored.next()) {
    std::ranges::transform(batch, std::back_inserter(result.stored), text_of);
  }
  EXPECT_EQ(table.info.rows, result.stored.size());
  result.counts = rows.counts();
  result.notes = reader.notes();
  result.sorted = table.info.sorted;
  return result;
}

// Some values hold lines that look like rows, so that cuts are guessed wrongly. Some are longer
// than a page or a slice, and stretches of tiny rows overflow their slices' pages.
TEST(CsvImportThreads, KeepEveryRowInOrder) {
  const Lines values = {"plain",
                        "é",
                        "",
                        "\"a,b\"",
                        "\"one\ntwo\"",
                        "\"x\n1,y\n2,y\n3,y\n4,y\n5,z\"",
                        "\"say \"\"hi\"\"\r\n\""};
  for (const std::string line_end : {"\n", "\r\n", "\r"}) {
    std::mt19937 random(line_end.size() + line_end.front());
    Lines expected;
    std::string file = "id,v";
    for (size_t row = 0; row < 30'000; ++row) {
      std::string value = row / 5000 % 2 == 1 ? "" : values[random() % values.size()];
      if (row % 9000 == 8999) value = std::string(row * 2, 'x');
      expected.push_back(fmt::format("{:05},{}", row, value));
      file += (row % 1000 == 0 ? line_end : "") + line_end + expected.back();
    }
    for (const size_t threads : {1, 2, 7}) {
      const Imported imported = import_on(threads, file);
      EXPECT_TRUE(imported.stored == expected) << threads;
      EXPECT_TRUE(imported.observed == expected) << threads;
      EXPECT_EQ(imported.counts.read, expected.size());
      EXPECT_TRUE(imported.sorted);
    }
  }
}

TEST(CsvImportThreads, KeepTheBlankLinesOfOneColumn) {
  Lines expected;
  std::string file = "id\r\n";
  for (size_t row = 0; row < 40'000; ++row) {
    file += expected.emplace_back(row % 7 < 3 ? std::to_string(row) : "") + "\r\n";
  }
  EXPECT_TRUE(import_on(3, file).stored == expected);
}

TEST(CsvImportThreads, NameTheRightLinesAndCountAlike) {
  const auto rows = [](size_t count) {
    std::string text;
    for (size_t row = 0; row < count; ++row) {
      text += "a rather long key,7\n";
    }
    return text;
  };
  // Line 1 is the header. The odd rows begin on lines 10,002 and 20,004.
  const std::string odd = rows(10'000) + "k,\"1\n2,3\"\n" + rows(10'000) + "k ,NA\n,7\nk ,9\n";
  const std::string file = "id,v\n" + odd + odd;
  RowRecipe recipe = {.key = {{0}}, .conditions = {parse_condition("v > 1")}};
  recipe.conditions[0].comparisons[0].column = 1;
  for (const size_t threads : {1, 4}) {
    const Imported imported = import_on(threads, file, recipe);
    EXPECT_EQ(imported.counts.read, 40'008);
    EXPECT_EQ(imported.counts.kept, 40'004);
    EXPECT_EQ(imported.counts.null_keys, 2);
    EXPECT_EQ(imported.counts.padded_keys, 2);
    EXPECT_EQ(imported.counts.non_numbers.at(1).count, 4);
    EXPECT_EQ(imported.counts.non_numbers.at(1).first_line, 10'002);
    EXPECT_THAT(imported.notes, testing::ElementsAre(testing::AllOf(HasSubstr("t.csv:10002:"),
                                                                    HasSubstr("2 times"))));
    EXPECT_FALSE(imported.sorted);
    for (const char* fault : {"1,2,3\n", "1,\"a\"b\n", "1,\"a\n", "é,\xFF\n"}) {
      EXPECT_THAT([&] { import_on(threads, file + fault + rows(10'000)); },
                  testing::ThrowsMessage<io::UsageError>(HasSubstr("t.csv:40012:")));
    }
  }
}

}  // namespace
}  // namespace joinbench::workloads
