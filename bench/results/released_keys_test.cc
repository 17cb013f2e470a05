// Scripts read our JSON and CSV, so every key and value in released-keys.txt must still be written.
#include <set>
#include <sstream>

#include <fmt/format.h>

#include "bench/device/profile_json.h"
#include "bench/testing/fixture.h"
#include "bench/testing/run_fixture.h"

namespace joinbench::bench {
namespace {

class ReleasedKeys : public RunFixture {
 protected:
  // As "/path key", and for a text also "/path key=text". A list adds nothing to the path.
  void add_keys(const std::string& parent, const std::string& key, const Json& json) {
    written_.insert(parent + " " + key);
    if (json.is_string()) written_.insert(parent + " " + key + "=" + json.get<std::string>());
    if (!json.is_structured()) return;
    const std::string path_of_key = parent + "/" + key;
    for (const auto& [name, value] : json.items()) {
      json.is_array() ? add_keys(parent, key, value) : add_keys(path_of_key, name, value);
    }
  }

  void add_json(const std::string& output, const Outcome& outcome) {
    ASSERT_EQ(outcome.status, 0) << outcome;
    add_keys("", output, Json::parse(outcome.out));
  }

  // Columns keep their places too.
  void add_csv(const std::string& output, const Outcome& outcome) {
    std::istringstream header(outcome.out.substr(0, outcome.out.find('\n')));
    size_t place = 0;
    for (std::string column; std::getline(header, column, ',');) {
      written_.insert(fmt::format("/{} {}:{}", output, ++place, column));
    }
  }

  void expect_released(const std::string& output) const {
    std::istringstream lines(read_file(JOINBENCH_SOURCE_DIR "/bench/results/released-keys.txt"));
    size_t checked = 0;
    for (std::string line; std::getline(lines, line);) {
      if (!line.starts_with("/" + output)) continue;
      std::istringstream words(line);
      std::string parent;
      words >> parent;
      for (std::string key; words >> key; ++checked) {
        std::ranges::replace(key, '~', ' ');
        EXPECT_TRUE(written_.contains(fmt::format("{} {}", parent, key))) << parent << " " << key;
      }
    }
    EXPECT_GT(checked, 0U);
  }

  // A setting for each verdict, and a case for each status and mark.
  void write_every_outcome(const std::string& label, double factor) const {
    Fixture made(label, factor == 1 ? "measured" : "emulated");
    const auto steady = [](double seconds) { return std::vector(6, seconds); };
    made.timed("hash", 1, steady(factor)).update({{"stalled", true}, {"disturbed", true}});
    made.timed("sort", 1, steady(2 / factor))["bound"] = "processor";
    made.timed("auto", 1, steady(1)).update({{"chosen_algorithm", "hash"}, {"bound", "both"}});
    made.timed("hash", 2, steady(1))["bound"] = "device";
    made.timed("sort", 2, steady(1));
    made.timed("hash", 3, {1, 1.5});
    made.timed("sort", 3, {1.5, 1});
    made.timed("hash", 4, {1});
    made.timed("sort", 4, {2});
    made.timed("hash", 5, steady(1));
    made.timed("hash", 6, steady(1)).update({{"cache_served", true}, {"scale_to_avoid_cache", 2}});
    for (const char* status : {"timed_out", "skipped", "failed", "wrong_answer"}) {
      made.unfinished(status, 7, status).update({{"message", "So."}, {"time_limit_seconds", 9}});
    }
    made.number_rounds();
    auto& experiment = made.document["context"]["workload"]["experiments"][0];
    experiment.update({{"title", "All"}, {"claim", "So."}});
    for (const auto& [relation, memory] :
         {std::pair{"below", "1"}, {"above", "2"}, {"below", "3"}}) {
      const std::string setting = std::string("/memory:") + memory + "MiB";
      auto& claim = experiment["claims"].emplace_back();
      claim = {{"says", relation}, {"measure", "time"}, {"relation", relation}, {"published", "1"}};
      claim["pairs"].push_back(
          {{"case", "sweep/hash" + setting}, {"rival", "sweep/sort" + setting}});
    }
    write_file(path(label + ".json"), made.document.dump());
  }

  Outcome program(const Arguments& arguments) const { return run_process(command(arguments)); }

  std::set<std::string> written_;
};

TEST_F(ReleasedKeys, OfCompare) {
  write_every_outcome("a", 1);
  write_every_outcome("b", 3);
  add_json("compare", program({"compare", "a.json", "b.json", "--format=json"}));
  add_csv("compare.csv", program({"compare", "a.json", "--format=csv"}));
  expect_released("compare");
}

TEST_F(ReleasedKeys, OfAdviseAndList) {
  add_json("advise", program({"advise", "--left=1GiB", "--right=4GiB", "--memory=64MiB",
                              "--drive=nearline", "--drive=gp3", "--format=json"}));
  add_json("list", program({"list", "--json"}));
  expect_released("advise");
  expect_released("list");
}

TEST_F(ReleasedKeys, OfRunAndProbe) {
  write_workload("algorithms: [dynamic-hash, db2-hybrid]\nmemory: 1MiB\ntime_budget: 0s\n");
  add_json("run", run({"--benchmark_format=json"}));
  add_csv("run.csv", run({"--benchmark_format=csv", "--force"}));
  // Only a run that writes enough has a gauge, and so a `device_state`.
  write_workload("algorithms: [grace-hash]\nmemory: 4MiB\nrepetitions: 6\n", 8);
  add_json("run", run({"--benchmark_format=json", "--force"}));
  add_json("probe", program({"probe", "--dir=disk", "--allow-cached", "--output=-"}));
  // A busy machine disturbs the probe, which then draws no conclusions.
  const Target target = open_target(path("disk"), {.allow_cached = true});
  add_keys("", "probe", Json::parse(probe_file_text(target, Profile())));
  expect_released("run");
  expect_released("probe");
}

}  // namespace
}  // namespace joinbench::bench
