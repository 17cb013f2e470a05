// Random workload files: whatever passes the checks runs to a verified end, and a minimum of memory
// that a refusal names is enough. For a longer hunt, try other values of --gtest_random_seed.
#include <fstream>
#include <random>

#include <fmt/format.h>
#include <gtest/gtest.h>

#include "io/error.h"
#include "io/team.h"
#include "io/testing/fake_disk.h"
#include "io/testing/scratch.h"
#include "workloads/dataset.h"

namespace joinbench::workloads {
namespace {

using Values = std::vector<std::string>;
using KeysAndValues = std::vector<std::pair<std::string, Values>>;

constexpr size_t kMostSteps = 6;  // of a chain of eight tables

const KeysAndValues kTableKeys = {
    {"row_size", {"8", "21", "200", "40..300", "3000", "9000", "40..20000"}},
    {"keys", {"unique", "sorted", "reversed", "uniform", "zipf", "sorted, declared_sorted: yes"}},
    {"match_rate", {"0", "0.5"}},
    {"null_share", {"0.2", "1"}},
    {"hot_share", {"0.02"}},
    {"compressibility", {"2", "32"}},
    {"filter", {"0", "0.1", "{or: [0.3, 0.4]}", "{and: [0.9, 0.5]}, index_filter_columns: yes"}},
    {"projection", {"0", "5"}},
    {"included", {"4", "12"}},
};

const KeysAndValues kCaseKeys = {
    {"threads", {"2", "3", "16", "auto"}},
    {"page_size", {"8KiB", "64KiB", "1MiB"}},
    {"key_type", {"integer", "text", "multi-column"}},
    {"queue_depth", {"1", "4"}},
    {"request_size", {"4KiB", "256KiB"}},
    {"prefetch_depth", {"1", "40"}},
    {"gap_size", {"0", "1MiB"}},
    {"size_estimate", {"0.001", "0.5", "1000"}},
    {"match_estimate", {"0.001", "1000"}},
    {"hot_set", {"0.001", "0.9"}},
    {"probes_in_flight", {"7", "256"}},
    {"working_share", {"0.001", "1"}},
    {"buffer_share", {"0.001", "1"}},
};

class RandomWorkloads {
 public:
  RandomWorkloads(uint64_t seed, std::filesystem::path folder)
      : random_(seed), folder_(std::move(folder)) {}

  // Without `memory`. Any files that it names are in the folder.
  std::string next() {
    const bool from_files = one_in(6);
    const size_t steps = one_in(3) ? 1 + random_() % (one_in(2) ? 2 : kMostSteps) : 0;
    const auto kinds = joins::kind_names();
    const std::string kind = steps > 0 || one_in(2) ? "inner" : kinds[random_() % kinds.size()];
    const bool whole_rows = joins::is_set_operation(joins::parse_kind(kind));
    const auto table = [&](bool further) {
      return from_files ? file_table(whole_rows) : generated_table(further);
    };

    const std::string left = table(false);
    const std::string right = whole_rows && !from_files ? left : table(false);
    std::string yaml = fmt::format("left: {{{}}}\nright: {{{}}}\nkind: {}\nalgorithms: {}\n", left,
                                   right, kind, algorithm());
    if (steps > 0) yaml += "chain:\n";
    for (size_t step = 0; step < steps; ++step) {
      const std::string own = one_in(2) ? ", algorithm: " + algorithm() : "";
      yaml += fmt::format("- {{{}{}}}\n", table(true), own);
    }
    for (const joins::OptionInfo& option : joins::option_catalog()) {
      if (option.choices.empty() || !one_in(3)) continue;
      yaml += fmt::format("{}: {}\n", option.name, one_of(option.choices));
    }
    return yaml + some_of(kCaseKeys, "\n") + "\n";
  }

  std::string memory() { return one_of({"4KiB", "4KiB", "300KiB", "2MiB", "5MiB"}); }

 private:
  bool one_in(size_t count) { return random_() % count == 0; }
  std::string one_of(const Values& values) { return values[random_() % values.size()]; }

  std::string some_of(const KeysAndValues& keys, std::string_view separator) {
    std::string text;
    for (const auto& [key, values] : keys) {
      if (one_in(4)) text += fmt::format("{}{}: {}", separator, key, one_of(values));
    }
    return text;
  }

  std::string algorithm() {
    const std::vector<const joins::Algorithm*> all = joins::algorithms();
    return all[random_() % all.size()]->name;
  }

  // A chain's further tables are short, as each can multiply the rows of the result.
  std::string generated_table(bool further) {
    Values sizes = {"rows: 0", "rows: 1", "rows: 10"};
    if (!further) sizes.insert(sizes.end(), {"rows: 300", "size: 256KiB", "size: 256KiB"});
    const std::string size = one_of(sizes);
    return size + some_of(kTableKeys, ", ");
  }

  // One of its rows may be far longer than the others, in its key or beside it.
  std::string file_table(bool whole_rows) {
    const std::string name = fmt::format("{}.csv", files_++);
    std::ofstream file(folder_ / name);
    file << "id,text\n";
    for (size_t rows = one_in(4) ? 0 : random_() % 2000; rows > 0; --rows) {
      file << random_() % 1000 << ",some text\n";
    }
    const std::string long_field(random_() % 20'000, '7');
    if (one_in(2)) file << (one_in(2) ? "1," + long_field : long_field + ",text") << "\n";
    return "file: " + name + (whole_rows ? "" : ", on: id");
  }

  std::mt19937_64 random_;
  std::filesystem::path folder_;
  size_t files_ = 0;
};

std::optional<std::string> minimum_named_in(const std::string& refusal) {
  const std::string before = "needs at least ";
  if (!refusal.starts_with("too little memory")) return std::nullopt;
  const size_t start = refusal.find(before) + before.size();
  return refusal.substr(start, refusal.find(' ', start) - start);
}

void add_indexes(io::Runtime& runtime, io::Space& space, const Case& a_case, Query& query) {
  joins::add_indexes(runtime, space, *a_case.algorithm, query.spec);
  std::vector<joins::JoinSpec> specs = joins::chain_specs(query.spec, query.steps);
  for (size_t step = 0; step < specs.size(); ++step) {
    joins::add_indexes(runtime, space, *query.steps[step].algorithm, specs[step]);
    query.steps[step].right = specs[step].right;
  }
}

// As `run` does it, with one runtime for the preparation and another for the join.
void expect_verified_end(const io::testing::Scratch& scratch, const Case& a_case) {
  io::testing::FakeDisk disk(/*seed=*/1);
  io::Space space({scratch.folder()}, io::Role::kTable);
  io::Runtime preparing(disk.attach(scratch.config(std::max(a_case.memory_bytes, 4 * io::kMiB))));
  Dataset dataset(preparing, space, a_case.tables);
  Query query = dataset.query(a_case);
  if (!io::testing::is_available(a_case.options.spill_io))
    query.spec.options.spill_io = io::SpillIo::kBuffered;
  add_indexes(preparing, space, a_case, query);

  io::RuntimeConfig config = scratch.config(
      io::budget_beside_threads(a_case.memory_bytes, a_case.threads), a_case.threads);
  config.headroom_bytes = joins::headroom_bytes(a_case.options);
  config.queue_depth = a_case.queue_depth.value_or(config.queue_depth);
  io::Runtime runtime(disk.attach(config));
  joins::ChecksumSink sink(query.output_layouts(), a_case.threads);
  joins::run_chain(runtime, *a_case.algorithm, query.spec, query.steps, sink);
  EXPECT_EQ(sink.answer(), dataset.expected_answer(preparing, a_case));
}

// Takes the memory that a refusal names, if it names any. False if the file is refused otherwise.
bool runs_if_accepted(const std::string& yaml, std::string memory,
                      const io::testing::Scratch& scratch) {
  const auto checked_case = [&] {
    const std::string text = fmt::format("{}memory: {}\n", yaml, memory);
    Case a_case = parse_workload(text, scratch.path() / "w.yaml").cases.at(0);
    check_case(a_case);
    return a_case;
  };
  try {
    checked_case();
  } catch (const io::UsageError& refusal) {
    const std::optional<std::string> minimum = minimum_named_in(refusal.what());
    if (!minimum) return false;
    memory = *minimum;
  }
  SCOPED_TRACE(fmt::format("\n{}memory: {}", yaml, memory));
  EXPECT_NO_THROW(expect_verified_end(scratch, checked_case()));
  return true;
}

TEST(RandomWorkload, RunsToAVerifiedEndIfItPassesTheChecks) {
  constexpr size_t kWorkloads = 150;
  const io::testing::Scratch scratch;
  RandomWorkloads workloads(testing::GTEST_FLAG(random_seed), scratch.path());
  size_t accepted = 0;
  for (size_t count = 0; count < kWorkloads; ++count) {
    const std::string yaml = workloads.next();
    accepted += runs_if_accepted(yaml, workloads.memory(), scratch) ? 1 : 0;
  }
  EXPECT_GT(accepted, kWorkloads / 3);
}

// Every key is in every table, so that rows reach the end of the chain.
TEST(Limits, AChainOfEightTablesIsRight) {
  const io::testing::Scratch scratch;
  for (const char* table : {"rows: 300, row_size: 21", "rows: 300, row_size: 41..90",
                            "rows: 2, row_size: 1MiB", "rows: 2, row_size: 1000KiB..1MiB"}) {
    for (const char* rest : {"algorithms: dynamic-hash", "algorithms: jm2\noutput: device"}) {
      const std::string yaml = fmt::format(
          "left: &t {{{}, keys: unique}}\nright: *t\nchain: [*t, *t, *t, *t, *t, *t]\n{}\n", table,
          rest);
      EXPECT_TRUE(runs_if_accepted(yaml, "2MiB", scratch)) << yaml;
    }
  }
}

TEST(NamedMinimum, IsEnoughForEachStepOfAChainAndForTheThreads) {
  const io::testing::Scratch scratch;
  const std::string tables = "left: {rows: 10}\nright: {rows: 10}\n";
  for (const char* rest : {
           "chain: [{rows: 10}]\nalgorithms: two-index\n",
           "chain: [{rows: 10}]\nalgorithms: dynamic-hash\nthreads: 16\n",
           "chain: [{rows: 10, row_size: 9000}]\nalgorithms: jm2\ncompression: zstd\n",
           "algorithms: dynamic-hash\nthreads: 70\n",
           "algorithms: jm2\ncompression: lz4\nrequest_size: 1MiB\nprefetch_depth: 8\n",
       }) {
    EXPECT_TRUE(runs_if_accepted(tables + rest, "2MiB", scratch)) << rest;
  }
}

}  // namespace
}  // namespace joinbench::workloads
