#include "bench/run/database_work.h"

#include <algorithm>

#include "io/clock.h"

namespace joinbench::bench {

DatabaseWork::DatabaseWork(const Instance& instance, const workloads::Case& a_case,
                           const Target& target)
    : case_(a_case),
      target_(target),
      join_(instance, *a_case.database, a_case, a_case.page_cache_bytes) {}

void DatabaseWork::start() {
  join_.start();
  pauses_.emplace();
  processors_before_ = io::read_processor_counters();
  own_cpu_before_seconds_ = io::cpu_seconds();
  started_seconds_ = io::now_seconds();
}

void DatabaseWork::run() { answer_ = join_.run(started_seconds_ + case_.time_limit_seconds); }

void DatabaseWork::finish(Measurement& measured) {
  elapsed_seconds_ = io::now_seconds() - started_seconds_;
  measured.paused_seconds = pauses_->stop();
  const DatabaseReport& report = measured.database.emplace(join_.finish());
  measured.joins = {{.answer = answer_.value_or(joins::Answer())}};
  measured.time = split(report, measured.paused_seconds);
  measured.deletes_spill = true;
  measured.peak_rss_bytes = report.peak_rss_bytes;
  measured.temp_peak_bytes = report.temp_peak_bytes;
  if (!report.usage) return;
  // The witnesses hold the device against what the kernel sent it on the engine's behalf.
  io::Traffic& traffic = measured.account.folders[target_.folder.path()];
  traffic.read_bytes = report.usage->read_bytes;
  traffic.write_bytes = io::minus_or_zero(report.usage->write_bytes, report.usage->cancelled_bytes);
  traffic.spill_write_bytes = traffic.write_bytes;
}

// From outside, waiting for the device looks like waiting for another thread, so both count as
// waiting. The engine's threads also queue behind each other, and so it has lost no more time than
// other processes have used.
TimeSplit DatabaseWork::split(const DatabaseReport& report, double paused_seconds) const {
  const auto threads = static_cast<double>(report.threads);
  TimeSplit time{.cpu_seconds = report.usage ? report.usage->cpu_seconds : 0,
                 .stalled_seconds = threads * paused_seconds};
  const std::optional<io::ProcessorCounters> processors = io::read_processor_counters();
  if (processors && processors_before_ && time.cpu_seconds > 0) {
    const double busy_seconds =
        std::max(processors->busy_seconds - processors_before_->busy_seconds, time.cpu_seconds);
    const double others_seconds =
        busy_seconds - time.cpu_seconds - (io::cpu_seconds() - own_cpu_before_seconds_);
    const double stolen_seconds = processors->stolen_seconds - processors_before_->stolen_seconds;
    time.stalled_seconds =
        std::max(time.stalled_seconds, std::min(report.queued_seconds, others_seconds) +
                                           stolen_seconds * time.cpu_seconds / busy_seconds);
  }
  time.wait_seconds =
      std::max(0.0, threads * elapsed_seconds_ - time.cpu_seconds - time.stalled_seconds);
  return time;
}

}  // namespace joinbench::bench
