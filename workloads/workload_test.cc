#include "workloads/workload.h"

#include <map>
#include <set>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/error.h"
#include "workloads/dataset.h"
#include "workloads/load/values.h"

namespace joinbench::workloads {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

const std::string kTables = "left: {rows: 100}\nright: {rows: 400}\n";
const std::string kSmallest = kTables + "algorithms: jm2\n";

Workload load(const std::string& yaml, double scale = 1) {
  return parse_workload(yaml, "w.yaml", scale);
}

std::vector<std::string> names_in(const std::string& yaml) {
  std::vector<std::string> names;
  for (const Case& a_case : load(yaml).cases) {
    names.push_back(a_case.name);
  }
  return names;
}

const GeneratedTable& table_of(const Case& a_case, size_t table) {
  return std::get<GeneratedTable>(a_case.tables.sources[table]);
}

std::string refusal(const std::string& yaml) {
  try {
    load(yaml);
  } catch (const io::UsageError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(Workload, LoadsOneExperiment) {
  const Workload workload = load(R"(name: wide
left:  {rows: 4194304,  row_size: 64, keys: unique}    # a shuffle
right: {rows: 16777216, row_size: 64, keys: uniform}
algorithms: [dynamic-hash, jm2]
memory: [64MiB]
threads: 1
repetitions: 5
buffering: tuned
page_size: 4KiB
)");
  ASSERT_EQ(workload.cases.size(), 2);
  const Case& second = workload.cases[1];
  EXPECT_EQ(second.name, "wide/jm2/memory:64MiB");
  EXPECT_EQ(second.memory_bytes, 64 * io::kMiB);
  EXPECT_EQ(second.repetitions, 5);
  EXPECT_EQ(table_of(second, 1), (GeneratedTable{.rows = 16777216, .keys = Keys::kUniform}));
  EXPECT_EQ(second.tables, workload.cases[0].tables);
}

TEST(Workload, LabelsACaseOnlyWithWhatItHeeds) {
  EXPECT_THAT(names_in(kTables + "algorithms: [dynamic-hash, zigzag]\nhot_keys: [No, TRUE]\n"),
              ElementsAre("w/dynamic-hash/memory:64MiB/hot_keys:off",
                          "w/dynamic-hash/memory:64MiB/hot_keys:on", "w/zigzag/memory:64MiB"));
  const Workload workload =
      load(kTables + "algorithms: nested-loop\nthreads: [2, 4]\nhot_keys: off\n");
  ASSERT_EQ(workload.cases.size(), 1);
  EXPECT_EQ(workload.cases[0].threads, 1);
  EXPECT_TRUE(workload.cases[0].options.hot_keys);
  EXPECT_THAT(names_in(kTables + "algorithms: [jm2, {algorithm: jm2, request_size: 64k}]\n"),
              ElementsAre("w/jm2/memory:64MiB", "w/jm2/memory:64MiB/request_size:64KiB"));
}

TEST(Workload, SaysWhereCompressionCannotApply) {
  const Workload workload = load(kTables + "algorithms: [jm2, sort-merge-vm]\ncompression: lz4\n");
  EXPECT_EQ(workload.cases[0].options.compression, joins::Compression::kLz4);
  EXPECT_EQ(workload.cases[1].name, "w/sort-merge-vm/memory:64MiB");
  EXPECT_THAT(workload.notes, ElementsAre(HasSubstr("sort-merge-vm spills through a paged pool")));
  EXPECT_THAT(refusal(kTables + "algorithms: [{algorithm: sort-merge-vm, compression: lz4}]\n"),
              HasSubstr("takes no compression"));
}

TEST(Workload, RefusesACompressibilityThatItCannotKeep) {
  const auto with_left = [](const std::string& keys) {
    return "left: {rows: 100, " + keys + "}\nright: {rows: 400}\nalgorithms: jm2\n";
  };
  EXPECT_NE(load(with_left("compressibility: 3")).fingerprint,
            load(with_left("compressibility: 1")).fingerprint);
  EXPECT_THAT(refusal(with_left("compressibility: 0.5")), HasSubstr("from 1 to 32"));
  EXPECT_THAT(refusal(with_left("compressibility: 3, row_size: 16")), HasSubstr("at most 1.6"));
  EXPECT_THAT(refusal(with_left("compressibility: 8, filter: {and: [0.5, 0.5]}")),
              HasSubstr("independent columns"));
  EXPECT_THAT(refusal(with_left("compressibility: 3") + "kind: union\n"),
              HasSubstr("same compressibility"));
}

TEST(Workload, SweepsTablesAndKeepsTheirCasesTogether) {
  EXPECT_THAT(
      names_in("left: {rows: [1k, 2k]}\nright: {rows: 5}\nalgorithms: [jm1, jm2]\nmemory: 1M"),
      ElementsAre("w/jm1/memory:1MiB/left.rows:1000", "w/jm2/memory:1MiB/left.rows:1000",
                  "w/jm1/memory:1MiB/left.rows:2000", "w/jm2/memory:1MiB/left.rows:2000"));
  EXPECT_THAT(names_in(kTables + "algorithms: db2-hybrid\nkind: [semi, full]\n"),
              ElementsAre("w/db2-hybrid/memory:64MiB/kind:semi"));
  const Workload linked =
      load(kSmallest + "together: [{left: {rows: 1}, right: {rows: 2}}, {left: {rows: 3}}]");
  EXPECT_EQ(linked.cases.at(0).name, "w/jm2/memory:64MiB/left.rows:1");
  EXPECT_EQ(table_of(linked.cases.at(0), 1).rows, 2);
  EXPECT_EQ(table_of(linked.cases.at(1), 1).rows, 400);
}

TEST(Workload, ExperimentsInheritKeyByKey) {
  const Workload workload = load(R"(
left: &table {rows: 100, row_size: 32}
right: {<<: *table, rows: 7}
algorithms: jm2
page_size: 8KiB
experiments:
  - {name: a, memory: 10 pages, figure: {y: pages}}
  - {name: b, left: {pages: 3}, chain: [{rows: 5, algorithm: zigzag}]}
)");
  EXPECT_EQ(workload.cases.at(0).memory_bytes, 80 * io::kKiB);
  EXPECT_EQ(table_of(workload.cases.at(0), 1).max_row_bytes, 32);
  EXPECT_EQ(workload.experiments.at(0).figure->y, "pages");
  const Query query = estimate_query(workload.cases.at(1));
  EXPECT_EQ(query.spec.left.info.pages, 3);
  EXPECT_EQ(query.spec.left.info.layout.fixed_bytes, 32);
  EXPECT_EQ(query.steps.at(0).algorithm->name, "zigzag");
}

TEST(Workload, ScalesRowsAndMemoryAlike) {
  const Case scaled = load(kSmallest + "memory: 2MiB\n", 2.5).cases.at(0);
  EXPECT_EQ(scaled.name, "w/jm2/memory:5MiB");
  EXPECT_EQ(table_of(scaled, 1).rows, 1000);
  EXPECT_THROW(load(kSmallest, 0), io::UsageError);
}

TEST(Workload, FingerprintFollowsTheWorkAndNotTheSpelling) {
  const std::string plain = load(kSmallest).fingerprint;
  std::string utf16 = "\xFF\xFE";
  for (const char letter : kSmallest) {
    utf16 += {letter, '\0'};
  }
  for (const std::string& same :
       {utf16, kSmallest + "repetitions: 9\n", "---\n" + kSmallest + "---\n",
        std::string("\xEF\xBB\xBFLeft:\r\n  rows:\u00A01e2\r\nright:\r  Rows: '400'\r\n"
                    "algorithms: [“JM2”]\r\nmemory: 64 mb # caf\u00E9\r\n")}) {
    EXPECT_EQ(load(same).fingerprint, plain) << same;
  }
  for (const char* change : {"seed: 2", "kind: semi", "buffering: textbook", "key_type: text"}) {
    EXPECT_NE(load(kSmallest + change).fingerprint, plain) << change;
  }
}

TEST(Workload, TakesAnEmptyTextAsNone) {
  const Workload workload = load(kSmallest + "description:\ntitle:\nclaim:\n");
  EXPECT_EQ(workload.description, "");
  EXPECT_EQ(workload.experiments.at(0).title, "");
  EXPECT_EQ(workload.claim, "");
}

TEST(Workload, RefusesWithTheLineAndTheFix) {
  // Each is line 3 of its file.
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"memroy: 1MiB", "did you mean 'memory'"},
      {"Right: {rows: 1}", "repeated from line 2"},
      {"right: {rows: 1}", "repeated from line 2"},
      {"rows: 5", "belongs to a table"},
      {"memory: 64", "such as 64MiB"},
      {"memory:", "has no value"},
      {"memory: []", "empty list"},
      {"threads: 0", "from 1 to"},
      {"threads: [1,000]", "whole number"},
      {"repetitions: [1, 2]", "single value"},
      {"time_limit: soon", "such as 30s"},
      {"page_size: 12KiB", "power of two"},
      {"kind: iner", "did you mean 'inner'"},
      {"paging: mru", "lru"},
      {"key_stride: 4e15\nchain: [{rows: 1M}]", "64 bits"},
      {"figure: {x: threads}", "memory"},
      {"\tmemory: 1MiB", "tab"},
      {"chain: [{rows: 1,000}]", "a comma ends a value"},
      {"chain: [{rows: -1}]", "whole number"},
      {"chain: [{rows: 1, pages: 1}]", "keep one"},
      {"chain: [{row_size: 16}]\n", "needs one of rows"},
      {"chain: [{rows: 9, keys: unique, domain: 8}]", "do not fit"},
      {"chain: [{rows: 9, zipf: 1}]", "keys: zipf"},
      {"chain: [{rows: 9, match_rate: 1.5}]", "from 0 to 1"},
      {"chain: [{rows: 9, row_size: 16, null_share: 0.1}]", "at least 24"},
      {"chain: [{rows: 9, row_size: 8, filter: 0.1}]", "at least 10"},
      {"chain: [{rows: 9, projection: 57}]", "56B"},
      {"chain: [{rows: 9, declared_sorted: yes}]", "keys: sorted"},
      {"chain: [{file: a.csv}]", "or none"},
      {"chain: &a [*a]", "itself"},
      {"claim: " + std::string(5000, '['), "deep"},
  };
  for (const auto& [line, fix] : faults) {
    EXPECT_THAT(refusal(kTables + line + "\nalgorithms: jm2\n"),
                AllOf(HasSubstr("w.yaml:3: "), HasSubstr(fix)))
        << line.substr(0, 80);
  }
  EXPECT_THAT(refusal(""), HasSubstr("empty"));
  EXPECT_THAT(refusal(kTables), HasSubstr("'algorithms' is missing"));
  EXPECT_THAT(refusal(kSmallest + "---\nseed: 1\n"), HasSubstr("one YAML document"));
  EXPECT_THAT(refusal(kTables + "algorithms: db2-hybrid\nkind: full"), HasSubstr("dynamic-hash"));
  EXPECT_THAT(refusal(kTables + "algorithms: [{algorithm: jm2, hot_keys: on}]"),
              HasSubstr("no use"));
  EXPECT_THAT([] { load_workload("quik"); }, ThrowsMessage<io::UsageError>(HasSubstr("'quick'")));
}

TEST(Workload, RefusesWhatWouldExplode) {
  std::string aliases = "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n";
  std::string list = "[1";
  for (int level = 1; level < 12; ++level) {
    const std::string previous = "*a" + std::to_string(level - 1) + ", ";
    aliases += "a" + std::to_string(level) + ": &a" + std::to_string(level) + " [";
    for (int copy = 0; copy < 10; ++copy) {
      aliases += previous;
      list += ", " + std::to_string(level * 10 + copy);
    }
    aliases += "]\n";
  }
  EXPECT_THAT(refusal(aliases), HasSubstr("aliases expand"));
  list += "]\n";
  EXPECT_THAT(refusal(kSmallest + "seed: " + list + "threads: " + list + "queue_depth: " + list),
              HasSubstr("10000 cases"));
  EXPECT_THAT(refusal(std::string(io::kMiB, '#')), HasSubstr("limit"));
}

TEST(Values, ReadUsualSpellingsAndNoDoubtfulOnes) {
  for (const char* million : {"1000000", "1,000,000", "1_000_000", "1 000 000", "1e6", "1M",
                              "1000k", "1 million", "1000000.0"}) {
    EXPECT_EQ(parse_count(million), 1000000) << million;
  }
  EXPECT_EQ(parse_count("010"), 10);
  EXPECT_EQ(parse_count("4Mi"), 4194304);
  for (const char* bad : {"", "1,5", "100.000", "1.5", "-1", "0x10", "nan", "1e30", "0,500"}) {
    EXPECT_EQ(parse_count(bad), std::nullopt) << bad;
  }
  EXPECT_EQ(parse_fraction("10 %"), 0.1);
  EXPECT_EQ(parse_seconds("2 min"), 120);
  EXPECT_EQ(parse_seconds("500ms"), 0.5);
  EXPECT_EQ(parse_size("1,024 KB"), io::kMiB);
}

TEST(Suites, EveryCaseCanRun) {
  for (const Suite& suite : builtin_suites()) {
    const Workload workload = load_workload(suite.name);
    EXPECT_EQ(workload.name, suite.name);
    EXPECT_FALSE(suite.description.empty());
    std::set<std::string> names;
    for (const Case& a_case : workload.cases) {
      EXPECT_TRUE(names.insert(a_case.name).second);
      EXPECT_NO_THROW(check_case(a_case)) << suite.name << " " << a_case.name;
    }
  }
}

TEST(Suites, StateClaimsAtAnyScale) {
  for (const Suite& suite : builtin_suites()) {
    if (suite.name == "smoke" || suite.name == "postgresql") continue;  // which ends in advice
    for (const double scale : {0.25, 1.0, 4.0}) {
      for (const Experiment& experiment : load_workload(suite.name, scale).experiments) {
        EXPECT_FALSE(experiment.claims.empty()) << suite.name << " " << experiment.name;
        for (const Claim& claim : experiment.claims) {
          EXPECT_FALSE(claim.pairs.empty()) << suite.name << ": " << claim.says;
        }
      }
    }
  }
}

// One probe at a time against a deep prefetch would compare depths and not algorithms.
TEST(Suites, RaceTheHybridJoinAgainstShallowAndDeepProbes) {
  for (const Suite& suite : builtin_suites()) {
    if (suite.name == "smoke") continue;  // it compares nothing
    std::map<std::string, std::set<size_t>> depths;
    std::set<std::string> with_hybrid;
    for (const Case& a_case : load_workload(suite.name).cases) {
      if (a_case.algorithm->name == "db2-hybrid") with_hybrid.insert(a_case.experiment);
      if (a_case.algorithm->name != "index-nested-loop") continue;
      depths[a_case.experiment].insert(a_case.options.probes_in_flight);
    }
    for (const auto& [experiment, found] : depths) {
      if (!with_hybrid.contains(experiment)) continue;
      EXPECT_THAT(found, ElementsAre(1, 32)) << suite.name << " " << experiment;
    }
  }
}

}  // namespace
}  // namespace joinbench::workloads
