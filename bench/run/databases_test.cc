// `joinbench run` on the real engines.
#include <sched.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <map>

#include <fmt/format.h>

#include "bench/database/installation.h"
#include "bench/database/process_tree.h"
#include "bench/testing/run_fixture.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

// The reason to skip a test, or nothing. In CI these two engines must be there.
std::string lacks(const std::string& database) {
  for (const auto& recipe : workloads::builtin_recipes()) {
    if (recipe->algorithm.name != database) continue;
    try {
      require_installation(*recipe);
      return "";
    } catch (const DatabaseError&) {
      break;
    }
  }
  const bool is_required = database == "sqlite" || database.starts_with("postgresql");
  if (is_required && std::getenv("CI") != nullptr) ADD_FAILURE() << database << " is missing";
  return database + " is not installed";
}

// Where .ci/install-databases has put that engine's programs. Empty if it has not.
fs::path newer(const std::string& engine) {
  const char* folder = std::getenv("JOINBENCH_TEST_DATABASES");
  return folder == nullptr || *folder == '\0' ? fs::path() : fs::path(folder) / engine / "bin";
}

constexpr const char* kNoNewer = "JOINBENCH_TEST_DATABASES is not set; see .ci/install-databases";

class Databases : public RunFixture {
 protected:
  void SetUp() override {
    for (const char* database : {"sqlite", "postgresql-hash"}) {
      if (const std::string reason = lacks(database); !reason.empty()) GTEST_SKIP() << reason;
    }
  }

  void write_small(const std::string& settings) const {
    write_file(path("tiny.yaml"),
               "left: {rows: 500}\nright: {rows: 900}\nrepetitions: 1\n" + settings);
  }

  // With that folder first on the PATH.
  Outcome run_with(const fs::path& programs, const Arguments& more = {}) const {
    Launch with = launch(more);
    with.in_child = [&] {
      if (programs.empty()) return;
      setenv("PATH", fmt::format("{}:{}", programs.string(), std::getenv("PATH")).c_str(), 1);
    };
    return run_process(with);
  }

  // A script in the folder "programs", which every user may run.
  void write_program(const std::string& name, const std::string& text) const {
    write_file(path("programs") / name, "#!/bin/sh\n" + text);
    for (const fs::path& each : {scratch_.path(), path("programs"), path("programs") / name}) {
      fs::permissions(each, fs::perms(0755));
    }
  }

  std::map<std::string, Json> by_algorithm(const char* list = "benchmarks") const {
    std::map<std::string, Json> entries;
    for (const Json& entry : result().value(list, Json::array())) {
      if (entry.contains("algorithm")) entries[entry.at("algorithm")] = entry;
    }
    return entries;
  }

  // A PostgreSQL that says when it has its table, and then never ends its next statement.
  Launch stuck() const {
    write_file(path("stuck.yaml"), R"(extends: postgresql-hash
explain: |
  COPY (SELECT 1) TO PROGRAM 'touch ../busy';
  SELECT count(*) FROM l a, l b, l c, l d, l e;)");
    write_small("algorithms: [stuck.yaml]");
    return launch({"--allow-recipes"});
  }

  bool is_busy() const {
    const auto has_sign = [](const fs::directory_entry& entry) {
      std::error_code error;
      return fs::exists(entry.path() / "joinbench-instance/busy", error);
    };
    return std::ranges::any_of(fs::directory_iterator(path("disk")), has_sign);
  }

  static bool are_gone(const std::vector<pid_t>& processes) {
    return std::ranges::none_of(processes, [](pid_t process) {
      std::error_code error;
      return fs::exists(fmt::format("/proc/{}/exe", process), error);  // a zombie has none
    });
  }
};

TEST_F(Databases, JoinFromTheDeviceAndSpillInAnAwkwardFolder) {
  const std::string folder = "private/it's a \"$(long)\" " + std::string(120, 'x');
  fs::create_directories(path(folder));
  fs::permissions(path("private"), fs::perms::owner_all);
  for (const char* file : {".psqlrc", ".sqliterc"}) {
    write_file(path(file), "DROP TABLE l;\n");
  }
  write_workload(
      "algorithms: [dynamic-hash, postgresql-hash, postgresql-merge]\n"
      "memory: 1MiB\npage_cache: 2MiB\nrepetitions: 1\n",
      2);
  Launch hostile = launch({"--dir", folder});
  hostile.in_child = [&] {
    setenv("HOME", scratch_.path().c_str(), 1);
    setenv("PGHOST", path("no-server").c_str(), 1);
    setenv("PGOPTIONS", "-c enable_hashjoin=off -c work_mem=1GB", 1);
    umask(S_IRWXG | S_IRWXO);
  };
  const Outcome outcome = run_process(hostile);
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(3, 2);
  EXPECT_TRUE(fs::is_empty(path(folder)));
  EXPECT_EQ(fs::status(path("private")).permissions(), fs::perms::owner_all);

  std::map<std::string, Json> entries = by_algorithm();
  EXPECT_EQ(entries["dynamic-hash"].at("housekeeping_timed"), true);
  EXPECT_THAT(entries["postgresql-hash"].at("plan"), HasSubstr("Hash Join"));
  EXPECT_THAT(entries["postgresql-merge"].at("plan"), HasSubstr("Merge Join"));
  EXPECT_EQ(entries["postgresql-hash"].at("settings").at("work_mem"), "896kB");
  const uint64_t row_bytes = 2 * (30000 + kRightRows) * 64;
  const bool has_device = !result()["context"]["filesystem"].value("cached", false);
  for (const char* name : {"postgresql-hash", "postgresql-merge"}) {
    const Json& entry = entries[name];
    EXPECT_GT(entry.at("peak_rss_bytes"), 1 << 20);
    EXPECT_FALSE(entry.contains("random_requests"));
    if (!has_device) continue;
    EXPECT_GT(entry.at("spill_write_bytes"), row_bytes * 3 / 4) << name;
    EXPECT_GT(entry.at("kernel_read_bytes"), row_bytes) << name;
  }
  const Outcome check = run_process(command({"check", "out.json"}));
  EXPECT_EQ(check.status, 0) << check;
  EXPECT_THAT(read_file(path("out.json")), Not(HasSubstr("private/")));
  EXPECT_EQ(run_process(command({"report", "out.json", "--output", "out.html"})).status, 0);
}

// The engine is the machine's own, or else the newer one of that name.
class EachDatabase : public Databases,
                     public ::testing::WithParamInterface<std::pair<std::string, std::string>> {
 protected:
  void SetUp() override {
    if (!GetParam().second.empty()) {
      if (newer(GetParam().second).empty()) GTEST_SKIP() << kNoNewer;
    } else if (const std::string reason = lacks(GetParam().first); !reason.empty()) {
      GTEST_SKIP() << reason;
    }
  }

  // Each case must end, with as many rows as our join gives.
  void expect_our_answers(const std::string& workload, size_t least_cases) {
    write_file(path("tiny.yaml"), fmt::format("{}\nrepetitions: 1\nalgorithms: [dynamic-hash, {}]",
                                              workload, GetParam().first));
    const Outcome outcome = run_with(GetParam().second.empty() ? "" : newer(GetParam().second));
    ASSERT_EQ(outcome.status, 0) << outcome;
    std::map<std::string, Json> rows_by_problem;
    size_t compared = 0;
    for (const Json& entry : joins_of(result())) {
      const auto [known, is_new] =
          rows_by_problem.emplace(entry.at("parameters").dump(), entry.at("rows_out"));
      EXPECT_EQ(entry.at("rows_out"), known->second) << entry.at("name");
      EXPECT_THAT(entry.value("plan", ""), Not(HasSubstr("AUTOMATIC"))) << entry.at("name");
      compared += is_new ? 0 : 1;
    }
    EXPECT_GE(compared, least_cases) << outcome;
  }
};

TEST_P(EachDatabase, AnswersAsOurJoinDoes) {
  expect_our_answers(R"(
left: {rows: 3000, row_size: 21, match_rate: 0.5, filter: 0.5}
right: {rows: 4000, projection: 13, filter: 0.5}
kind: [left, right, full, anti])",
                     2);
}

TEST_P(EachDatabase, JoinsTinyTablesAndManyDuplicates) {
  expect_our_answers(R"(together:
  - {left: {rows: 0}, right: {rows: 900}}
  - {left: {rows: 900}, right: {rows: 1}}
  - {left: {rows: 800, duplicates: 400}, right: {rows: 1600, keys: unique, duplicates: 400}})",
                     3);
}

TEST_P(EachDatabase, JoinsNullAndTextKeysInRowsOfAnySize) {
  expect_our_answers(R"(kind: left
left: {rows: 300, row_size: 40..3000, null_share: 0.2, match_rate: 0.5}
right: {rows: 400, row_size: 45..90, null_share: 0.1, filter: 0.5, projection: 30}
key_type: multi-column)",
                     1);
}

// Keys that a collation or a type could confuse, a column of each type, and names that are SQL.
TEST_P(EachDatabase, JoinsFilesOfEveryTypeAndSavesNoValue) {
  std::string text = "id,select,\"a\"\";\n--\",a\\,a\\,on,at,x,note\n";
  for (const char* key : {"secret", "SECRET", "secret ", "é", "e", "007", "7", "", "\"\"", "NA"}) {
    text += fmt::format(
        "{},918273645,-2.50,1e300,true,9999-12-31,1969-12-31T23:59:59.9999999Z,\"\",\"it's\r\n\\."
        "\n\"\"é\"\n",
        key);
    text += fmt::format("{},-7,0.49,-1e-5,FALSE,1901-01-01,2020-02-29 00:00:00,NA,\\N\n", key);
    text += fmt::format("{},,,,,,,,\n", key);
  }
  write_file(path("l.csv"), text);
  write_file(path("r.csv"), text + "other,918273999,1,1,true,,,,\n");
  expect_our_answers(R"(kind: [left, anti]
left: {file: r.csv, on: [id, select], nulls: NA}
right: {file: l.csv, on: [id, select], nulls: NA})",
                     1);
  for (const char* value : {"secret", "9182736", "9999-", "1901-"}) {
    EXPECT_THAT(read_file(path("out.json")), Not(HasSubstr(value)));
  }
}

INSTANTIATE_TEST_SUITE_P(Engines, EachDatabase,
                         ::testing::ValuesIn(std::vector<EachDatabase::ParamType>{
                             {"postgresql-index", ""},
                             {"postgresql-hash", "postgresql"},
                             {"postgresql-merge", "postgresql"},
                             {"postgresql-index", "postgresql"},
                             {"sqlite", ""},
                             {"duckdb", "duckdb"},
                             {"clickhouse", ""}}),
                         [](const auto& each) {
                           std::string name = each.param.first;
                           std::ranges::replace(name, '-', '_');
                           return each.param.second.empty() ? name : name + "_newer";
                         });

TEST_F(Databases, RaceOnTwoFilesUnlessOneCannotHoldThem) {
  const auto race = [&](size_t columns, const std::string& value) {
    std::string header = "id";
    std::string row = "1";
    for (size_t column = 1; column < columns; ++column) {
      header += fmt::format(",c{}", column);
      row += "," + value;
    }
    write_file(path("l.csv"), header + "\n" + row + "\n");
    write_file(path("r.csv"), "key\n1\n1\n2\n");
    const Outcome outcome = run_process(command({"run",
                                                 "--left",
                                                 "l.csv",
                                                 "--right",
                                                 "r.csv",
                                                 "--on",
                                                 "id=key",
                                                 "--kind",
                                                 "right",
                                                 "--memory",
                                                 "8MiB",
                                                 "--dir",
                                                 "disk",
                                                 "--allow-cached",
                                                 "--profile",
                                                 "profile.json",
                                                 "--output",
                                                 "out.json",
                                                 "--force",
                                                 "--benchmark_repetitions=1",
                                                 "--benchmark_filter=jm2|l-hash|sqlite"}));
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_EQ(by_algorithm()["jm2"]["rows_out"], 3);
    EXPECT_TRUE(fs::is_empty(path("disk")));
    const Json skipped = by_algorithm("unfinished")["postgresql-hash"];
    return skipped.is_null() ? "" : skipped.value("message", "");
  };
  EXPECT_EQ(race(1599, "a"), "");
  EXPECT_THAT(race(1600, "a"), HasSubstr("at most 1600 columns"));
  EXPECT_THAT(race(1100, "7"), HasSubstr("could not load rows 1 to 1 of the left file"));
  EXPECT_EQ(by_algorithm()["sqlite"]["rows_out"], 3);
  EXPECT_THAT(race(2, {"a\0b", 3}), HasSubstr("NUL in the text of row 1 of the left file"));
}

TEST_F(Databases, MemoryIsDividedOnlyAmongTheWorkersThatArePlanned) {
  write_workload(R"(memory: 8MiB
repetitions: 1
kind: [inner, full]
algorithms: [{algorithm: postgresql-hash, threads: 4}, {algorithm: postgresql-merge, threads: 4}])",
                 2);
  const Outcome outcome = run();
  ASSERT_EQ(outcome.status, 0) << outcome;
  const std::vector<Json> entries = joins_of(result());
  ASSERT_EQ(entries.size(), 4);
  for (const Json& entry : entries) {
    const std::string plan = entry.at("plan");
    const bool is_parallel = plan.find("Workers Planned") != std::string::npos;
    const bool sorts = entry.at("algorithm") == "postgresql-merge";
    if (sorts || entry.at("kind") == "inner") {
      EXPECT_EQ(plan.find("Workers Planned: 3") != std::string::npos, !sorts) << plan;
    }
    EXPECT_EQ(entry.at("settings").at("work_mem"),
              fmt::format("{}kB", 7168 / (is_parallel ? 4 : 1) / (sorts ? 2 : 1)))
        << plan;
  }
}

TEST_F(Databases, AParallelHashJoinNeedsNoRoomInDevShm) {
  write_workload("algorithms: [postgresql-hash]\nthreads: 2\nrepetitions: 1\n", 2);
  Launch cramped = launch();
  cramped.in_child = [] {
    if (unshare(CLONE_NEWNS) != 0 ||
        mount(nullptr, "/", nullptr, MS_REC | MS_SLAVE, nullptr) != 0 ||
        mount("tmpfs", "/dev/shm", "tmpfs", 0, "size=2m") != 0) {
      _exit(77);
    }
  };
  const Outcome outcome = run_process(cramped);
  if (outcome.status == 77) GTEST_SKIP() << "a small /dev/shm takes root";
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(by_algorithm()["postgresql-hash"].at("plan"), HasSubstr("Parallel Hash"));
}

TEST_F(Databases, TwoVersionsRaceTheirSettings) {
  if (newer("postgresql").empty()) GTEST_SKIP() << kNoNewer;
  write_workload(fmt::format(R"(memory: 2MiB
repetitions: 1
algorithms:
  - postgresql-hash
  - algorithm: postgresql-hash
    program: {}
    settings: {{io_method: [worker, io_uring, "it's"], work_mem: 4096kB}})",
                             newer("postgresql").string()),
                 2);
  const Outcome outcome = run({"--allow-recipes"});
  if (outcome.err.find("setup io_uring") != std::string::npos) GTEST_SKIP() << outcome.err;
  ASSERT_EQ(outcome.status, 0) << outcome;
  const std::vector<Json> entries = joins_of(result());
  ASSERT_EQ(entries.size(), 3);
  const Json& worker = entries[1];
  const Json& ring = entries[2];
  EXPECT_THAT(ring.at("name"),
              ::testing::ContainsRegex("/version:18[.0-9]+/settings.io_method:io_uring"));
  EXPECT_THAT(ring.at("database_version"), ::testing::StartsWith("18."));
  EXPECT_EQ(ring.at("tuned_settings").at("io_method"),
            Json({{"text", "io_method = io_uring"}, {"default", "worker"}, {"is_default", false}}));
  EXPECT_EQ(worker.at("tuned_settings").at("io_method").at("is_default"), true);
  EXPECT_EQ(worker.at("tuned_settings").at("work_mem").at("is_default"), true);  // it says 4MB
  EXPECT_EQ(worker.at("settings").at("work_mem"), "4096kB");
  EXPECT_THAT(result().at("unfinished").at(0).at("message"), HasSubstr("\"it's\""));

  // The kernel does not count the reads through the ring. And a hash join writes all its batches
  // before it deletes one.
  const double read_bytes = worker.at("read_bytes");
  const double write_bytes = worker.at("write_bytes");
  EXPECT_NEAR(ring.at("read_bytes"), read_bytes, read_bytes / 10);
  EXPECT_GT(worker.at("temp_peak_bytes"), write_bytes / 2);
  EXPECT_LT(worker.at("temp_peak_bytes"), write_bytes * 1.1);
  EXPECT_EQ(run_process(command({"check", "out.json"})).status, 0);
}

TEST_F(Databases, AnUnknownSettingIsRefusedAndOneThatAVersionLacksIsSkipped) {
  write_small("algorithms: [{algorithm: sqlite, settings: {cache_sise: 10}}]");
  expect_refusal(run({"--allow-recipes"}), "did you mean 'cache_size'");
  EXPECT_TRUE(fs::is_empty(path("disk")));

  write_file(path("mine.yaml"), "extends: sqlite\ntunable: [of_the_future]");
  write_small("algorithms: [sqlite, {algorithm: mine.yaml, settings: {of_the_future: 1}}]");
  EXPECT_EQ(run({"--allow-recipes"}).status, 0);
  EXPECT_THAT(by_algorithm("unfinished")["mine"].value("message", ""),
              HasSubstr("has no setting of_the_future"));
}

TEST_F(Databases, ASettingThatReplacesTheThreadsIsRecordedAsThose) {
  if (newer("duckdb").empty()) GTEST_SKIP() << kNoNewer;
  write_small("algorithms: [{algorithm: duckdb, settings: {threads: 3}}]");
  const Outcome outcome = run_with(newer("duckdb"));
  EXPECT_EQ(by_algorithm()["duckdb"]["threads_used"], 3) << outcome;
}

TEST_F(Databases, AProgramsFolderMustHoldTheEngine) {
  write_small("algorithms: [{algorithm: postgresql-hash, program: disk}]");
  expect_refusal(run({"--allow-recipes"}), "PostgreSQL was not found in");
}

TEST_F(Databases, TheFreePlannerSaysWhatItChose) {
  write_file(path("tiny.yaml"), R"(left: {rows: 50, keys: uniform}
right: {rows: 50000, keys: unique}
repetitions: 1
algorithms: [{algorithm: postgresql, settings: {random_page_cost: [1, 1000]}}])");
  const Outcome outcome = run();
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(joins_of(result()).at(0).at("chosen_plan"), "Nested Loop");
  EXPECT_EQ(joins_of(result()).at(1).at("chosen_plan"), "Hash Join");
}

TEST_F(Databases, RunningOutOfMemoryIsWhatASearchFinds) {
  write_file(path("needy.yaml"), R"(extends: sqlite
out_of_memory: too little
settings: {needs: "{memory}"}
ways:
  - name: program
    find: command -v sqlite3
    start: |
      bytes=$(echo "$SETTINGS" | sed -n 's/.*needs = \([0-9]*\);/\1/p')
      [ "${bytes:-5000000}" -ge 5000000 ] || { echo too little >&2; exit 1; }
      exec "$PROGRAM" -batch -bail -init /dev/null data.db)");
  write_small("memory: least\nalgorithms: [needy.yaml]");
  const Outcome outcome = run({"--allow-recipes"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  const Json entry = by_algorithm()["needy"];
  EXPECT_GE(entry.at("least_memory_bytes"), 5'000'000);
  EXPECT_LE(entry.at("least_memory_bytes"), 5'500'000);
  EXPECT_EQ(entry.at("settings").at("needs"), entry.at("least_memory_bytes").dump());
  EXPECT_EQ(entry.at("memory_bytes"), entry.at("least_memory_bytes"));
}

TEST_F(Databases, AnEngineThatCannotBeUsedIsSkippedWithTheCause) {
  write_program("duckdb", "exec \"$HOME/.versions/duckdb\" \"$@\"");
  write_program("clickhouse", "echo ClickHouse local version 26.10.1.1");
  write_program("sqlite3", "echo 3.38.5 2022-05-06");
  write_small("algorithms: [jm2, duckdb, clickhouse, sqlite]\nkind: full");
  const Outcome outcome = run_with(path("programs"));
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr(path("programs/duckdb").string()));
  std::map<std::string, Json> skipped = by_algorithm("unfinished");
  EXPECT_THAT(skipped["duckdb"].value("message", ""), HasSubstr("version manager"));
  EXPECT_THAT(skipped["clickhouse"].value("message", ""), HasSubstr("only versions before 26.9"));
  EXPECT_THAT(skipped["sqlite"].value("message", ""), HasSubstr("a full join needs 3.39"));
  EXPECT_THAT(read_file(path("out.json")), Not(HasSubstr(scratch_.path().string())));
}

TEST_F(Databases, APostgresqlThatCannotBeUsedGivesWayToAnother) {
  write_program("initdb", "echo 17.0");
  write_small("algorithms: [postgresql-hash]");
  const Outcome outcome = run_with(path("programs"));
  EXPECT_THAT(outcome.err, HasSubstr(path("programs/initdb").string() + "' cannot be used"));
  EXPECT_EQ(by_algorithm()["postgresql-hash"]["rows_out"], 900) << outcome;
}

TEST_F(Databases, AQuoteInASettingStaysText) {
  write_file(path("mine.yaml"),
             "extends: postgresql-hash\nversion: SHOW cluster_name;\n"
             "settings: {cluster_name: \"it's # ours\"}");
  write_small("algorithms: [mine.yaml]");
  const Outcome outcome = run({"--allow-recipes"});
  EXPECT_EQ(by_algorithm()["mine"]["database_version"], "it's # ours") << outcome;
}

TEST_F(Databases, AJoinThatThePageCacheServedIsFlagged) {
  write_workload(R"(repetitions: 1
memory: 1MiB
algorithms: [{algorithm: sqlite, page_cache: [1GiB, unlimited]}])");
  const Outcome outcome = run();
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(2);
  for (const Json& entry : joins_of(result())) {
    EXPECT_EQ(entry.at("cache_served"), true) << entry.at("name");
  }
  EXPECT_THAT(outcome.out, HasSubstr("a cache"));
}

TEST_F(Databases, EachFaultOfARecipeEndsOnlyItsOwnCase) {
  const std::map<std::string, std::array<std::string, 3>> faults = {
      {"corrupt", {"finish_table: UPDATE {table} SET p7 = 1;", "wrong_answer", "checksum"}},
      {"misspelt", {"load_rows: INSRET;", "failed", "syntax error"}},
      {"mistyped", {"settings: {wrok_mem: 1}", "failed", "parameter \"wrok_mem\""}},
      {"unindexed", {"plan_has: Hash", "failed", "chose a plan"}},
      {"absent", {"ways: [{name: a, find: exit 1, start: b}]", "skipped", "apt install sqlite3"}},
      {"crashing",
       {"ways: [{name: a, find: echo a, start: kill -SEGV $$}]", "failed", "signal 11"}},
      {"slow",
       {"bit_and: (SELECT count(*) + {a} FROM l a, l b, l c, l d)", "timed_out", "stopped"}}};
  std::string names;
  for (const auto& [name, fault] : faults) {
    write_file(path(name + ".yaml"),
               fmt::format("extends: {}\n{}", name == "mistyped" ? "postgresql-hash" : "sqlite",
                           fault[0]));
    names += name == "slow" ? "{algorithm: slow.yaml, time_limit: 100ms}, " : name + ".yaml, ";
  }
  write_small("algorithms: [" + names + "sqlite]");
  expect_refusal(run(), "--allow-recipes");

  const Outcome outcome = run({"--allow-recipes"});
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_EQ(by_algorithm()["sqlite"].at("rows_out"), 900);
  std::map<std::string, Json> unfinished = by_algorithm("unfinished");
  for (const auto& [name, fault] : faults) {
    EXPECT_EQ(unfinished[name]["status"], fault[1]) << name;
    EXPECT_THAT(unfinished[name].value("message", ""), HasSubstr(fault[2]));
  }
  EXPECT_TRUE(fs::is_empty(path("disk")));
}

TEST_F(Databases, WhatSqlCannotRunIsRefusedOrSkipped) {
  for (const auto& [settings, message] : std::map<std::string, std::string>{
           {"algorithms: [sqlite]\nconcurrent: 2", "cannot be part of a batch"},
           {"algorithms: [jm2]\nbeside: [{algorithm: sqlite}]", "chain or a batch"},
           {"algorithms: [sqlite]\nkind: union", "does not offer the kind union"},
           {"algorithms: [{algorithm: sqlite, output: device}]", "no use for output"},
           {"algorithms: [{algorithm: jm2, page_cache: 1MiB}]", "no use for page_cache"},
           {"algorithms: [jm2, sqlite]\nclaims: [{says: a, case: jm2, below: sqlite, in: pages}]",
            "cannot be counted"}}) {
    write_small(settings);
    expect_refusal(run(), message);
  }
  write_small("algorithms: [sqlite]");
  EXPECT_THAT(run({"--dry-run"}).out, HasSubstr("cannot be predicted"));
  write_small(
      "algorithms: [jm2, sqlite]\nchain: [{rows: 9}]\nclaims: [{says: a, case: jm2, below: "
      "sqlite}]");
  const Outcome outcome = run({"--verbose"});
  EXPECT_THAT(outcome.out, HasSubstr("sqlite was skipped\n"));
  EXPECT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.out, HasSubstr("skipped: databases join only two tables"));
}

TEST_F(Databases, AnInterruptOrAKillLeavesNoProcessAndNoFile) {
  for (const int signal : {SIGINT, SIGKILL}) {
    Process process(stuck());
    ASSERT_TRUE(process.wait_until([&] { return is_busy(); })) << process.err_so_far();
    const std::vector<pid_t> descendants = ProcessTree(process.id()).members();
    ASSERT_GE(descendants.size(),
              5);  // cleanup process, supervisor, client, server and its backend
    process.send(signal);
    process.wait();
    const auto is_clean = [&] { return are_gone(descendants) && fs::is_empty(path("disk")); };
    EXPECT_TRUE(signal == SIGKILL || is_clean());
    EXPECT_TRUE(Process({.arguments = {"60"}, .program = "sleep"}).wait_until(is_clean));
  }
}

TEST_F(Databases, ALaterRunRemovesWhatWasLeft) {
  write_file(path("disk/joinbench-database.a1B2c3/joinbench-instance/data.db"), "left behind");
  ASSERT_EQ(run().status, 0);
  expect_right_answers(2);
}

}  // namespace
}  // namespace joinbench::bench
