// A folder, a small workload and a ready-made profile, for tests that run the program.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "bench/testing/process.h"
#include "io/testing/scratch.h"

namespace joinbench::bench {

class RunFixture : public ::testing::Test {
 protected:
  using Json = nlohmann::json;
  using Arguments = std::vector<std::string>;

  static constexpr uint64_t kRightRows = 60000;  // each matches one left row

  RunFixture() {
    std::filesystem::create_directory(path("disk"));
    write_profile("profile.json", 1e9, 1e-4);
    write_workload("algorithms: [dynamic-hash, jm2]\nmemory: 1MiB\nrepetitions: 1\n");
  }

  std::filesystem::path path(const std::string& name) const { return scratch_.path() / name; }

  void write_workload(const std::string& settings, uint64_t scale = 1) const {
    write_file(path("tiny.yaml"), "left: {rows: " + std::to_string(30000 * scale) +
                                      ", row_size: 64, keys: unique}\nright: {rows: " +
                                      std::to_string(kRightRows * scale) +
                                      ", row_size: 64, keys: uniform}\n" + settings);
  }

  void write_profile(const std::string& name, double bytes_per_second, double read_seconds) const {
    Json profile;
    profile["sequential_read_bytes_per_second"] = bytes_per_second;
    profile["sequential_write_bytes_per_second"] = bytes_per_second;
    profile["random_read_seconds"] = read_seconds;
    profile["random_write_seconds"] = read_seconds;
    profile["sequential_read_seconds"] = 1e-4;
    profile["random_reads_per_second"] = (read_seconds > 1e-3 ? 1 : 16) / read_seconds;
    profile["seek_bound"] = read_seconds > 1e-3;
    write_file(path(name), Json({{"provenance", "emulated"}, {"device_profile", profile}}).dump());
  }

  // The program in the scratch folder.
  Launch command(Arguments arguments) const {
    return {.arguments = std::move(arguments), .folder = scratch_.path()};
  }

  // `run` on tiny.yaml, without a probe. Each default gives way to a flag in `more`.
  Launch launch(const Arguments& more = {}) const {
    Arguments arguments = {"run", "tiny.yaml", "--allow-cached"};
    arguments.insert(arguments.end(), more.begin(), more.end());
    for (const auto& [flag, value] :
         {std::pair{"--dir", "disk"}, {"--profile", "profile.json"}, {"--output", "out.json"}}) {
      if (std::count(more.begin(), more.end(), flag) > 0) continue;
      arguments.insert(arguments.end(), {flag, value});
    }
    return command(arguments);
  }

  Outcome run(const Arguments& more = {}) const { return run_process(launch(more)); }

  // Why the spindle cannot run here, as without root. It is tried on a command that cannot fail, so
  // that no fault of joinbench passes for a reason to skip.
  static std::string spindle_problem() {
    const Outcome outcome = run_process({.arguments = {"-m", "sata-ssd", "true"},
                                         .program = JOINBENCH_SOURCE_DIR "/tools/spindle/spindle"});
    return outcome.status == 0 ? "" : "the spindle cannot run here: " + outcome.err;
  }

  Json result(const std::string& name = "out.json") const {
    return Json::parse(read_file(path(name)));
  }

  static std::vector<Json> joins_of(const Json& result) {
    std::vector<Json> joins;
    for (const Json& entry : result.at("benchmarks")) {
      if (entry.at("run_type") == "iteration") joins.push_back(entry);
    }
    return joins;
  }

  void expect_right_answers(size_t joins, uint64_t scale = 1,
                            const std::string& name = "out.json") const {
    const std::vector<Json> entries = joins_of(result(name));
    EXPECT_EQ(entries.size(), joins);
    for (const Json& entry : entries) {
      EXPECT_EQ(entry.at("rows_out"), kRightRows * scale);
      EXPECT_EQ(entry.at("verified"), true);
    }
    EXPECT_TRUE(std::filesystem::is_empty(path("disk")));
  }

  void expect_refusal(const Outcome& outcome, const std::string& message) const {
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.err, ::testing::HasSubstr(message));
    EXPECT_FALSE(std::filesystem::exists(path("out.json")));
  }

  io::testing::Scratch scratch_;
};

}  // namespace joinbench::bench
