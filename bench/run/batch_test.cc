// Several joins as one timed batch, through the program.
#include <sys/resource.h>

#include <set>

#include "bench/testing/run_fixture.h"

namespace joinbench::bench {
namespace {

using ::testing::Each;
using ::testing::SizeIs;

class Batches : public RunFixture {
 protected:
  std::vector<Json> run_workload(const std::string& settings, uint64_t scale = 1) {
    write_workload("repetitions: 1\n" + settings, scale);
    const Outcome outcome = run({"--force"});
    EXPECT_EQ(outcome.status, 0) << outcome;
    EXPECT_TRUE(std::filesystem::is_empty(path("disk")));
    return joins_of(result());
  }

  static Json with_sharing(const std::vector<Json>& entries, const std::string& sharing) {
    for (const Json& entry : entries) {
      if (entry["parameters"]["sharing"]["text"] == sharing) return entry;
    }
    ADD_FAILURE() << "no entry shares by " << sharing;
    return {};
  }

  static uint64_t requests_of(const Json& entry) {
    return entry["file_sequential_requests"].get<uint64_t>() +
           entry["file_skip_requests"].get<uint64_t>() +
           entry["file_random_requests"].get<uint64_t>();
  }
};

TEST_F(Batches, ABatchOfOneIsTheJoinAlone) {
  const std::string join = "algorithms: [dynamic-hash]\nmemory: 1MiB\n";
  const Json alone = run_workload(join).at(0);
  ASSERT_GT(alone["spill_write_bytes"], 0);
  EXPECT_FALSE(alone.contains("finish_seconds"));
  const auto batches = run_workload(join + "concurrent: 1\nsharing: [equal, queue, planned]\n");
  ASSERT_THAT(batches, SizeIs(3));
  for (const Json& batch : batches) {
    for (const char* key : {"read_bytes", "write_bytes", "checksum", "peak_memory_bytes"}) {
      EXPECT_EQ(batch[key], alone[key]) << key;
    }
    EXPECT_EQ(requests_of(batch), requests_of(alone));
    EXPECT_THAT(batch["finish_seconds"], SizeIs(1));
  }
}

// The oracle is each join run alone, on its seed and in its share.
TEST_F(Batches, DoWhatTheirJoinsDoAloneInTheirShares) {
  const auto batches =
      run_workload("algorithms: [jm2]\nmemory: 3MiB\nconcurrent: 3\nsharing: [equal, queue]\n");
  const auto alone = run_workload("algorithms: [jm2]\nmemory: [1MiB, 3MiB]\nseed: [1, 2, 3]\n");
  for (const auto& [sharing, share_bytes] : {std::pair{"equal", 1 << 20}, {"queue", 3 << 20}}) {
    uint64_t written_bytes = 0;
    uint64_t checksum = 0;
    for (const Json& entry : alone) {
      if (entry["memory_bytes"] != share_bytes) continue;
      written_bytes += entry["write_bytes"].get<uint64_t>();
      checksum += std::stoull(entry["checksum"].get<std::string>(), nullptr, 16);
    }
    const Json batch = with_sharing(batches, sharing);
    EXPECT_GT(written_bytes, 0);
    EXPECT_EQ(batch["write_bytes"], written_bytes);
    EXPECT_EQ(std::stoull(batch["checksum"].get<std::string>(), nullptr, 16), checksum);
    EXPECT_EQ(batch["rows_out"], 3 * kRightRows);
    EXPECT_LE(batch["peak_memory_bytes"], 3 << 20);
    EXPECT_THAT(batch["finish_seconds"].get<std::vector<double>>(),
                Each(::testing::Le(batch["real_time"].get<double>())));
  }
  const Json queue = with_sharing(batches, "queue");
  for (size_t join = 1; join < 3; ++join) {
    EXPECT_GE(queue["joins"][join]["start_seconds"], queue["finish_seconds"][join - 1]);
  }
}

TEST_F(Batches, MayHoldDifferentJoinsOnSeveralThreads) {
  const auto batches = run_workload(
      "algorithms: [dynamic-hash]\nmemory: 6MiB\nthreads: 2\nsharing: [equal, queue, planned]\n"
      "beside:\n"
      "  - {algorithm: db2-hybrid, concurrent: 2, right: {rows: 500}}\n"
      "  - {kind: semi, left: {rows: 70}, right: {rows: 70, keys: unique}}\n");
  ASSERT_THAT(batches, SizeIs(3));
  for (const Json& batch : batches) {
    std::vector<std::pair<std::string, uint64_t>> joins;
    for (const Json& join : batch["joins"]) {
      joins.emplace_back(join["algorithm"], join["rows_out"]);
    }
    EXPECT_EQ(joins, (decltype(joins){{"dynamic-hash", kRightRows},
                                      {"db2-hybrid", 500},
                                      {"db2-hybrid", 500},
                                      {"dynamic-hash", 70}}));
    EXPECT_EQ(batch["verified"], true);
    if (!batch.contains("trace")) continue;
    EXPECT_THAT(batch["trace"]["join"].get<std::set<int>>(), ::testing::IsSupersetOf({0, 1, 2}));
  }
  EXPECT_EQ(run_process(command({"compare", "out.json"})).status, 0);
}

TEST_F(Batches, EndTogetherAtTheTimeLimit) {
  write_workload(
      "algorithms: [dynamic-hash]\nmemory: 2MiB\ntime_limit: 300ms\nsharing: [equal, queue]\n"
      "beside: [{algorithm: nested-loop}]\n");
  const Outcome outcome = run({"--try-all"});
  const Json unfinished = result()["unfinished"];
  ASSERT_THAT(unfinished, SizeIs(2)) << outcome;
  for (const Json& batch : unfinished) {
    EXPECT_EQ(batch["status"], "timed_out");
  }
  EXPECT_TRUE(std::filesystem::is_empty(path("disk")));
}

// The second join's result passes the limit on a file's size, and no table does.
TEST_F(Batches, FailAsAWholeIfOneJoinDoes) {
  write_workload(
      "algorithms: [nested-loop]\nmemory: 4MiB\n"
      "beside: [{algorithm: dynamic-hash, output: device, left: {duplicates: 100}}]\n");
  Launch limited = launch({"--try-all"});
  limited.in_child = [] {
    const rlimit limit{16 << 20, 16 << 20};
    setrlimit(RLIMIT_FSIZE, &limit);
  };
  const Outcome outcome = run_process(limited);
  EXPECT_EQ(outcome.status, 1) << outcome;
  ASSERT_THAT(result()["unfinished"], SizeIs(1));
  EXPECT_EQ(result()["unfinished"][0]["status"], "failed");
  EXPECT_THAT(result()["unfinished"][0]["message"], ::testing::HasSubstr("too large"));
  EXPECT_TRUE(std::filesystem::is_empty(path("disk")));
}

TEST_F(Batches, AreRefusedWithTheCause) {
  for (const auto& [settings, cause] : std::vector<std::pair<std::string, std::string>>{
           {"concurrent: 0", "concurrent must be a whole number from 1 to 64"},
           {"concurrent: 60\nbeside: [{concurrent: 5}]", "at most 64 joins"},
           {"concurrent: 2\nsharing: fair", "equal"},
           {"concurrent: 32\nmemory: 256KiB", "32 joins have equal shares of 256KiB"},
           {"concurrent: 2\nbuffering: textbook", "use tuned buffering"},
           {"beside: [{memory: 1MiB}]", "'memory' cannot stand here"},
           {"beside: [{left: {rows: [1, 2]}}]", "takes no list"},
           {"beside: [{algorithm: hush}]", "hush"},
           {"beside: [jm2]", "should hold keys with values"}}) {
    write_workload("algorithms: [dynamic-hash]\n" + settings + "\n");
    expect_refusal(run(), cause);
  }
}

}  // namespace
}  // namespace joinbench::bench
