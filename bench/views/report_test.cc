#include <fmt/format.h>
#include <gmock/gmock.h>

#include "bench/results/read.h"
#include "bench/testing/result_files.h"
#include "bench/views/time_parts.h"

namespace joinbench::bench {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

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
  // The page as a browser has it after drawing, without the scripts. Empty if there is no browser.
  std::string drawn(const std::string& address = "") const {
    const Outcome browser = run_process(
        {.arguments = {"--dump-dom", "--enable-logging=stderr", "--virtual-time-budget=10000",
                       "file://" + path("report.html").string() + address},
         .program = JOINBENCH_SOURCE_DIR "/tools/headless-chromium"});
    if (browser.status == 127) return "";
    EXPECT_EQ(browser.status, 0) << browser;
    EXPECT_THAT(browser.err, Not(HasSubstr("CONSOLE")));
    return browser.out.substr(0, browser.out.find("<footer"));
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
  EXPECT_THAT(page, HasSubstr("But at memory 8MiB, use sort: 3.0 times as fast as hash.</p>"));
  EXPECT_EQ(occurrences(page, "</script"), occurrences(page, "<script"));
  EXPECT_EQ(occurrences(page, "<img"), 0);
}

TEST_F(Report, DrawsEveryFigureInABrowser) {
  save_two_devices(kHostileLabel);
  ASSERT_EQ(joinbench({"report", "."}).status, 0);
  const std::string page = drawn();
  if (page.empty()) GTEST_SKIP() << "Chromium is not installed";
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

  const std::string oldest = drawn("#run=disk1&run=disk4");
  if (oldest.empty()) GTEST_SKIP() << "Chromium is not installed";
  EXPECT_THAT(oldest, HasSubstr("takes 4.00× as long on disk4 as on disk1"));
  EXPECT_THAT(oldest, HasSubstr("not tested for noise"));
  EXPECT_THAT(oldest, HasSubstr("All 12 runs of demo"));
  EXPECT_THAT(oldest, HasSubstr("<span class=\"value\">7.00×</span>"));
}

TEST_F(Report, OpensWithTheLatestRunsOfTheDevicesThatTookTurns) {
  for (const std::string day : {"04", "05"}) {
    for (const std::string label : {"ssd", "hdd"}) {
      Fixture fixture(label);
      fixture.document["context"]["date"] = "2001-02-" + day + "T00:00:00Z";
      fixture.document["context"]["evidence"]["alternated"] = {"ssd", "hdd"};
      fixture.timed("hash", 8, {1});
      save(day + label + ".json", fixture);
    }
  }
  ASSERT_EQ(joinbench({"report", "."}).status, 0);
  const std::string page = read_file(path("report.html"));
  EXPECT_EQ(occurrences(page, "<p class=\"lead\">"), 2);
  EXPECT_THAT(page, HasSubstr("<p class=\"lead\">On ssd #2, "));
  EXPECT_THAT(page, HasSubstr("<p class=\"lead\">On hdd #2, "));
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
