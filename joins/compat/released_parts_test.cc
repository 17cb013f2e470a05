// Installed parts that no built-in algorithm uses, in an algorithm such as a user might have.
#include <gtest/gtest.h>

#include "joins/parts/shared_reader.h"
#include "joins/parts/spare_memory.h"
#include "joins/sort/sort_join.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

constexpr size_t kThreadBytes = 256 * io::kKiB;

// Each thread forms runs of its portion of the left input, and of its slices of the right.
void run(Join& join) {
  Worker& lead = join.worker();
  const SpareMemory spare(lead, join.plan.working_bytes_for(kThreadBytes));
  const io::Shape shape{32 * io::kKiB, 2};
  const Relation left = join.input(Side::kLeft);
  const Relation right = join.input(Side::kRight);
  std::array<Runs, 2> runs;
  std::mutex arm;
  const auto form = [&](Worker& thread, Scan& rows, const Relation& source, Runs& all,
                        std::mutex* turns) {
    const RunPlan plan(thread.buffering, thread.free_bytes(), source.info,
                       RunFormation::kLoadSortStore);
    const Runs formed = write_runs(thread, plan, rows, source, /*fences=*/true, turns);
    const std::lock_guard lock(arm);
    all.insert(all.end(), formed.begin(), formed.end());
  };
  {
    SharedReader reader(lead, shape);
    lead.fork([&](Worker& thread, TeamMember member) {
      {
        Scan portion(thread, left, shape, {.portion = member});
        form(thread, portion, left, runs[0], &arm);
      }
      Scan slices(thread, right, reader.sliced(member, right));
      form(thread, slices, right, runs[1], nullptr);
    });
  }
  join_runs(lead, runs[0], runs[1]);
}

TEST(ReleasedParts, StillMakeAJoin) {
  Rig rig({{9000, 9000}, {14'000, 9000}});
  const Algorithm own{.name = "own", .kinds = join_kinds(), .parallel = true, .run = run};
  const Outcome outcome = rig.run(own, {4 * kThreadBytes, 3});
  EXPECT_EQ(outcome.difference, "");
  EXPECT_GT(outcome.account.total.spill_write_bytes, 0);
}

}  // namespace
}  // namespace joinbench::joins::testing
