#include <sstream>

#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bench/output/format.h"
#include "bench/results/files.h"
#include "bench/summary/columns.h"
#include "bench/testing/result_files.h"

namespace joinbench::bench {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kBrowser = JOINBENCH_SOURCE_DIR "/tools/docs/headless-chromium";
constexpr const char* kHostileLabel = "</script><img src=x>{{chart}}<!--";

size_t occurrences(std::string_view text, std::string_view part) {
  size_t count = 0;
  for (size_t at = text.find(part); at != text.npos; at = text.find(part, at + 1)) {
    ++count;
  }
  return count;
}

class Report : public WithResultFiles {
 protected:
  static bool has_browser() {
    return run_process({.arguments = {"--version"}, .program = kBrowser}).status != 127;
  }

  // The page as a browser has it after drawing, without the scripts.
  std::string drawn(const std::string& address = "") const {
    const Outcome browser = run_process(
        {.arguments = {"--dump-dom", "--enable-logging=stderr", "--virtual-time-budget=10000",
                       "file://" + path("report.html").string() + address},
         .program = kBrowser});
    EXPECT_EQ(browser.status, 0) << browser;
    EXPECT_THAT(browser.err, Not(HasSubstr("CONSOLE")));
    return browser.out.substr(0, browser.out.find("<footer"));
  }

  // Every sentence of `compare` is on the page of the same files, and so is each leader's time.
  void expect_to_agree_with_compare(const std::vector<std::string>& files) const {
    const auto with_files = [&](std::vector<std::string> command) {
      command.insert(command.end(), files.begin(), files.end());
      return joinbench(command);
    };
    ASSERT_EQ(with_files({"report"}).status, 0);
    const std::string page = drawn();
    const auto compared =
        nlohmann::json::parse(with_files({"compare", "--format=json"}).out)["comparisons"][0];
    ASSERT_GT(compared["conclusion"]["summary"].size(), 1);
    for (const std::string sentence : compared["conclusion"]["summary"]) {
      EXPECT_THAT(page, HasSubstr(sentence));
    }
    const auto& race = compared["experiments"][0]["settings"][0]["runs"][0];
    EXPECT_THAT(page, HasSubstr(format_seconds(race["cases"][0]["median_seconds"])));
  }

  // The later its day, the slower the device: hashing takes `day` seconds.
  void save_day(int day) const {
    Fixture fixture(fmt::format("disk{}", day));
    fixture.document["context"]["date"] = fmt::format("2001-02-{:02}T00:00:00Z", day);
    fixture.timed("hash", 8, {1.0 * day, 1.01 * day, 0.99 * day});
    fixture.timed("sort", 8, {2.0 * day, 2.02 * day, 1.98 * day});
    save(fmt::format("{}.json", day), fixture);
  }
};

TEST_F(Report, OpensWithTheAnswerAndKeepsLabelsAsText) {
  save_two_devices(kHostileLabel);
  ASSERT_EQ(joinbench({"report", "."}).status, 0);
  const std::string page = read_file(path("report.html"));
  EXPECT_THAT(page, HasSubstr("\">On &lt;/script&gt;&lt;img src=x&gt;{{chart}}&lt;!--, to join "
                              "whole tables, use hash"));
  EXPECT_THAT(page, HasSubstr("But at memory 8MiB, use sort. hash takes 3.0 times as long.</p>"));
  EXPECT_EQ(occurrences(page, "</script"), occurrences(page, "<script"));
  EXPECT_EQ(occurrences(page, "<img"), 0);
}

TEST_F(Report, DrawsEveryFigureInABrowser) {
  save_two_devices(kHostileLabel);
  ASSERT_EQ(joinbench({"report", "."}).status, 0);
  if (!has_browser()) GTEST_SKIP() << "Chromium is not installed";
  const std::string page = drawn();
  EXPECT_THAT(page, HasSubstr("&lt;img src=x&gt;"));
  EXPECT_THAT(page, Not(HasSubstr("<img src=\"x\"")));
  EXPECT_EQ(occurrences(page, "<p class=\"lead\">"), 4);
  EXPECT_THAT(page, HasSubstr("sort wins by 3.00×"));
  EXPECT_EQ(occurrences(page, "<td class=\"winner\""), 4);
  // On each device: two traces, time, pages, the predictions and the probe. Chart.js gives a canvas
  // this style once it has drawn on it.
  EXPECT_EQ(occurrences(page, "style=\"display: block; box-sizing"), 2 * 6);
}

TEST_F(Report, AmongManyRunsOpensWithTheNewestAndComparesAnyTwo) {
  for (int day = 1; day <= 12; ++day) {
    save_day(day);
  }
  ASSERT_EQ(joinbench({"report", "."}).status, 0);
  const std::string page = read_file(path("report.html"));
  EXPECT_EQ(occurrences(page, "<p class=\"lead\">"), 1);
  EXPECT_THAT(page, HasSubstr("<p class=\"lead\">On disk12, to join whole tables, use hash"));

  if (!has_browser()) GTEST_SKIP() << "Chromium is not installed";
  const std::string oldest = drawn("#run=disk1&run=disk4&run=disk99&setting=sweep/nothing");
  EXPECT_THAT(oldest, HasSubstr("On disk4, whole-table joins take 4.0 times as long as on disk1"));
  EXPECT_THAT(oldest, HasSubstr("asks for the run “disk99” and the setting “sweep/nothing”"));
  EXPECT_THAT(oldest, HasSubstr(">and <select"));
  EXPECT_THAT(oldest, HasSubstr("All 12 runs of demo"));
  EXPECT_THAT(oldest, HasSubstr("<span class=\"value\">7.00×</span>"));
}

// The reference runs of a suite on some devices, in the order of those.
std::vector<std::string> reference_runs(const std::string& suite,
                                        const std::vector<std::string>& devices) {
  std::vector<std::string> files;
  for (const std::string& device : devices) {
    std::istringstream lines(read_file(JOINBENCH_SOURCE_DIR "/results/reference.txt"));
    for (std::string line; std::getline(lines, line);) {
      if (line.find("/" + device + "/") != line.npos && line.ends_with("-" + suite + ".json")) {
        files.push_back(JOINBENCH_SOURCE_DIR "/results/" + line);
      }
    }
  }
  EXPECT_EQ(files.size(), devices.size());
  return files;
}

TEST_F(Report, AgreesWithCompareInBothOrdersOfTheFiles) {
  if (!has_browser()) GTEST_SKIP() << "Chromium is not installed";
  expect_to_agree_with_compare(reference_runs("databases", {"emulated-sata-ssd", "virtio-disk"}));
  expect_to_agree_with_compare(reference_runs("databases", {"virtio-disk", "emulated-sata-ssd"}));
  EXPECT_THAT(drawn("#setting=whole/memory+64MiB"),
              ::testing::ContainsRegex("postgresql-hash: [^<]*work_mem = "));
}

TEST_F(Report, AgreesWithCompareOnADriveOfTwoSpeeds) {
  if (!has_browser()) GTEST_SKIP() << "Chromium is not installed";
  expect_to_agree_with_compare(reference_runs("sustained", {"emulated-qlc-ssd"}));
  EXPECT_THAT(drawn(), HasSubstr(">Writes after 42.1 GB</dt>"));
}

TEST_F(Report, PutsWaitingDownToTransfersFirstAndThenToSeeks) {
  Fixture fixture("hdd");
  auto& entry = fixture.timed("hash", 8, {10});
  // Two threads, which waited for four fifths of their time. The fixture reads 200 MB a second and
  // writes 100.
  entry.update({{"threads", 2},
                {"cpu_time", 4},
                {"io_wait_seconds", 16},
                {"read_bytes", 600'000'000},
                {"write_bytes", 200'000'000}});
  save("hdd.json", fixture);
  const auto run = read_run(path("hdd.json"));
  const TimeParts parts = time_parts(run, run.cases.at(0)).value();
  EXPECT_DOUBLE_EQ(parts.processor_seconds, 2);
  EXPECT_DOUBLE_EQ(parts.transfer_seconds, 5);
  EXPECT_DOUBLE_EQ(parts.positioning_seconds, 3);
  EXPECT_DOUBLE_EQ(parts.floor_seconds, 5);

  fixture.document["context"]["foreign_profile"] = true;
  save("hdd.json", fixture);
  const auto foreign = read_run(path("hdd.json"));
  EXPECT_FALSE(time_parts(foreign, foreign.cases.at(0)));
}

TEST_F(Report, IndexLinksFromItsOwnFolder) {
  Fixture fixture("a|b", "emulated");
  fixture.timed("hash", 8, {1});
  save("results/box/a b/day (1).json", fixture);
  ASSERT_EQ(joinbench({"report", "results", "--index", "--output", "results/INDEX.md"}).status, 0);
  EXPECT_THAT(read_file(path("results/INDEX.md")),
              HasSubstr("| a\\|b (emulated) | emulated | [day (1)](box/a%20b/day%20%281%29.json)"));
}

}  // namespace
}  // namespace joinbench::bench
