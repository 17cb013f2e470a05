#include <fstream>
#include <memory>
#include <sstream>

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <sqlite3.h>

#include "io/error.h"
#include "io/testing/scratch.h"
#include "workloads/sql/statements.h"
#include "workloads/sql/table.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using ::testing::Key;
using ::testing::Not;
using ::testing::Pair;
using ::testing::ThrowsMessage;

std::vector<Case> cases_of(const std::string& yaml) {
  return parse_workload(yaml + "\nalgorithms: dynamic-hash", "test.yaml").cases;
}

std::vector<std::string> csv_lines(const Case& a_case, size_t position) {
  std::vector<std::string> lines;
  CsvPieces pieces(a_case, position, "NULL");
  for (std::string_view piece; !(piece = pieces.next()).empty();) {
    std::istringstream text{std::string(piece)};
    for (std::string line; std::getline(text, line);) {
      lines.push_back(line);
    }
  }
  return lines;
}

// SQLite's library, which shares nothing with the oracle.
class SqlTables {
 public:
  explicit SqlTables(const Case& a_case) {
    sqlite3* opened = nullptr;
    sqlite3_open(":memory:", &opened);
    database_.reset(opened);
    for (const size_t position : {0, 1}) {
      const SqlTable table(a_case, position);
      ask(fmt::format("CREATE TABLE {} ({})", table.name, table.declarations({})));
      for (std::string& line : csv_lines(a_case, position)) {
        std::ranges::replace(line, '"', '\'');
        ask(fmt::format("INSERT INTO {} VALUES ({})", table.name, line));
      }
    }
  }

  std::string ask(const std::string& sql) {
    std::string reply;
    const auto add = [](void* text, int count, char** values, char** /*names*/) {
      for (const char* value : std::span(values, count)) {
        *static_cast<std::string*>(text) += std::string(value) + '|';
      }
      return 0;
    };
    EXPECT_EQ(sqlite3_exec(database_.get(), sql.c_str(), add, &reply, nullptr), SQLITE_OK)
        << sql << ": " << sqlite3_errmsg(database_.get());
    return reply;
  }

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_{nullptr, sqlite3_close};
};

class Sql : public ::testing::Test {
 protected:
  std::shared_ptr<const Recipe> recipe(const std::string& yaml, const char* name = "mine.yaml") {
    std::ofstream(scratch_.path() / name) << yaml;
    return load_recipe(scratch_.path() / name);
  }

  io::testing::Scratch scratch_;
  io::Runtime runtime_{scratch_.config(8 * io::kMiB)};
};

TEST_F(Sql, EveryKindGivesTheOraclesAnswer) {
  for (const Case& a_case : cases_of(R"(
kind: [inner, left, right, full, semi, anti]
left: {rows: 300, row_size: 29, duplicates: 2, match_rate: 0.7, filter: [1, {or: [0.3, 0.4]}]}
right: {rows: 400, row_size: 40, match_rate: 0.6, filter: 0.8, projection: [0, 13, 32]})")) {
    SqlTables tables(a_case);
    const joins::Answer expected = expected_sql_answer(a_case, runtime_);
    EXPECT_GT(expected.rows, 0) << a_case.name;
    for (const Recipe& style :
         {Recipe(), Recipe{.smaller_last = true}, Recipe{.filters_in_join = true}}) {
      const std::string query = join_query(style, a_case);
      EXPECT_EQ(parse_answer(tables.ask(query)), expected) << a_case.name << ": " << query;
    }
  }
}

TEST_F(Sql, VariableRowsGiveTheOraclesAnswer) {
  const auto sqlite = recipe("extends: sqlite");
  for (const Case& a_case : cases_of(R"(
kind: [full, anti]
key_type: [integer, text, multi-column]
left: {rows: 100, row_size: [40..90, 1100], null_share: 0.2, match_rate: 0.7}
right: {rows: 150, row_size: 45..90, null_share: 0.1, filter: 0.8, projection: [4, 40]})")) {
    SqlTables tables(a_case);
    EXPECT_EQ(parse_answer(tables.ask(join_query(*sqlite, a_case))),
              expected_sql_answer(a_case, runtime_))
        << a_case.name;
  }
}

TEST_F(Sql, TheColumnsHoldEveryByteOfTheRows) {
  const Case a_case =
      cases_of("left: {rows: 700, row_size: 45, filter: 0.5, projection: 19}\nright: {rows: 1}")[0];
  const SqlTable table(a_case, 0);
  const std::vector<std::string> lines = csv_lines(a_case, 0);
  ASSERT_EQ(lines.size(), 700);
  RowGenerator generator(a_case.tables, 0);
  for (uint64_t row = 0; row < lines.size(); ++row) {
    std::string bytes;
    const std::vector<std::string> fields = split(lines[row], ',');
    for (size_t column = 0; column < fields.size(); ++column) {
      const int64_t value = std::stoll(fields[column]);
      bytes.append(reinterpret_cast<const char*>(&value), table.columns.at(column).bytes);
    }
    uint64_t key = 0;
    generator.keys().fill(row, {&key, 1});
    ASSERT_EQ(bytes, std::string(reinterpret_cast<const char*>(generator.make(row, key)), 45));
  }
}

TEST_F(Sql, AFilesColumnsKeepTheirTypesAndAKeyOnlyIfBothFilesAgree) {
  std::ofstream(scratch_.path() / "l.csv") << "price,id,code,day\n1.25,1,7,2020-01-01\n3,2,8,\n";
  std::ofstream(scratch_.path() / "r.csv") << "id,code\n1,007\n";
  const Case a_case = parse_workload(
                          "left: {file: l.csv, on: [id, code]}\n"
                          "right: {file: r.csv, on: [id, code]}\nalgorithms: sqlite",
                          scratch_.path() / "w.yaml")
                          .cases.at(0);
  EXPECT_EQ(SqlTable(a_case, 0).declarations({}),
            "k BIGINT NOT NULL, k2 TEXT NOT NULL, p1 DECIMAL(15, 2) NOT NULL, p2 DATE NULL, "
            "p3 BIGINT NOT NULL");
  EXPECT_THAT(csv_lines(a_case, 0),
              testing::ElementsAre("1,\"7\",1.25,2020-01-01,1", "2,\"8\",3,NULL,2"));
}

TEST_F(Sql, TheChecksumSeesEveryColumnAndWhichRowsWerePaired) {
  const Case a_case = cases_of("left: {rows: 50}\nright: {rows: 50, keys: unique}")[0];
  const joins::Answer expected = expected_sql_answer(a_case, runtime_);
  std::vector<std::string> faults = {"UPDATE r SET k = 49 - k"};
  for (const char* table : {"l", "r"}) {
    for (int column = 1; column < 8; ++column) {
      faults.push_back(fmt::format("UPDATE {0} SET p{1} = p{1} + 1 WHERE k = 7", table, column));
    }
  }
  for (const std::string& fault : faults) {
    SqlTables tables(a_case);
    tables.ask(fault);
    const joins::Answer answer = parse_answer(tables.ask(join_query({}, a_case))).value();
    EXPECT_EQ(answer.rows, expected.rows) << fault;
    EXPECT_NE(answer.checksum, expected.checksum) << fault;
  }
}

TEST_F(Sql, ARepliesNumbersAreReadExactlyOrNotAtAll) {
  EXPECT_EQ(parse_answer("3\t18446744073709551621\n"), (joins::Answer{3, 5}));
  for (const char* reply : {"", "3", "3|4|5", "3|-4", "3|1.5e19", "count|sum\n3|4"}) {
    EXPECT_EQ(parse_answer(reply), std::nullopt) << reply;
  }
}

TEST_F(Sql, ARecipeChangesWhatItNamesAndKeepsTheRest) {
  const auto mine = recipe(R"(extends: postgresql-merge
settings: {work_mem: "{memory / threads - 5 max 7}B {{x}", jit: })");
  EXPECT_EQ(mine->algorithm.name, "mine");
  const Case a_case = cases_of("left: {rows: 1}\nright: {rows: 1}\nmemory: 1MiB\nthreads: 2")[0];
  const DatabaseSettings settings = settings_for(mine->settings, a_case);
  EXPECT_THAT(settings, Contains(Pair("work_mem", "524283B {x}")));
  EXPECT_THAT(settings, Contains(Pair("enable_hashjoin", "off")));
  EXPECT_THAT(settings, Contains(Pair("shared_buffers", "512kB")));
  EXPECT_THAT(settings, Not(Contains(Key("jit"))));
}

std::vector<Case> cases_with(const std::string& entries,
                             FileAccess recipes = FileAccess::kRefused) {
  return parse_workload("left: {rows: 1}\nright: {rows: 1}\nalgorithms: [" + entries + "]",
                        "t.yaml", 1, FileAccess::kAllowed, recipes,
                        [](const Recipe& /*recipe*/) { return "18.1"; })
      .cases;
}

TEST_F(Sql, EachProgramAndValueMakesAContenderWhoseNameHoldsNoPath) {
  std::vector<std::string> names;
  for (const Case& a_case : cases_with(R"(
{algorithm: postgresql, program: [/usr, /etc, /usr/.], settings: {JIT: [on, off]}},
{algorithm: duckdb, settings: {temp_directory: [/a/b, /c]}})",
                                       FileAccess::kAllowed)) {
    names.push_back(a_case.name);
  }
  EXPECT_THAT(names,
              ::testing::ElementsAre("t/postgresql/memory:64MiB/version:18.1/settings.jit:on",
                                     "t/postgresql/memory:64MiB/version:18.1/settings.jit:off",
                                     "t/postgresql/memory:64MiB/version:18.1-2/settings.jit:on",
                                     "t/postgresql/memory:64MiB/version:18.1-2/settings.jit:off",
                                     "t/duckdb/memory:64MiB/settings.temp_directory:path",
                                     "t/duckdb/memory:64MiB/settings.temp_directory:path-2"));
}

TEST_F(Sql, AStrangersWorkloadMayOnlyTune) {
  for (const auto& [entry, message] : std::vector<std::pair<std::string, std::string>>{
           {"postgresql, program: /usr", "--allow-recipes"},
           {"postgresql, settings: {archive_command: id}", "--allow-recipes"},
           {"postgresql-hash, settings: {Shared_Preload_Libraries: x}", "--allow-recipes"},
           {"postgresql-merge, settings: {listen_addresses: localhost}", "--allow-recipes"},
           {"duckdb, settings: {temp_directory: x}", "--allow-recipes"},
           {"sqlite, settings: {temp_store_directory: x}", "--allow-recipes"},
           {"postgresql, settings: {work_men: 1MB}", "did you mean 'work_mem'"},
           {R"(postgresql, settings: {jit: "on\nport = 1"})", "one line"},
           {R"(clickhouse, settings: {max_block_size: '1\'})", "no backslash"},
           {"postgresql, settings: {jit: " + std::string(201, 'x') + "}", "at most 200 bytes"},
           {"postgresql, settings: {jit: }", "has no value"},
           {"jm2, settings: {jit: on}", "only a database"},
           {"duckdb, memory: least, settings: {memory_limit: 1GB}", "searches by changing"},
           {"jm2, memory: least, concurrent: 2", "not a batch"}}) {
    const auto load = [&, &text = entry] { cases_with("{algorithm: " + text + "}"); };
    EXPECT_THAT(load, ThrowsMessage<io::UsageError>(HasSubstr(message))) << entry;
  }
}

TEST_F(Sql, AValueStaysText) {
  const Case a_case =
      cases_with(R"({algorithm: sqlite, settings: {cache_size: "1'; SELECT {memory}; --"}})")[0];
  const Recipe& sqlite = *a_case.database;
  EXPECT_EQ(SqlTables(a_case).ask(settings_text(sqlite, a_case.tuned_settings)), "");
  EXPECT_EQ(settings_text(sqlite, a_case.tuned_settings),
            "PRAGMA cache_size = '1''; SELECT {memory}; --';\n");
  EXPECT_EQ(settings_text(sqlite, {{"cache_size", "-2000"}}), "PRAGMA cache_size = -2000;\n");
}

TEST_F(Sql, ARecipeSuitsItsVersionsToTheEdge) {
  const auto mine = recipe("extends: clickhouse\nkinds_since: {full: '25.10'}");
  for (const char* version : {"25.4", "25.4.1.2", "25.12.1", "26.8.99", ""}) {
    EXPECT_EQ(why_unsuited(*mine, version, joins::Kind::kInner), std::nullopt) << version;
  }
  for (const char* version : {"25.3.9", "9.1", "26.9", "26.10.1", "27.1"}) {
    EXPECT_NE(why_unsuited(*mine, version, joins::Kind::kInner), std::nullopt) << version;
  }
  EXPECT_NE(why_unsuited(*mine, "25.9", joins::Kind::kFull), std::nullopt);
  EXPECT_EQ(why_unsuited(*mine, "25.10.0", joins::Kind::kFull), std::nullopt);
}

TEST_F(Sql, AWrongRecipeIsRefusedWithItsLine) {
  for (const auto& [yaml, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "mine.yaml:1: this should hold keys"},
           {"engine: Mine", "needs 'engine:', 'ways:' and 'load_rows:'"},
           {"extends: sqlit", "did you mean 'sqlite'?"},
           {"extends: sqlite\nsetings: {}", "mine.yaml:2: unknown key 'setings'"},
           {"extends: sqlite\nindexed: no\nindexed: yes", ":3: the key 'indexed' is repeated"},
           {"extends: sqlite\nsettings:\n  a: '{memroy}'", ":3: unknown placeholder 'memroy'"},
           {"extends: sqlite\nsettings: {a: '{memory / 0}'}", "divides by zero"},
           {"extends: sqlite\nload_rows: COPY {table", "never closed"},
           {"extends: sqlite\nplan_has: (", "not a regular expression"},
           {"extends: sqlite\nkinds: [union]", "no set operations"},
           {"extends: sqlite\nways: [{name: x}]", "a way needs"}}) {
    const auto load = [&, &text = yaml] { recipe(text); };
    EXPECT_THAT(load, ThrowsMessage<io::UsageError>(HasSubstr(message)));
  }
  EXPECT_THAT([&] { recipe("extends: sqlite", "DuckDB.yaml"); },
              ThrowsMessage<io::UsageError>(HasSubstr("name of a built-in")));
}

}  // namespace
}  // namespace joinbench::workloads
