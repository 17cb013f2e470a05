#include "workloads/csv/reader.h"

#include <fstream>
#include <random>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <zlib.h>

#include "io/error.h"
#include "io/testing/scratch.h"
#include "workloads/csv/condition.h"

namespace joinbench::workloads {
namespace {

using namespace std::string_literals;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;
using Grid = std::vector<std::vector<std::string>>;

Grid read_all(CsvReader& reader) {
  Grid grid = {reader.columns()};
  while (reader.next()) {
    grid.emplace_back(reader.fields().begin(), reader.fields().end());
  }
  return grid;
}

Grid read(const std::string& bytes, CsvSettings settings = {.wanted_columns = {"id"}},
          const std::string& name = "t.csv") {
  CsvReader reader(open_bytes(name, bytes), std::move(settings));
  return read_all(reader);
}

std::string csv_refusal(const std::string& bytes,
                        CsvSettings settings = {.wanted_columns = {"id"}}) {
  try {
    read(bytes, std::move(settings));
  } catch (const io::UsageError& error) {
    return error.what();
  }
  return "accepted";
}

std::vector<std::string> notes_on(const std::string& bytes,
                                  CsvSettings settings = {.wanted_columns = {"id"}}) {
  CsvReader reader(open_bytes("t.csv", bytes), std::move(settings));
  read_all(reader);
  return reader.notes();
}

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8U);
  }
  return bytes;
}

TEST(CsvReader, ReadsOneTableHoweverItWasSaved) {
  const Grid expected = {{"id", "name"}, {"1", "Zoë"}, {"2", "Al"}};
  const std::vector<std::string> files = {
      "id,name\n1,Zoë\n2,Al\n",
      "id,name\n1,Zoë\n2,Al",
      "\xEF\xBB\xBFid,name\r\n1,Zoë\r\n2,Al\r\n",
      "id,name\r1,Zoë\r2,Al\r",
      "id;name\n1;Zoë\n2;Al\n",
      "id|name|\n1|Zoë|\n2|Al|\n",
      "sep=;\nid;name\n1;Zoë\n2;Al\n",
      "\"id\";\"name\"\n\"1\";\"Zoë\"\n\"2\";\"Al\"\n",
      "id, name\n1, \"Zoë\"\n2, Al\n",
      "id ,name \n1,Zoë\n2,Al\n",
      "\nid,name\n\n1,Zoë\n   \n2,Al\n\n\n",
      "id,name\n1,Zoë,\n2,Al,\n",
      "Staff\n\nid,name\n1,Zoë\n2,Al\n",
      "Staff,\n,\nid,name\n1,Zoë\n2,Al\n",
      "ID\nid,name\n1,Zoë\n2,Al\n",
      "Staff, all; sorted\nid\tname\n1\tZoë\n2\tAl\n",
      "The \"A\" team\nid,name\n1,Zoë\n2,Al\n",
  };
  for (const std::string& file : files) {
    EXPECT_EQ(read(file), expected) << file;
  }
  EXPECT_EQ(read("Staff\nid;name\n1;Zoë\n2;Al\n", {}), expected);
  EXPECT_EQ(read("a,b\n\"\nid,name\n1,Zoë\n2,Al\n", {.format = {.skip_lines = 2}}), expected);
}

TEST(CsvReader, SkipsAnyNumberOfComments) {
  const Grid expected = {{"id", "name"}, {"1", "a"}, {"#2", "b"}};
  for (const char* comment : {"# note\n", "# a, b, c; d\te\r\n", "#\n\n", "// a,\"b\n", "% id\n"}) {
    for (const size_t count : {1, 30, 31, 5000}) {
      std::string comments;
      for (size_t line = 0; line < count; ++line) {
        comments += comment;
      }
      for (const char* table : {"id,name\n1,a\n#2,b\n", "id\tname\n1\ta\n#2\tb\n"}) {
        EXPECT_EQ(read(comments + table), expected) << count << comment << table;
      }
      EXPECT_EQ(read(comments + "id,name\n1,a\n#2,b\n", {}), expected) << count << comment;
    }
  }
  EXPECT_EQ(read("# has name, id\nid,name\n1,a\n#2,b\n"), expected);
  std::string titles;
  for (int line = 0; line < 200; ++line) {
    titles += "A title\n";
  }
  EXPECT_EQ(read(titles + "id,name\n1,a\n#2,b\n"), expected);
  EXPECT_THAT(csv_refusal("#\r\n# a,\"\r\nid,x\r\n1\r\n"), HasSubstr("t.csv:4:"));
}

TEST(CsvReader, KeepsATableThatBeginsLikeAComment) {
  EXPECT_EQ(read("##v4\n#id\tx\n1\ta\n"), (Grid{{"#id", "x"}, {"1", "a"}}));
  EXPECT_EQ(read("#,id\n1,a\n"), (Grid{{"#", "id"}, {"1", "a"}}));
  EXPECT_EQ(read("#rgb,id\n#f00,a\n#0f0,b\n"),
            (Grid{{"#rgb", "id"}, {"#f00", "a"}, {"#0f0", "b"}}));
  EXPECT_EQ(read("#f00,a\nred,b\n", {.format = {.header = false}}),
            (Grid{{"column1", "column2"}, {"#f00", "a"}, {"red", "b"}}));
  EXPECT_THAT(notes_on("# a,b\nid,x\n1,a\n", {}), ElementsAre(HasSubstr("looks like a comment")));
}

TEST(CsvReader, WarnsOfRowsThatQuotesSwallow) {
  const std::string inches = "id\tsize\n0\tsmall\n1\t\"big\n2\tmid\n3\t12\"\n";
  EXPECT_THAT(notes_on(inches),
              ElementsAre(AllOf(HasSubstr("t.csv:3:"), HasSubstr("--no-quotes"))));
  EXPECT_EQ(read(inches, {.format = {.quotes = false}}).size(), 5);
  EXPECT_THAT(notes_on("id,size\r\n1,\"big\r\n\r\n3,12\""), ElementsAre(HasSubstr("t.csv:2:")));
  for (const char* file : {"id,who,name\n1,\"Smith, J\",\"big\n2,Lee,nut\n3,Wu,pipe 5\"\n4,x,y\n",
                           "id,who,name\n1,\"big,a\n2,Lee\n3,5\",\"b, c\"\n",
                           "id,who,name\n1,a,\"big\n2,a,b,c,d\n3,Wu,5\"\n"}) {
    EXPECT_THAT(notes_on(file), ElementsAre(HasSubstr("t.csv:2:"))) << file;
  }
  EXPECT_THAT(notes_on("id,\"size\n1,a\n2,5\"\n3,b\n"), ElementsAre(HasSubstr("t.csv:1:")));
  EXPECT_THAT(notes_on("id,\"size\n(cm)\"\n1,a\n"), ElementsAre());
  EXPECT_THAT(notes_on("id,address\n1,\"1 High St\nLeeds\"\n"), ElementsAre());
}

TEST(CsvReader, NamesTheFlagThatReadsWhatRWrites) {
  const std::string named_rows = "\"id\",\"w\"\n\"r1\",1,\n\"r2\",2,q\n";
  EXPECT_THAT(csv_refusal(named_rows), AllOf(HasSubstr("t.csv:1:"), HasSubstr("--row-names")));
  EXPECT_EQ(read(named_rows, {.format = {.row_names = true}}),
            (Grid{{"row.names", "id", "w"}, {"r1", "1", ""}, {"r2", "2", "q"}}));
  EXPECT_EQ(read("id\nr1;1\nr2;2\n", {.format = {.row_names = true}}),
            (Grid{{"row.names", "id"}, {"r1", "1"}, {"r2", "2"}}));
  EXPECT_THAT(csv_refusal("\"id\" \"w\"\n\"r1\" 1 \"p\"\n"), HasSubstr("--delimiter to space"));

  const std::vector<std::pair<std::string, std::string>> escaped = {
      {R"("say \"hi\"")", R"(say "hi")"},
      {R"("12\"")", R"(12")"},
      {R"("a\",b")", R"(a",b)"},
      {R"("\"C:\x\\")", R"("C:\x\)"}};
  for (const auto& [field, value] : escaped) {
    const std::string file = "id,x\n1," + field + "\n2,b\n";
    EXPECT_THAT(csv_refusal(file), AllOf(HasSubstr("t.csv:2:"), HasSubstr("--backslash-escapes")));
    EXPECT_EQ(read(file, {.format = {.backslash_escapes = true}}),
              (Grid{{"id", "x"}, {"1", value}, {"2", "b"}}));
  }
  EXPECT_THAT(csv_refusal("id,\"in \\\"\"\n1,2\n"), HasSubstr("--backslash-escapes"));
  EXPECT_EQ(read("id,x\n1,\"C:\\\"\n"), (Grid{{"id", "x"}, {"1", "C:\\"}}));
}

TEST(CsvReader, LeavesValuesAsTheyAre) {
  EXPECT_EQ(read("id,x\n007, a \n\"\",5\" disk\n\"a\r\nb\",\"\"\"\"\n,\n=1+1,\0\n"s),
            (Grid{{"id", "x"},
                  {"007", " a "},
                  {"", "5\" disk"},
                  {"a\r\nb", "\""},
                  {"", ""},
                  {"=1+1", "\0"s}}));
  EXPECT_EQ(read("id\tx\n\"a\t1,5\n", {.format = {.quotes = false}}),
            (Grid{{"id", "x"}, {"\"a", "1,5"}}));
}

TEST(CsvReader, TakesEveryLineOfOneColumnForARow) {
  EXPECT_EQ(read("\nid\r\n1\r\n\r\n \r\n2\r\n\r\n"),
            (Grid{{"id"}, {"1"}, {""}, {" "}, {"2"}, {""}}));
  EXPECT_EQ(read("\n1\n", {.format = {.header = false}}), (Grid{{"column1"}, {""}, {"1"}}));
}

TEST(CsvReader, HoldsARowToItsLimitOfFields) {
  const std::string row = std::string(kMaxColumns - 1, ',') + "x\n";
  EXPECT_EQ(read("id" + row + "1" + row).back().size(), kMaxColumns);
  EXPECT_THAT(csv_refusal("id," + row + "1," + row), HasSubstr("limit"));
}

TEST(CsvReader, KnowsTpchTablesHaveNoHeader) {
  const Grid expected = {{"column1", "column2", "column3"}, {"1", "a, b", ""}, {"2", "c", "d"}};
  for (const char* name : {"orders.tbl", "standard input"}) {
    EXPECT_EQ(read("1|a, b||\n2|c|d|\n", {.wanted_columns = {"1"}}, name), expected);
  }
}

TEST(CsvReader, NeverTakesADataRowForTheHeader) {
  EXPECT_THAT(csv_refusal("key,name\n1,a\nid,b\n2,c\n"), HasSubstr("--skip to 2"));
}

TEST(CsvReader, NeverTakesAMalformedHeaderForOneColumn) {
  const CsvSettings numbered = {.format = {.header = true}, .wanted_columns = {"1"}};
  for (const CsvSettings& settings : {numbered, CsvSettings{.wanted_columns = {"id"}}}) {
    EXPECT_THAT(csv_refusal("id,\"size\" (cm)\n1,a\n2,b\n", settings),
                HasSubstr("t.csv:1: text follows a closing quote"));
    EXPECT_THAT(csv_refusal("Sizes\nid;\"size\" (cm)\n1;a\n", settings),
                HasSubstr("t.csv:2: text follows a closing quote"));
    EXPECT_THAT(csv_refusal("id\t\"size\n1\ta\n", settings), HasSubstr("never closed"));
    EXPECT_THAT(csv_refusal("id" + std::string(kMaxColumns, ',') + "x\n1,a\n", settings),
                HasSubstr("more than 32768 fields"));
  }
  EXPECT_THAT(notes_on("Sizes\nid,v\n1,a\n2,b,c\n", numbered),
              ElementsAre(HasSubstr("one column, though it holds a comma")));
  EXPECT_THAT(notes_on("id\n1\n2\n", numbered), ElementsAre());
  EXPECT_EQ(read("id\na,\"b\" c\n"), (Grid{{"id"}, {"a,\"b\" c"}}));
}

TEST(CsvReader, SaysWhatItAssumed) {
  EXPECT_THAT(notes_on("Staff\nid,name\n1,Al\n"), ElementsAre(HasSubstr("line 2")));
}

TEST(CsvReader, RefusesWithTheLineAndTheFix) {
  const auto names = [](const char* place, const char* fix) {
    return AllOf(HasSubstr(place), HasSubstr(fix));
  };
  EXPECT_THAT(csv_refusal(""), HasSubstr("no header and no rows"));
  EXPECT_THAT(csv_refusal("id,x\n\"a\nb\",1\n2\n"), names("t.csv:4:", "--pad-rows"));
  EXPECT_THAT(csv_refusal("id,x\r\n1,2\r\n1,2,3\r\n"), names("t.csv:3:", "quotes"));
  EXPECT_THAT(csv_refusal("id,x\n1,2\n3,\"a\n4,5\n"), names("t.csv:3:", "never closed"));
  EXPECT_THAT(csv_refusal("id,x\n1,\"a\"b\n"), names("t.csv:2:", "--no-quotes"));
  EXPECT_THAT(csv_refusal("id,x\n1,é\n2,\xE9\n"), names("t.csv:3:", "--encoding"));
  EXPECT_THAT(csv_refusal("id,x\n1,Dvo\xF8\xE1k\n"), names("t.csv:2:", "--encoding"));
  EXPECT_THAT(csv_refusal("id,x\n1,\xC3"), names("t.csv:2:", "--encoding"));
  EXPECT_THAT(csv_refusal(utf16(u"\uFEFFid\n1\n", false)), names("t.csv:1:", "--encoding"));
  EXPECT_THAT(csv_refusal("a,b;c\nd,e;f\n", {}), names("comma or semicolon", "--delimiter"));
  EXPECT_THAT(csv_refusal("1,a\n2,b\n", {.wanted_columns = {"1"}}), HasSubstr("--no-header"));
  EXPECT_THAT(
      csv_refusal("id" + std::string(kMaxColumns, ',') + "x\n", {.format = {.delimiter = ','}}),
      HasSubstr("limit"));
  EXPECT_THAT(csv_refusal("id\n\"" + std::string(3 * io::kMiB, 'x')), names("t.csv:2:", "2 MiB"));
}

TEST(CsvReader, TakesTheEncodingItIsGiven) {
  EXPECT_EQ(
      read("id\n\xCC\xEE\xF1\xEA\xE2\xE0\n", {.format = {.encoding = parse_encoding("CP1251")}}),
      (Grid{{"id"}, {"Москва"}}));
  for (const auto& [bytes, encoding] : {std::pair(utf16(u"\uFEFFid\r\nZoë\r\n", false), "utf-16"),
                                        {utf16(u"\uFEFFid\nZoë\n", true), "UTF16"},
                                        {utf16(u"\uFEFFid\nZoë\n", false), "utf-16le"},
                                        {utf16(u"id\nZoë\n", true), "utf-16be"}}) {
    EXPECT_EQ(read(bytes, {.format = {.encoding = parse_encoding(encoding)}}),
              (Grid{{"id"}, {"Zoë"}}));
  }
  EXPECT_THROW(parse_encoding("utf-9"), io::UsageError);
}

TEST(CsvReader, KeepsALastLetterThatAnAccentCouldFollow) {
  EXPECT_EQ(read("id\nNam", {.format = {.encoding = "windows-1258"}}), (Grid{{"id"}, {"Nam"}}));
  EXPECT_EQ(read("id\n\xE0\xE1", {.format = {.encoding = "windows-1255"}}),
            (Grid{{"id"}, {"\u05D0\u05D1"}}));
}

// The file is long enough for every kind of token to straddle the reader's pieces.
TEST(CsvReader, ReadsBackWhatWasWrittenAcrossBufferEnds) {
  const std::vector<std::string> tokens = {
      "a", "bcdefghijklmnop", "é", "€", "😀", " ", ",", ";", "\"", "\n", "\r"};
  std::mt19937 random(7);
  Grid grid = {{"id", "b", "c"}};
  std::string file = "id;b;c\r\n";
  while (file.size() < 1200 * io::kKiB) {
    const size_t choices = random() % 2 == 0 ? 7 : tokens.size();
    for (std::string& value : grid.emplace_back(3)) {
      std::string doubled;
      for (size_t count = random() % 8; count > 0; --count) {
        const std::string& token = tokens[random() % choices];
        value += token;
        doubled += token == "\"" ? "\"\"" : token;
      }
      file += (choices == 7 ? value : '"' + doubled + '"') + ';';
    }
    file.back() = '\r';
    file += '\n';
  }
  CsvReader reader(open_bytes("t.csv", file), {.wanted_columns = {"id"}});
  std::string rewritten = "id,b,c\n";
  while (reader.next()) {
    rewritten.append(reader.text()).append("\n");
  }
  EXPECT_TRUE(read(file) == grid);
  EXPECT_TRUE(read(rewritten) == grid);
}

class CsvFile : public testing::Test {
 protected:
  void append_packed(const std::string& bytes) const {
    gzFile file = gzopen(path_.c_str(), "ab");
    gzwrite(file, bytes.data(), bytes.size());
    gzclose(file);
  }
  void append_plain(const std::string& bytes) const {
    std::ofstream(path_, std::ios::app) << bytes;
  }
  Grid read_file() const {
    CsvReader reader(open_file(path_), {});
    return read_all(reader);
  }
  void expect_refusal(const std::string& cause) const {
    EXPECT_THAT([&] { read_file(); }, ThrowsMessage<io::UsageError>(HasSubstr(cause)));
  }

  io::testing::Scratch scratch_;
  std::filesystem::path path_ = scratch_.path() / "t.dat";
};

// Enough members to fill several buffers, and the padding of a tape.
TEST_F(CsvFile, IsUnpackedFromAnyNumberOfGzipMembers) {
  Grid expected = {{"id", "x"}};
  append_packed("id,x\n");
  for (int row = 0; row < 5000; ++row) {
    expected.push_back({std::to_string(row), "a"});
    append_packed(std::to_string(row) + ",a\n");
  }
  append_packed("");
  append_plain(std::string(512, '\0'));
  EXPECT_TRUE(read_file() == expected);
}

TEST_F(CsvFile, IsRefusedIfItsGzipIsCutShortOrFollowedByRows) {
  append_packed("id,v\n1,x\n");
  const uint64_t packed_bytes = std::filesystem::file_size(path_);
  append_plain("2,y\n");
  expect_refusal("other bytes after its gzip data");
  std::filesystem::resize_file(path_, packed_bytes + 1);
  expect_refusal("other bytes after its gzip data");
  std::filesystem::resize_file(path_, packed_bytes - 6);
  expect_refusal("cut short");
}

TEST_F(CsvFile, OfAnotherFormatIsCalledByItsName) {
  std::string tar_header = "r.csv";
  tar_header.resize(257);
  const std::vector<std::pair<std::string, std::string>> formats = {
      {"PK\x03\x04 and so on", "zip"},
      {"BZh11AY&SY", "bzip2"},
      {"BZh91AY&SY", "bzip2"},
      {"\x04\x22\x4D\x18\x64\x40", "lz4"},
      {tar_header + "ustar  \0"s, "tar archive"},
      {tar_header + "ustar\0"s + "00", "tar archive"}};
  for (const auto& [start, name] : formats) {
    std::filesystem::remove(path_);
    append_plain(start);
    expect_refusal(name);
    std::filesystem::remove(path_);
    append_packed(start);
    expect_refusal(name);
  }
}

TEST(Condition, ComparesNumbersAsNumbersAndTheRestAsText) {
  const auto holds = [](std::string_view condition, std::string_view field) {
    return parse_condition(condition).judge({&field, 1}) == Truth::kTrue;
  };
  EXPECT_TRUE(holds("x > 9", "10"));
  EXPECT_FALSE(holds("x > '9'", "10"));
  EXPECT_TRUE(holds("x=7", "007.0"));
  EXPECT_FALSE(holds("x != 7", "NA"));
  EXPECT_FALSE(holds("x = 9007199254740993", "9007199254740992"));
  EXPECT_TRUE(holds("x >= 2013-01-02", "2013-01-10"));
  EXPECT_TRUE(holds("x = 'this or that'", "this or that"));
  EXPECT_TRUE(holds("x = 1 OR x > 5 and x < 3", "1"));
  EXPECT_FALSE(holds("x = 1 or x > 5 and x < 3", "6"));
  EXPECT_TRUE(holds("x = ''", ""));
  EXPECT_FALSE(holds("x = 89441000300000000012", "89441000300000000011"));
  EXPECT_TRUE(holds("x > 9", "10\u00A0"));
  EXPECT_TRUE(holds("x = 'O''Brien'", "O'Brien"));
  EXPECT_TRUE(holds("x > 9 or x = NA", "NA"));
  for (const char* bad :
       {"", "x", "= 1", "x = 'a", "x = 'a' b", "x => 1", "(x = 1)", "x > 1 && x < 3"}) {
    EXPECT_THROW(parse_condition(bad), io::UsageError) << bad;
  }
}

}  // namespace
}  // namespace joinbench::workloads
