// Files that an earlier release wrote or shipped, which must go on opening whole.
#include <gmock/gmock.h>

#include "bench/testing/result_files.h"
#include "workloads/workload.h"

namespace joinbench::bench {
namespace {

using ::testing::HasSubstr;
using Version1 = WithResultFiles;

const std::string kFolder = JOINBENCH_SOURCE_DIR "/bench/results/version-1/";

TEST_F(Version1, ResultsAreCheckedComparedAndReported) {
  const std::string result = kFolder + "result.json";
  EXPECT_EQ(joinbench({"check", result}).status, 0);
  const std::string csv = joinbench({"compare", result, "--format", "csv"}).out;
  for (const char* median : {"2.21238", "2.61709", "1.63081", "1.81284"}) {
    EXPECT_THAT(csv, HasSubstr(std::string(",measured,timed,3,") + median));
  }
  EXPECT_EQ(joinbench({"report", result}).status, 0);
}

TEST_F(Version1, WorkloadsMakeTheSameCases) {
  const workloads::Workload workload = workloads::load_workload(kFolder + "workload.yaml");
  EXPECT_EQ(workload.cases.size(), 37);
  EXPECT_EQ(workload.fingerprint, "9db7bfbf1c52daa9");
}

}  // namespace
}  // namespace joinbench::bench
