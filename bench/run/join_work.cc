#include "bench/run/join_work.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "io/clock.h"

namespace joinbench::bench {
namespace {

// The ledger takes a stall during a wait for waiting. In which phase that happened is not known.
void correct_waits(io::Account& account, double wait_seconds) {
  if (account.total.wait_seconds <= wait_seconds) return;
  for (io::Phase& phase : account.phases) {
    phase.traffic.wait_seconds *= wait_seconds / account.total.wait_seconds;
  }
  account.total.wait_seconds = wait_seconds;
}

}  // namespace

SpillLimiter::SpillLimiter(io::RuntimeGroup& runtimes, uint64_t allowance_bytes)
    : runtimes_(runtimes),
      allowance_{.bytes = allowance_bytes},
      step_bytes_(std::max<uint64_t>(allowance_bytes / 8, io::kMiB)),
      files_(runtimes[0].config().spill_folders.front().path(), WatchedFiles::Scope::kUnlinked,
             [] { return std::vector{getpid()}; }),
      limiter_(files_, allowance_bytes, [](bool /*paused*/) {}) {
  thread_ = std::async(std::launch::async, [this] {
    try {
      enforce_until_stopped();
    } catch (const std::exception&) {
      stop();  // or the joins would wait for ever
      throw;
    }
  });
  for (io::Runtime& runtime : runtimes_) {
    runtime.set_throttle([this](const io::Request& request) { admit(request.bytes); });
  }
}

SpillLimiter::~SpillLimiter() {
  stop();
  for (io::Runtime& runtime : runtimes_) {
    runtime.set_throttle({});
  }
}

CacheAllowance SpillLimiter::finish() {
  stop();
  thread_.get();
  allowance_.peak_bytes = limiter_.peak_bytes();
  allowance_.throttled_seconds /= static_cast<double>(runtimes_.threads());
  return allowance_;
}

void SpillLimiter::admit(uint64_t bytes) {
  std::unique_lock lock(mutex_);
  const auto may_go = [&] {
    return is_stopped_ || admitted_bytes_ - enforced_bytes_ < 2 * step_bytes_;
  };
  if (!may_go()) {
    const double started_seconds = io::now_seconds();
    changed_.wait(lock, may_go);
    allowance_.throttled_seconds += io::now_seconds() - started_seconds;
  }
  admitted_bytes_ += bytes;
  if (admitted_bytes_ - enforced_bytes_ >= step_bytes_) changed_.notify_all();
}

void SpillLimiter::enforce_until_stopped() {
  // A new thread has its maker's core, which belongs to the join.
  if (const auto& placement = runtimes_[0].config().placement) placement->unpin_thread();
  std::unique_lock lock(mutex_);
  const auto is_due = [&] {
    return is_stopped_ || admitted_bytes_ - enforced_bytes_ >= step_bytes_;
  };
  for (changed_.wait(lock, is_due); !is_stopped_; changed_.wait(lock, is_due)) {
    const uint64_t admitted_bytes = admitted_bytes_;
    lock.unlock();
    files_.find_unlinked();
    limiter_.enforce();
    lock.lock();
    enforced_bytes_ = admitted_bytes;
    changed_.notify_all();
  }
  // The pages are written and dropped on other threads, whose time stays the join's.
  allowance_.survey_cpu_seconds = io::thread_cpu_seconds();
}

void SpillLimiter::stop() {
  const std::lock_guard lock(mutex_);
  is_stopped_ = true;
  changed_.notify_all();
}

JoinWork::JoinWork(io::RuntimeGroup& runtimes, const workloads::Case& a_case,
                   const CaseFixture& fixture, size_t usable_cpus, Observers observers)
    : runtimes_(runtimes),
      joins_(a_case.all_joins()),
      fixture_(fixture),
      usable_cpus_(usable_cpus),
      observers_(std::move(observers)),
      outcomes_(joins_.size(), {.start_seconds = HUGE_VAL}),
      registered_before_bytes_(engine_info().registered_io_bytes) {
  for (const workloads::Query& query : fixture.queries) {
    sinks_.emplace_back(query.output_layouts(), a_case.threads);
  }
  if (a_case.page_cache_bytes) limiter_.emplace(runtimes, *a_case.page_cache_bytes);
}

// A join that throws leaves requests unposted, which must not reach observers that are gone.
JoinWork::~JoinWork() {
  for (io::Runtime& runtime : runtimes_) {
    runtime.ledger().start();
  }
}

void JoinWork::start() {
  for (size_t slot = 0; slot < runtimes_.size(); ++slot) {
    runtimes_[slot].start(joins_.front()->time_limit_seconds,
                          observer_of(slot, observers_.in_order));
    runtimes_[slot].ledger().observe_in_batches(observer_of(slot, observers_.in_batches));
  }
  ledgers_started_seconds_ = io::now_seconds();
  timer_.emplace(runtimes_, usable_cpus_);
}

void JoinWork::run() {
  started_seconds_ = io::now_seconds();
  runtimes_.run([&](size_t slot) {
    for (const size_t join : fixture_.slots[slot].joins) {
      run_join(runtimes_[slot], join);
    }
    temp_bytes_ += runtimes_[slot].allocated_bytes();
    if (joins_.front()->times_housekeeping) runtimes_[slot].drop_spaces();
  });
}

void JoinWork::finish(Measurement& measured) {
  ThreadTimes times = timer_->finish();
  measured.account =
      runtimes_.finish(times.elapsed_seconds, times.cpu_seconds + times.worker_cpu_seconds);
  times.asleep_seconds = measured.account.total.wait_seconds;
  measured.time = split_time(times);
  measured.threads = times.threads;
  measured.paused_seconds = times.paused_seconds;
  correct_waits(measured.account, measured.time.wait_seconds);
  for (size_t join = 0; join < joins_.size(); ++join) {
    outcomes_[join].answer = sinks_[join].answer();
  }
  measured.joins = outcomes_;
  measured.has_cached_spill = joins_.front()->has_cached_spill();
  if (limiter_) measured.spill_allowance = limiter_->finish();
  measured.deletes_spill = joins_.front()->times_housekeeping || measured.has_cached_spill;
  measured.temp_peak_bytes = temp_bytes_;
  // A runtime keeps every page that the join has touched.
  measured.peak_rss_bytes = resident_bytes(getpid());
  measured.engine = engine_info();
  measured.engine.registered_io_bytes -= registered_before_bytes_;
  for (io::Runtime& runtime : runtimes_) {
    measured.peak_memory_bytes += runtime.memory().peak_bytes();
  }
}

// A request may be seen late, so its time tells which of the slot's joins made it.
io::Ledger::Observer JoinWork::observer_of(size_t slot, const Observers::Observer& observer) {
  if (!observer) return {};
  return [this, slot, &observer](const io::TraceEntry& request) {
    const double seconds = ledgers_started_seconds_ + request.seconds - started_seconds_;
    size_t maker = fixture_.slots[slot].joins.front();
    for (const size_t join : fixture_.slots[slot].joins) {
      if (outcomes_[join].start_seconds <= seconds) maker = join;
    }
    const std::lock_guard lock(observing_);
    observer(request, maker);
  };
}

void JoinWork::run_join(io::Runtime& runtime, size_t join) {
  const joins::Algorithm& algorithm = *joins_[join]->algorithm;
  const workloads::Query& query = fixture_.queries[join];
  JoinOutcome& outcome = outcomes_[join];
  outcome.start_seconds = io::now_seconds() - started_seconds_;
  outcome.report =
      query.steps.empty()
          ? joins::run_join(runtime, algorithm, query.spec, sinks_[join])
          : joins::run_chain(runtime, algorithm, query.spec, query.steps, sinks_[join]);
  outcome.finish_seconds = io::now_seconds() - started_seconds_;
}

io::EngineInfo JoinWork::engine_info() {
  io::EngineInfo all = runtimes_[0].engine_info();
  for (size_t slot = 1; slot < runtimes_.size(); ++slot) {
    io::EngineInfo next = runtimes_[slot].engine_info();
    if (!next.fallback_reason.empty()) std::swap(all, next);
    all.registered_buffers = all.registered_buffers && next.registered_buffers;
    all.registered_io_bytes += next.registered_io_bytes;
  }
  return all;
}

}  // namespace joinbench::bench
