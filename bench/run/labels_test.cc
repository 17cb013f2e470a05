// What `run` says of a time: where it went, what bounded it, and whether a cache served it.
#include <sched.h>
#include <unistd.h>

#include <csignal>

#include "bench/run/medium.h"
#include "bench/run/time_split.h"
#include "bench/testing/run_fixture.h"
#include "io/clock.h"
#include "io/device/attribute.h"

namespace joinbench::bench {
namespace {

using io::kGiB;
using io::kMiB;
using ::testing::HasSubstr;
using ::testing::Not;

TEST(TimeSplit, TakesAStallOutOfTheWaitsThatItStretched) {
  for (const auto cause :
       {&ThreadTimes::paused_seconds, &ThreadTimes::queued_seconds, &ThreadTimes::stolen_seconds}) {
    ThreadTimes times{.elapsed_seconds = 10, .cpu_seconds = 1, .asleep_seconds = 9};
    EXPECT_FALSE(split_time(times).stalled());
    times.*cause = 4;
    const TimeSplit split = split_time(times);
    EXPECT_TRUE(split.stalled());
    EXPECT_EQ(split.stalled_seconds, 4);
    EXPECT_EQ(split.wait_seconds, 5);
  }
}

TEST(TimeSplit, CallsWhatIsLeftOverAStallOnOneThreadAndIdlenessOnSeveral) {
  ThreadTimes times{.usable_cpus = 2, .elapsed_seconds = 10, .cpu_seconds = 5, .asleep_seconds = 1};
  EXPECT_EQ(split_time(times).stalled_seconds, 4);
  times.threads = 2;
  EXPECT_EQ(split_time(times).idle_seconds, 14);
  EXPECT_FALSE(split_time(times).stalled());
  times.queued_seconds = 8;
  EXPECT_TRUE(split_time(times).stalled());
  times.threads = 3;  // now they queue behind each other
  EXPECT_FALSE(split_time(times).stalled());
  EXPECT_EQ(split_time(times).wait_seconds, 0);
}

TEST(TimeSplit, DoesNotBlameTheDeviceForTheKernelsWorkers) {
  const TimeSplit split = split_time(
      {.elapsed_seconds = 10, .cpu_seconds = 5, .worker_cpu_seconds = 4, .asleep_seconds = 5});
  EXPECT_EQ(split.cpu_seconds, 9);
  EXPECT_EQ(split.wait_seconds, 1);
  EXPECT_EQ(split.stalled_seconds, 0);
}

TEST(Bound, FollowsTheShareOfWaitingUnlessTheMediumWasBusyToo) {
  EXPECT_STREQ(bound_of({.cpu_seconds = 6, .wait_seconds = 94}, 0.5), "device");
  EXPECT_STREQ(bound_of({.cpu_seconds = 50, .wait_seconds = 50}, 0.5), "both");
  EXPECT_STREQ(bound_of({.cpu_seconds = 85, .wait_seconds = 15}, 0.5), "processor");
  EXPECT_STREQ(bound_of({.cpu_seconds = 85, .wait_seconds = 15}, 0.9), "both");
  EXPECT_STREQ(bound_of({.cpu_seconds = 9, .wait_seconds = 1, .stalled_seconds = 90}, 0),
               "processor");
}

class Medium : public ::testing::Test {
 protected:
  // Of a join that reads its tables, and writes and reads as much again.
  std::optional<double> growth_of_spill(uint64_t bytes, double bytes_per_second) const {
    const io::Traffic traffic{.read_bytes = 2 * bytes,
                              .write_bytes = bytes,
                              .spill_read_bytes = bytes,
                              .spill_write_bytes = bytes};
    const double seconds = 3 * static_cast<double>(bytes) / bytes_per_second;
    return growth_to_avoid_cache({traffic, seconds, bytes, true}, disk_);
  }

  io::DeviceProfile disk_{.sequential_read_bytes_per_second = 220e6,
                          .sequential_write_bytes_per_second = 220e6,
                          .random_read_seconds = 6e-3,
                          .random_reads_per_second = 400,
                          .seek_bound = true,
                          .cache_bytes = 256 * kMiB};
};

TEST_F(Medium, IsBeatenOnlyByAJoinThatACacheCouldServe) {
  EXPECT_EQ(growth_of_spill(112 * kMiB, 546e6), 16);  // 8 times 112 MiB is under 1 GiB
  EXPECT_EQ(growth_of_spill(112 * kMiB, 255e6), 16);
  EXPECT_EQ(growth_of_spill(112 * kMiB, 235e6), std::nullopt);
  EXPECT_EQ(growth_of_spill(1024 * kGiB, 546e6), std::nullopt);
  disk_.cache_bytes.reset();
  EXPECT_EQ(growth_of_spill(112 * kMiB, 546e6), 32);
}

TEST_F(Medium, IsThatWhereTheTablesLieAndNotWhereTheProbeWas) {
  disk_.sequential_read_bytes_per_second = disk_.sequential_write_bytes_per_second = 128e6;
  const io::Traffic traffic{.read_bytes = 482'000'000};
  const auto beaten = [&](double seconds, double zone_factor) {
    return growth_to_avoid_cache({traffic, seconds, 482'000'000, true, zone_factor}, disk_)
        .has_value();
  };
  EXPECT_TRUE(beaten(2, 1));
  EXPECT_FALSE(beaten(2, 241.0 / 128));
  EXPECT_TRUE(beaten(1, 241.0 / 128));
}

TEST_F(Medium, MayDriftWhereNothingSeeksOrCaches) {
  disk_.seek_bound = false;
  disk_.cache_bytes = 0;
  EXPECT_EQ(growth_of_spill(112 * kMiB, 3 * 220e6), std::nullopt);
  EXPECT_NE(growth_of_spill(112 * kMiB, 10 * 220e6), std::nullopt);
}

TEST_F(Medium, NeedsTimeForSeeksButLessInADeepQueue) {
  const auto beaten = [&](double seconds, double depth) {
    const io::Traffic traffic{.read_bytes = 600 * io::kAlignment,
                              .request_seconds = depth * seconds,
                              .scattered_reads = 600};
    return growth_to_avoid_cache({traffic, seconds, 80 * kMiB, true}, disk_).has_value();
  };
  EXPECT_TRUE(beaten(0.043, 1));
  EXPECT_TRUE(beaten(0.6, 1));
  EXPECT_FALSE(beaten(0.6, 32));
  EXPECT_FALSE(beaten(2.5, 1));
}

class Labels : public RunFixture {
 protected:
  // profile.json becomes that of a hard disk with a small cache, taken on the device in out.json.
  void adopt_profile() const {
    auto context = nlohmann::ordered_json::parse(read_file(path("out.json")))["context"];
    context.erase("foreign_profile");
    auto& profile = context["device_profile"];
    profile["sequential_read_bytes_per_second"] = 250e6;
    profile["sequential_write_bytes_per_second"] = 250e6;
    profile["random_read_seconds"] = 6e-3;
    profile["random_reads_per_second"] = 400;
    profile["seek_bound"] = true;
    profile["cache_bytes"] = 32 * kMiB;
    write_file(path("profile.json"), context.dump());
  }

  // A join that computes for a good part of a second.
  void write_slow_workload() const {
    write_workload("algorithms: [block-nested-loop]\nmemory: 1MiB\nrepetitions: 1\n", 8);
  }
};

// The oracle is the test's own clocks: one thread of two computes, and then a lone one sleeps.
TEST(ThreadTimer, TellsComputingFromIdlingAndFromLostTime) {
  constexpr double kSeconds = 0.1;
  const io::testing::Scratch scratch;
  const auto split_of = [&](size_t threads, const std::function<void()>& work) {
    io::RuntimeGroup runtimes({{.spill_folders = {io::Folder(scratch.path())},
                                .memory_bytes = kMiB,
                                .threads = threads}});
    ThreadTimer timer(runtimes, threads);
    work();
    return split_time(timer.finish());
  };
  const auto compute = [] {
    const double end_seconds = io::thread_cpu_seconds() + kSeconds;
    while (io::thread_cpu_seconds() < end_seconds) {
    }
  };
  const TimeSplit one_of_two = split_of(2, compute);
  EXPECT_NEAR(one_of_two.cpu_seconds, 1.25 * kSeconds, 0.26 * kSeconds);
  EXPECT_EQ(one_of_two.wait_seconds, 0);
  EXPECT_GT(one_of_two.idle_seconds + one_of_two.stalled_seconds, kSeconds / 2);

  const TimeSplit asleep = split_of(1, [] { usleep(kSeconds * 1e6); });
  EXPECT_LT(asleep.cpu_seconds, kSeconds / 2);
  EXPECT_GT(asleep.stalled_seconds, kSeconds / 2);
  EXPECT_EQ(asleep.idle_seconds, 0);
}

TEST_F(Labels, EveryJoinSaysWhereItsTimeWent) {
  write_workload("algorithms: [dynamic-hash]\nmemory: 4MiB\nthreads: [1, 2]\nrepetitions: 1\n", 4);
  const Outcome outcome = run();
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err.substr(0, outcome.err.find("[0/2")), HasSubstr("is predicted to take"));
  expect_right_answers(2, 4);
  for (const Json& join : joins_of(result())) {
    EXPECT_GT(join.at("cpu_time"), 0);
    EXPECT_EQ(join.contains("idle_seconds"), join["threads"] > 1);
    for (const char* key : {"io_wait_seconds", "stalled_seconds", "bound"}) {
      EXPECT_TRUE(join.contains(key)) << key;
    }
  }
}

TEST_F(Labels, ABusyNeighbourMarksTheJoin) {
  write_slow_workload();
  const int cpu = sched_getcpu();
  const auto pin = [cpu] {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    sched_setaffinity(0, sizeof one, &one);
  };
  const Process neighbour(
      {.arguments = {"-c", "while :; do :; done"}, .in_child = pin, .program = "sh"});
  Launch pinned = launch();
  pinned.in_child = pin;
  const Outcome outcome = run_process(pinned);
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_EQ(joins_of(result()).at(0)["stalled"], true);
  EXPECT_THAT(outcome.out, HasSubstr("was stalled"));
}

TEST_F(Labels, AJoinThatIsPausedIsRepeated) {
  write_slow_workload();
  Process process(launch({"--try-all", "--verbose"}));
  // The thread that watches for pauses lives as long as the join.
  const std::filesystem::path threads = "/proc/" + std::to_string(process.id()) + "/task";
  const auto is_joining = [&] {
    const auto entries = std::filesystem::directory_iterator(threads);
    return process.err_so_far().find("] tiny/") != std::string::npos &&
           std::any_of(begin(entries), end(entries), [](const auto& thread) {
             return io::read_attribute(thread.path() / "comm") == "pause-watch";
           });
  };
  ASSERT_TRUE(process.wait_until(is_joining));
  usleep(20'000);
  process.send(SIGSTOP);
  usleep(1'000'000);
  process.send(SIGCONT);
  const Outcome outcome = process.wait();
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("will be repeated"));
  expect_right_answers(1, 8);
}

TEST_F(Labels, NoJoinIsHeldAgainstAnotherDevicesProfileEvenAtSecondHand) {
  write_profile("profile.json", 1e6, 1e-2);
  ASSERT_EQ(run({"--keep-cache", "--try-all"}).status, 0);
  std::filesystem::rename(path("out.json"), path("profile.json"));
  const Outcome outcome = run({"--keep-cache", "--try-all"});
  EXPECT_THAT(outcome.err, HasSubstr("another device"));
  EXPECT_THAT(outcome.err, HasSubstr("cache is not emptied"));
  EXPECT_FALSE(joins_of(result()).at(0).contains("scale_to_avoid_cache"));
}

TEST_F(Labels, TheDecoyKeepsADrivesCacheFromServingAnIndexJoin) {
  if (const std::string problem = spindle_problem(); !problem.empty()) GTEST_SKIP() << problem;
  write_file(path("tiny.yaml"), R"(
left: {rows: 40, row_size: 64, keys: uniform}
right: {size: 16MiB, row_size: 64, keys: unique}
algorithms: [index-nested-loop]
memory: 4MiB
repetitions: 2
)");
  const auto on_spindle = [&](const std::string& flags) {
    Launch spindle =
        command({"-m", "nearline", "-o", "cache=32,read-ahead=off,rpm=2400", "sh", "-c",
                 "\"$0\" run tiny.yaml --dir \"$SPINDLE_DIR\" --profile profile.json "
                 "--output out.json --force " +
                     flags,
                 JOINBENCH_PROGRAM});
    spindle.program = JOINBENCH_SOURCE_DIR "/tools/spindle/spindle";
    return run_process(spindle);
  };
  const Outcome first = on_spindle("--benchmark_repetitions=1");
  ASSERT_EQ(first.status, 0) << first;
  EXPECT_EQ(result()["context"]["label"], "emulated-nearline-cache-32-read-ahead-off-rpm-2400");
  adopt_profile();

  const Outcome warm = on_spindle("--keep-cache");
  ASSERT_EQ(warm.status, 0) << warm;
  EXPECT_THAT(warm.out, HasSubstr("A cache served it"));
  EXPECT_EQ(joins_of(result()).at(1)["cache_served"], true);

  const Outcome cold = on_spindle("");
  EXPECT_THAT(cold.out, Not(HasSubstr("A cache served it")));
  for (const Json& join : joins_of(result())) {
    EXPECT_GT(join["real_time"], 40 * 10e-3);  // half a turn for each row, at the least
    EXPECT_EQ(join["bound"], "device");
  }
}

}  // namespace
}  // namespace joinbench::bench
