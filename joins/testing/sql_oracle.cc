#include "joins/testing/sql_oracle.h"

#include <fmt/format.h>
#include <sqlite3.h>

#include "io/error.h"

namespace joinbench::joins::testing {
namespace {

using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

Statement prepare(sqlite3* database, const std::string& sql) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(database, sql.c_str(), -1, &statement, nullptr) != SQLITE_OK) {
    throw std::logic_error(sql + ": " + sqlite3_errmsg(database));
  }
  return {statement, sqlite3_finalize};
}

std::string condition(const char* table, const Predicate& predicate) {
  std::string sql = predicate.any && !predicate.terms.empty() ? "(0" : "(1";
  for (const auto& [column, low, high] : predicate.terms) {
    sql += fmt::format(" {0} ({1}.c{2} >= {3} AND {1}.c{2} < {4})", predicate.any ? "OR" : "AND",
                       table, column, low, high);
  }
  return sql + ")";
}

std::string query(Kind kind, const std::string& left, const std::string& right) {
  const std::string on = "l.number = r.number AND l.text = r.text AND " + left + " AND " + right;
  const std::string inner = "SELECT l.id, r.id FROM l JOIN r ON " + on;
  const std::string all_left = "SELECT l.id, -1 FROM l WHERE " + left;
  const std::string all_right = "SELECT r.id, -1 FROM r WHERE " + right;
  const std::string left_only = all_left + " AND NOT EXISTS (SELECT 1 FROM r WHERE " + on + ")";
  const std::string right_only = "SELECT -1, r.id FROM r WHERE " + right +
                                 " AND NOT EXISTS (SELECT 1 FROM l WHERE " + on + ")";
  switch (kind) {
    case Kind::kInner:
      return "SELECT * FROM (" + inner + ")";
    case Kind::kLeft:
      return inner + " UNION ALL " + left_only;
    case Kind::kRight:
      return inner + " UNION ALL " + right_only;
    case Kind::kFull:
      return inner + " UNION ALL " + left_only + " UNION ALL " + right_only;
    case Kind::kSemi:
      return all_left + " AND EXISTS (SELECT 1 FROM r WHERE " + on + ")";
    case Kind::kAnti:
      return "SELECT * FROM (" + left_only + ")";
    case Kind::kUnion:
      return all_left + " UNION " + all_right;
    case Kind::kIntersect:
      return all_left + " INTERSECT " + all_right;
    case Kind::kExcept:
      return all_left + " EXCEPT " + all_right;
    case Kind::kSymmetricDifference:
      break;
  }
  return fmt::format("{0} UNION {1} EXCEPT SELECT * FROM ({0} INTERSECT {1})", all_left, all_right);
}

sqlite3* open_database() {
  sqlite3* database = nullptr;
  JB_CHECK(sqlite3_open(":memory:", &database) == SQLITE_OK);
  return database;
}

}  // namespace

SqlOracle::SqlOracle(const TestTable& left, const TestTable& right)
    : database_(open_database(), sqlite3_close) {
  execute("BEGIN");
  insert("l", left);
  insert("r", right);
  execute("COMMIT");
}

void SqlOracle::execute(const std::string& sql) const {
  JB_CHECK(sqlite3_step(prepare(database_.get(), sql).get()) == SQLITE_DONE);
}

void SqlOracle::insert(const std::string& name, const TestTable& table) const {
  execute("CREATE TABLE " + name + " (id, number, text, c0, c1)");
  const Statement statement =
      prepare(database_.get(), "INSERT INTO " + name + " VALUES (?, ?, ?, ?, ?)");
  for (const TestRow& row : table.rows) {
    sqlite3_clear_bindings(statement.get());
    sqlite3_bind_int64(statement.get(), 1, row.id);
    if (row.number) sqlite3_bind_int64(statement.get(), 2, static_cast<int64_t>(*row.number));
    sqlite3_bind_blob64(statement.get(), 3, row.text.data(), row.text.size(), nullptr);
    sqlite3_bind_int(statement.get(), 4, row.columns[0]);
    sqlite3_bind_int(statement.get(), 5, row.columns[1]);
    JB_CHECK(sqlite3_step(statement.get()) == SQLITE_DONE);
    sqlite3_reset(statement.get());
  }
  execute(fmt::format("CREATE INDEX {0}_key ON {0} (number, text)", name));
}

IdPairs SqlOracle::answer(Kind kind, const Predicate& left, const Predicate& right) const {
  const Statement statement =
      prepare(database_.get(), query(kind, condition("l", left), condition("r", right)));
  IdPairs pairs;
  while (sqlite3_step(statement.get()) == SQLITE_ROW) {
    pairs.emplace_back(sqlite3_column_int64(statement.get(), 0),
                       sqlite3_column_int64(statement.get(), 1));
  }
  std::sort(pairs.begin(), pairs.end());
  return pairs;
}

}  // namespace joinbench::joins::testing
