// The real program on machines that deny it things. Every restriction is set in the test's own
// child, or on a filesystem that the test made.
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/filter.h>
#include <linux/fs.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>

#include "bench/testing/run_fixture.h"
#include "io/device/testing/loop_filesystem.h"
#include "io/folder.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr uid_t kNobody = 65534;

struct Denial {
  uint32_t call;
  int error;
  uint32_t argument = 0;
  uint32_t bits = 0;  // the call fails if the argument has all of these
};

void deny(const Denial& denial) {
  const auto argument = static_cast<uint32_t>(offsetof(seccomp_data, args) + 8 * denial.argument);
  sock_filter steps[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, denial.call, 0, 4),
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, argument),
      BPF_STMT(BPF_ALU | BPF_AND | BPF_K, denial.bits),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, denial.bits, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | static_cast<uint32_t>(denial.error)),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW)};
  const sock_fprog program{std::size(steps), steps};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
    _exit(99);
  }
}

void limit(int resource, rlim_t value) {
  const rlimit both{value, value};
  if (setrlimit(resource, &both) != 0) _exit(99);
}

class Hostile : public RunFixture {
 protected:
  Outcome run_with(std::function<void()> in_child, const Arguments& more = {}) const {
    Launch restricted = launch(more);
    restricted.in_child = std::move(in_child);
    return run_process(restricted);
  }

  // From a copy of the program, since the way to the build folder may be closed to that user.
  Outcome run_as_ordinary_user(const std::function<void()>& in_child) const {
    fs::copy_file(JOINBENCH_PROGRAM, path("joinbench"));
    fs::permissions(scratch_.path(), fs::perms::all);
    Launch restricted = launch();
    restricted.program = "./joinbench";
    restricted.in_child = [&] {
      in_child();
      if (geteuid() == 0 && (setgid(kNobody) != 0 || setuid(kNobody) != 0)) _exit(99);
    };
    return run_process(restricted);
  }

  // One quick case, and then one that outlasts any test.
  void write_endless_workload(const std::string& algorithm) const {
    write_file(path("tiny.yaml"), R"(
memory: 1MiB
repetitions: 1
time_limit: 10min
experiments:
  - name: first
    left: {rows: 30000, row_size: 64, keys: unique}
    right: {rows: 60000, row_size: 64, keys: uniform}
    algorithms: [dynamic-hash]
  - name: endless
    left: {rows: 500000, row_size: 64, keys: unique}
    right: {rows: 500000, row_size: 64, keys: uniform}
    repetitions: 100
    algorithms: [)" + algorithm + "]\n");
  }

  static bool reaches(const Process& process, const std::string& text) {
    return process.wait_until([&] { return process.err_so_far().find(text) != text.npos; });
  }
};

TEST_F(Hostile, UnfitFoldersEachGetOneMessage) {
  for (const auto& [folder, message] : {std::pair{"missing", "does not exist"},
                                        {"/dev/null", "mount the device"},
                                        {"tiny.yaml", "not a folder"}}) {
    const Outcome outcome = run({"--dir", folder});
    expect_refusal(outcome, message);
    EXPECT_EQ(std::count(outcome.err.begin(), outcome.err.end(), '\n'), 1) << outcome;
  }
}

TEST_F(Hostile, TmpfsIsRefusedUnlessAllowedAndThenFlagged) {
  if (!fs::exists("/dev/shm") || !io::Folder("/dev/shm").in_memory()) GTEST_SKIP() << "no tmpfs";
  expect_refusal(run_process(command({"run", "tiny.yaml", "--dir", "/dev/shm"})), "--allow-cached");
  ASSERT_EQ(run({"--dir", "/dev/shm"}).status, 0);
  EXPECT_EQ(result()["context"]["filesystem"]["cached"], true);
  EXPECT_EQ(joins_of(result()).at(0)["cache_served"], true);
  EXPECT_EQ(joins_of(result()).at(0)["bound"], "processor");
}

TEST_F(Hostile, TooLittleOrTooMuchMemoryIsRefusedBeforeStarting) {
  write_workload("algorithms: [dynamic-hash]\nmemory: [1MiB, 8KiB]\n");
  expect_refusal(run(), "at least");
  write_workload("algorithms: [dynamic-hash]\nmemory: " +
                 std::to_string(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE) / io::kMiB - 20) +
                 "MiB\n");
  expect_refusal(run(), "this machine allows");
}

TEST_F(Hostile, TooLittleSpaceIsRefusedBeforeStarting) {
  write_workload("algorithms: [dynamic-hash]\nmemory: 64MiB\n",
                 io::Folder(path("disk")).free_bytes() / (64 * kRightRows) + 1);
  expect_refusal(run(), "too little space");
}

TEST_F(Hostile, ADiskThatFillsMidSpillFailsOneCaseAndLosesNoOther) {
  const io::testing::LoopFilesystem small("ext4", 96 * io::kMiB);
  if (!small.problem().empty()) GTEST_SKIP() << small.problem();
  write_workload("algorithms: [dynamic-hash]\nmemory: [1MiB, 32MiB]\nrepetitions: 20\n", 4);
  Process process(launch({"--dir", small.path(), "--verbose"}));
  ASSERT_TRUE(reaches(process, "[1/40"));
  // Take the space that the spill has just given back, and any that it gives back later.
  const int filler = open((small.path() / "filler").c_str(), O_CREAT | O_WRONLY, 0600);
  off_t filled = 0;
  process.wait_until([&] {
    while (fallocate(filler, 0, filled, io::kMiB) == 0) {
      filled += io::kMiB;
    }
    return process.err_so_far().find("No space left") != std::string::npos;
  });
  close(filler);
  const Outcome outcome = process.wait();
  EXPECT_EQ(outcome.status, 1) << outcome;
  const Json failure = result()["unfinished"].at(0);
  const std::vector<Json> joins = joins_of(result());
  const auto has_failed = [&](const Json& join) { return join["name"] == failure["name"]; };
  const size_t kept = std::ranges::count_if(joins, has_failed);
  EXPECT_GE(kept, 1U);
  expect_right_answers(20 + kept, 4);
  EXPECT_EQ(failure["status"], "failed");
  EXPECT_THAT(failure["message"], HasSubstr("No space left"));
  EXPECT_THAT(failure["message"], Not(HasSubstr("/")));
}

TEST_F(Hostile, AFileSizeLimitIsAnErrorAndNotASignal) {
  const Outcome outcome = run_with([] { limit(RLIMIT_FSIZE, io::kMiB); });
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("File too large"));
  expect_right_answers(0);
}

TEST_F(Hostile, HundredsOfRunsAndPartitionsNeedFewDescriptors) {
  write_workload(
      "algorithms: [grace-hash, jm2]\nmemory: 28KiB\nbuffering: textbook\nrepetitions: 1\n");
  const Outcome outcome = run_with([] { limit(RLIMIT_NOFILE, 32); });
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(2);
  EXPECT_GE(joins_of(result()).at(1)["details"]["runs"], 200);
}

TEST_F(Hostile, AnOrdinaryUserWhoMayLockLittleMemoryRunsUnregistered) {
  fs::permissions(path("disk"), fs::perms::all);
  const Outcome outcome = run_as_ordinary_user([] { limit(RLIMIT_MEMLOCK, 64 * io::kKiB); });
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(2);
  EXPECT_EQ(result()["context"]["engine"].value("registered_buffers", false), false);
  EXPECT_EQ(joins_of(result()).at(0).value("registered_io_bytes", 0), 0);
}

TEST_F(Hostile, AReadOnlyFolderIsRefused) {
  fs::permissions(path("disk"), fs::perms(0555));
  expect_refusal(run_as_ordinary_user([] {}), "a folder that you can write to");
}

TEST_F(Hostile, WithoutIoUringTheFallbackIsAnnouncedAndRecorded) {
  const auto no_uring = [] { deny({SYS_io_uring_setup, EPERM}); };
  expect_refusal(run_with(no_uring, {"--engine", "io_uring"}), "seccomp");
  const Outcome outcome = run_with(no_uring);
  ASSERT_EQ(outcome.status, 0) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("seccomp"));
  EXPECT_THAT(outcome.err, HasSubstr("io_uring_disabled"));
  expect_right_answers(2);
  EXPECT_EQ(result()["context"]["engine"]["name"], "sync");
  EXPECT_TRUE(result()["context"]["engine"].contains("fallback_reason"));
}

TEST_F(Hostile, ARingThatOpensButCannotBeUsedGetsTheFallback) {
  // Linux 5.4 knows no call that lists a ring's requests, and answers it in this way.
  constexpr uint32_t kRegisterProbe = 8;
  for (const auto& [denial, cause] :
       {std::pair{Denial{SYS_io_uring_register, EINVAL, 1, kRegisterProbe}, "Linux 5.6"},
        {Denial{SYS_io_uring_enter, EPERM}, "seccomp"}}) {
    if (io::make_engine(io::EngineKind::kAuto, 1)->info().name != "io_uring") {
      GTEST_SKIP() << "needs io_uring";
    }
    const Outcome outcome = run_with([denied = denial] { deny(denied); }, {"--force"});
    ASSERT_EQ(outcome.status, 0) << outcome;
    expect_right_answers(2);
    EXPECT_THAT(result()["context"]["engine"]["fallback_reason"], HasSubstr(cause));
  }
}

TEST_F(Hostile, AThreadThatCannotStartFailsItsCaseWithTheFix) {
  write_workload("algorithms: [dynamic-hash]\nmemory: 4MiB\nthreads: [1, 2]\nrepetitions: 1\n");
  const Outcome outcome = run_with([] {
    deny({SYS_clone3, ENOSYS});
    deny({SYS_clone, EAGAIN, 0, CLONE_THREAD});
  });
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("cannot start thread 2 of 2"));
  EXPECT_THAT(outcome.err, HasSubstr("ulimit -u"));
  expect_right_answers(1);
}

TEST_F(Hostile, WithoutUnnamedFilesNothingIsLeftBehind) {
  const Outcome outcome = run_with([] { deny({SYS_openat, EOPNOTSUPP, 2, O_TMPFILE}); });
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(2);
}

TEST_F(Hostile, WithoutAddressesTheirCountsAreAbsentAndNotZero) {
  for (const Denial& denial : {Denial{SYS_fallocate, EOPNOTSUPP},
                               Denial{SYS_ioctl, EOPNOTSUPP, 1, uint32_t{FS_IOC_FIEMAP}}}) {
    const Outcome outcome = run_with([&] { deny(denial); }, {"--force"});
    ASSERT_EQ(outcome.status, 0) << outcome;
    expect_right_answers(2);
    EXPECT_EQ(result()["context"]["filesystem"]["physical_addresses"], false);
    const Json join = joins_of(result()).at(0);
    EXPECT_FALSE(join.contains("random_requests"));
    EXPECT_GT(join["file_sequential_requests"], 0);
  }
}

TEST_F(Hostile, AClosedOutputPipeDoesNotLoseTheResult) {
  const Outcome outcome = run_with([] {
    int ends[2];
    if (pipe(ends) != 0) _exit(99);
    dup2(ends[1], STDOUT_FILENO);
    close(ends[0]);
  });
  EXPECT_EQ(outcome.status, 1) << outcome;
  EXPECT_THAT(outcome.err, HasSubstr("Broken pipe"));
  expect_right_answers(2);
}

TEST_F(Hostile, AKillMidSpillLeavesNoDataAndAWholeResult) {
  write_endless_workload("grace-hash");
  Process process(launch({"--verbose"}));
  ASSERT_TRUE(reaches(process, "] endless/"));
  usleep(60'000);
  process.send(SIGKILL);
  EXPECT_EQ(process.wait().signal, SIGKILL);
  EXPECT_TRUE(fs::is_empty(path("disk")));
  EXPECT_EQ(result()["context"]["partial"], true);
  EXPECT_EQ(joins_of(result()).at(0)["rows_out"], kRightRows);
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch_.path()), {}), 4);
}

TEST_F(Hostile, AnInterruptStopsInTheMiddleOfAJoin) {
  write_endless_workload("nested-loop");
  for (const int signal : {SIGINT, SIGTERM}) {
    Process process(launch({"--try-all", "--force", "--verbose"}));
    ASSERT_TRUE(reaches(process, "] endless/"));
    usleep(100'000);
    process.send(signal);
    const Outcome outcome = process.wait();
    EXPECT_EQ(outcome.status, 1) << outcome;
    EXPECT_THAT(outcome.err, HasSubstr("--resume"));
    EXPECT_EQ(result()["context"]["partial"], true);
    expect_right_answers(1);
  }
}

TEST_F(Hostile, ResumeKeepsWhatWasMeasuredAndDoesTheRest) {
  write_workload("algorithms: [dynamic-hash, jm2]\nmemory: 1MiB\nrepetitions: 8\n");
  Process process(launch({"--verbose"}));
  ASSERT_TRUE(reaches(process, "[2/16"));
  process.send(SIGINT);
  ASSERT_EQ(process.wait().status, 1);
  const std::vector<Json> before = joins_of(result());

  EXPECT_THAT(run({"--resume", "--scale", "2"}).err, HasSubstr("cannot resume"));
  const Outcome outcome = run({"--resume"});
  ASSERT_EQ(outcome.status, 0) << outcome;
  expect_right_answers(16);
  EXPECT_EQ(result()["context"]["partial"], false);
  EXPECT_THAT(joins_of(result()), ::testing::IsSupersetOf(before));
}

TEST_F(Hostile, TwoRunsOnOneDeviceAreBothRightAndBothWarn) {
  Process first(launch({"--benchmark_repetitions=5"}));
  ASSERT_TRUE(reaches(first, "[0/10"));
  first.send(SIGSTOP);
  Process second(launch({"--benchmark_repetitions=5", "--output", "second.json"}));
  ASSERT_TRUE(reaches(second, "[0/10"));
  second.send(SIGSTOP);
  first.send(SIGCONT);
  EXPECT_TRUE(reaches(first, "shares this device"));
  second.send(SIGCONT);
  EXPECT_THAT(second.wait().err, HasSubstr("shares this device"));
  EXPECT_EQ(first.wait().status, 0);
  expect_right_answers(10);
  expect_right_answers(10, 1, "second.json");
}

}  // namespace
}  // namespace joinbench::bench
