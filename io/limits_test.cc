// The I/O layer at sizes past 32 bits, on many threads, and on a device that makes callers sleep.
#include <cerrno>
#include <chrono>
#include <set>
#include <thread>
#include <utility>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "io/clock.h"
#include "io/error.h"
#include "io/file.h"
#include "io/testing/scratch.h"

namespace joinbench::io::testing {
namespace {

// Completes every request at once and moves no data.
class HollowEngine final : public Engine {
 public:
  explicit HollowEngine(std::function<void(const Request&)> on_submit, int error = 0)
      : on_submit_(std::move(on_submit)), error_(error) {}

  void submit(std::span<const Request> requests) override {
    for (const Request& request : requests) {
      on_submit_(request);
      finished_.push_back(
          {request.tag, error_ != 0 ? -error_ : static_cast<int32_t>(request.bytes)});
    }
  }
  size_t reap(std::span<Completion> completions, bool /*wait*/) override {
    std::copy(finished_.begin(), finished_.end(), completions.begin());
    return std::exchange(finished_, {}).size();
  }
  EngineInfo info() const override { return {"hollow"}; }

 private:
  std::function<void(const Request&)> on_submit_;
  int error_;
  std::vector<Completion> finished_;
};

Account account_of_one_write(const std::function<void(const Request&)>& on_submit, size_t bytes,
                             int error = 0) {
  const Scratch scratch;
  const Mapping memory(bytes);  // never touched
  Ledger ledger;
  Queue queue(std::make_unique<HollowEngine>(on_submit, error), 4, ledger);
  Space space({scratch.folder()}, Role::kSpill);
  File file(space);
  file.extend(bytes);
  Ticket ticket;
  file.transfer(queue, Op::kWrite, 0, memory.bytes(), ticket);
  queue.wait(ticket);
  return ledger.finish();
}

TEST(Waiting, IncludesSleepInSubmissionButNotComputing) {
  const auto sleep = [](const Request& /*request*/) {
    std::this_thread::sleep_for(std::chrono::milliseconds(30));
  };
  EXPECT_GT(account_of_one_write(sleep, kAlignment).total.wait_seconds, 0.025);

  const auto compute = [](const Request& /*request*/) {
    const double until_seconds = thread_cpu_seconds() + 0.03;
    while (thread_cpu_seconds() < until_seconds) {
    }
  };
  const Phase phase = account_of_one_write(compute, kAlignment).phases.at(0);
  EXPECT_LT(phase.traffic.wait_seconds, phase.seconds - 0.025);
}

TEST(Large, ATransferPastFourGibibytesIsCutIntoRequestsThatCoverIt) {
  constexpr size_t kBytes = 4 * kGiB + kMiB;
  const Scratch scratch;
  if (scratch.folder().in_memory() || scratch.folder().free_bytes() < 2 * kBytes) {
    GTEST_SKIP() << "needs 8 GiB of disk to allocate in";
  }
  uint64_t end = 0;
  const auto follow = [&](const Request& request) {
    EXPECT_EQ(request.offset, end);
    end += request.bytes;
  };
  EXPECT_EQ(account_of_one_write(follow, kBytes).total.spill_write_bytes, kBytes);
  EXPECT_EQ(end, kBytes);
}

TEST(Large, EachOf256ThreadsGetsItsShareOfATebibyte) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  GTEST_SKIP() << "a sanitizer's shadow of the budget would not fit";
#endif
  constexpr size_t kThreads = 256;
  constexpr size_t kShareBytes = 4 * kGiB;
  const Scratch scratch;
  std::optional<Runtime> runtime;
  try {
    runtime.emplace(scratch.config(kThreads * kShareBytes, kThreads));
  } catch (const UsageError& refusal) {
    GTEST_SKIP() << refusal.what();
  }
  runtime->team().run([&](size_t /*thread*/) {
    const Buffer share = runtime->memory().allocate(kShareBytes);
    EXPECT_EQ(share.size(), kShareBytes);
    runtime->team().meet();
  });
  EXPECT_EQ(runtime->memory().peak_bytes(), 1024 * kGiB);
  EXPECT_EQ(runtime->memory().available_bytes(), 1024 * kGiB);
}

TEST(Threads, ShareALedgerAndASpaceWithoutLosingARequestOrSharingABlock) {
  constexpr size_t kThreads = 8;
  constexpr size_t kAppends = 301;  // not a whole number of a journal's batches
  const Scratch scratch;
  for (const SpillLayout layout : {SpillLayout::kFiles, SpillLayout::kLog}) {
    RuntimeConfig config = scratch.config(kMiB, kThreads);
    config.make_engine = [](size_t /*thread*/) {
      return std::make_unique<HollowEngine>([](const Request& /*request*/) {});
    };
    Runtime runtime(config);
    Space space({scratch.folder()}, Role::kSpill, layout);
    std::set<std::pair<uint32_t, uint64_t>> places;
    runtime.ledger().observe_in_batches(
        [&](const TraceEntry& request) { places.emplace(request.file, request.offset); });
    runtime.team().run([&](size_t thread) {
      const Buffer page = runtime.memory().allocate(kAlignment);
      File file(space);
      for (size_t i = 0; i < kAppends; ++i) {
        Ticket ticket;
        file.append(runtime.queue(thread), page.bytes(), ticket);
        runtime.queue(thread).wait(ticket);
      }
      runtime.team().meet();  // so that no file gives its space to another
    });
    const Account account = runtime.ledger().finish();
    EXPECT_EQ(places.size(), kThreads * kAppends);
    EXPECT_EQ(account.total.by_file.sequential, kThreads * kAppends);
    EXPECT_EQ(account.total.latency_nanoseconds.count(), kThreads * kAppends);
    EXPECT_EQ(account.folders.at(scratch.path()).write_bytes, kThreads * kAppends * kAlignment);
  }
}

TEST(Threads, TheLimitIsNamedWhenTheKernelCannotStartAWorker) {
  EXPECT_THAT(
      [] { account_of_one_write([](const Request& /*request*/) {}, kAlignment, ECANCELED); },
      ::testing::ThrowsMessage<IoError>(::testing::HasSubstr("ulimit -u")));
}

TEST(Threads, ShareOnlyRingsThatCompleteWithoutTheSubmitter) {
  const Scratch scratch;
  Runtime runtime(scratch.config(kMiB, 2));
  if (runtime.queue(1).engine_info().ring_flags.empty()) GTEST_SKIP() << "needs COOP_TASKRUN";
  for (const Op op : {Op::kRead, Op::kWrite}) {
    EXPECT_EQ(runtime.shared_queue(op).engine_info().name, "io_uring");
    EXPECT_THAT(runtime.shared_queue(op).engine_info().ring_flags, ::testing::IsEmpty());
  }
}

TEST(Large, OnlyWhatWasRegisteredIsCalledSo) {
  const Scratch scratch;
  const Mapping memory(kGiB + kMiB);
  const auto engine_with = [&](size_t bytes) {
    std::unique_ptr<Engine> engine = make_engine(EngineKind::kAuto, 4);
    engine->register_buffers(memory.bytes().first(bytes));
    return engine;
  };
  if (!engine_with(64 * kMiB)->info().registered_buffers) {
    GTEST_SKIP() << "needs io_uring, and leave to lock memory";
  }
  Ledger ledger;
  Queue queue(engine_with(kGiB + kMiB), 4, ledger);
  Space space({scratch.folder()}, Role::kSpill);
  File file(space);
  Ticket ticket;
  file.append(queue, memory.bytes().first(kAlignment), ticket);
  file.append(queue, memory.bytes().last(2 * kAlignment), ticket);
  queue.wait(ticket);
  EXPECT_FALSE(queue.engine_info().registered_buffers);
  EXPECT_LE(queue.engine_info().registered_io_bytes, kAlignment);
}

}  // namespace
}  // namespace joinbench::io::testing
