#include "bench/run/time_split.h"

#include <algorithm>
#include <utility>

#include "io/clock.h"

namespace joinbench::bench {
namespace {

// The share that the witnesses of bytes tolerate too.
constexpr double kToleratedStall = 0.1;
// About one slice of the scheduler, which any machine gives to its housekeeping now and then.
constexpr double kAllowanceSeconds = 3e-3;
// The kernel counts stolen time in steps of 10 ms, so less than this is mostly rounding.
constexpr double kLeastStolenSeconds = 0.03;

// The hypervisor is taken to have robbed our threads as it did the machine's other work.
double stolen_from(double cpu_seconds, const std::optional<io::ProcessorCounters>& before) {
  const std::optional<io::ProcessorCounters> after = io::read_processor_counters();
  if (!before || !after) return 0;
  const double stolen_seconds = after->stolen_seconds - before->stolen_seconds;
  const double busy_seconds = after->busy_seconds - before->busy_seconds;
  if (stolen_seconds < kLeastStolenSeconds || cpu_seconds <= 0) return 0;
  return stolen_seconds * cpu_seconds / std::max(busy_seconds, cpu_seconds);
}

}  // namespace

bool TimeSplit::stalled() const {
  const double active_seconds = cpu_seconds + wait_seconds + stalled_seconds;
  return stalled_seconds > kToleratedStall * active_seconds + kAllowanceSeconds;
}

TimeSplit split_time(const ThreadTimes& times) {
  const auto threads = static_cast<double>(times.threads);
  const double cpu_seconds = times.cpu_seconds + times.worker_cpu_seconds;
  const double off_cpu_seconds = std::max(0.0, threads * times.elapsed_seconds - cpu_seconds);
  // To wait for the kernel's workers while they compute is neither the device's fault nor a stall.
  double asleep_seconds = std::max(0.0, times.asleep_seconds - times.worker_cpu_seconds);
  double queued_seconds = std::max(0.0, times.queued_seconds - times.worker_cpu_seconds);
  // Nor is it when more threads than processors queue behind each other, as they do on waking.
  if (times.threads > times.usable_cpus) {
    asleep_seconds = std::max(0.0, asleep_seconds - std::exchange(queued_seconds, 0));
  }
  // A lone thread has nobody to be idle for, so whatever is left over was lost.
  const double left_over_seconds = times.threads == 1 ? off_cpu_seconds - asleep_seconds : 0;
  // The witnesses overlap, so the one that saw the most is believed.
  const double lost_seconds = std::max(
      {queued_seconds + times.stolen_seconds, threads * times.paused_seconds, left_over_seconds});

  TimeSplit split{.cpu_seconds = cpu_seconds};
  split.stalled_seconds = std::min(lost_seconds, off_cpu_seconds);
  split.wait_seconds = std::min(asleep_seconds, off_cpu_seconds - split.stalled_seconds);
  split.idle_seconds = off_cpu_seconds - split.stalled_seconds - split.wait_seconds;
  return split;
}

ThreadTimer::ThreadTimer(io::RuntimeGroup& runtimes, size_t usable_cpus)
    : runtimes_(runtimes),
      usable_cpus_(usable_cpus),
      clocks_(read_clocks()),
      started_cpu_seconds_(io::cpu_seconds()),
      started_seconds_(io::now_seconds()) {}

ThreadTimes ThreadTimer::finish() {
  ThreadTimes times{.threads = runtimes_.threads(),
                    .usable_cpus = usable_cpus_,
                    .elapsed_seconds = io::now_seconds() - started_seconds_};
  const double process_cpu_seconds = io::cpu_seconds() - started_cpu_seconds_;
  const std::vector<ThreadClocks> clocks = read_clocks();
  for (size_t thread = 0; thread < clocks.size(); ++thread) {
    times.cpu_seconds += clocks[thread].cpu_seconds - clocks_[thread].cpu_seconds;
    times.queued_seconds += clocks[thread].queued_seconds - clocks_[thread].queued_seconds;
  }
  times.worker_cpu_seconds = std::max(0.0, process_cpu_seconds - times.cpu_seconds);
  times.stolen_seconds = stolen_from(times.cpu_seconds, processors_);
  times.paused_seconds = pauses_.stop();
  return times;
}

std::vector<ThreadTimer::ThreadClocks> ThreadTimer::read_clocks() const {
  std::vector<ThreadClocks> clocks(runtimes_.threads());
  runtimes_.on_every_thread([&](size_t thread) {
    clocks[thread].queued_seconds = io::thread_queued_seconds().value_or(0);
    clocks[thread].cpu_seconds = io::thread_cpu_seconds();
  });
  return clocks;
}

}  // namespace joinbench::bench
