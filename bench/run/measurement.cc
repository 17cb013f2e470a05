#include "bench/run/measurement.h"

#include "io/error.h"

namespace joinbench::bench {
namespace {

// A count of reads may fall short of ours by this share.
constexpr double kToleratedShare = 0.1;

struct Bytes {
  uint64_t read = 0;
  uint64_t written = 0;
};

// Striped folders may share a device, whose counters then see them all.
Bytes asked_of_device(const FolderMeasurement& one, std::span<const FolderMeasurement> all) {
  Bytes asked;
  for (const FolderMeasurement& other : all) {
    if (other.target->device.counters_file != one.target->device.counters_file) continue;
    asked.read += other.traffic.read_bytes;
    asked.written += other.traffic.write_bytes;
  }
  return asked;
}

bool falls_short(uint64_t counted_bytes, uint64_t asked_bytes) {
  return static_cast<double>(counted_bytes) <
         static_cast<double>(asked_bytes) * (1 - kToleratedShare);
}

// What the filesystem moved on the join's behalf, such as the zeros that FAT writes.
uint64_t overhead_bytes(const Measurement& measured) {
  if (!measured.kernel) return 0;
  const io::Traffic& asked = measured.account.total;
  return io::minus_or_zero(measured.kernel->read_bytes, asked.read_bytes) +
         io::minus_or_zero(measured.kernel->write_bytes, asked.write_bytes);
}

// The ledger takes a stall during a wait for waiting. In which phase that happened is not known.
void correct_waits(io::Account& account, double wait_seconds) {
  if (account.total.wait_seconds <= wait_seconds) return;
  for (io::Phase& phase : account.phases) {
    phase.traffic.wait_seconds *= wait_seconds / account.total.wait_seconds;
  }
  account.total.wait_seconds = wait_seconds;
}

template <typename Counters>
std::optional<Counters> change(const std::optional<Counters>& before,
                               const std::optional<Counters>& after) {
  if (!before || !after) return std::nullopt;
  return *after - *before;
}

joins::JoinReport join(io::Runtime& runtime, const joins::Algorithm& algorithm,
                       const workloads::Query& query, joins::Sink& sink) {
  if (query.steps.empty()) return joins::run_join(runtime, algorithm, query.spec, sink);
  return joins::run_chain(runtime, algorithm, query.spec, query.steps, sink);
}

// A join that throws leaves requests unposted, which must not reach observers that are gone by
// then.
class ObserverGuard {
 public:
  explicit ObserverGuard(io::Ledger& ledger) : ledger_(ledger) {}
  ObserverGuard(const ObserverGuard&) = delete;
  ObserverGuard& operator=(const ObserverGuard&) = delete;
  ~ObserverGuard() { ledger_.start(); }

 private:
  io::Ledger& ledger_;
};

}  // namespace

std::optional<bool> Measurement::disturbed() const {
  std::optional<bool> found;
  for (const FolderMeasurement& folder : folders) {
    if (!folder.device) continue;
    const Bytes asked = asked_of_device(folder, folders);
    const uint64_t own_bytes = asked.read + asked.written + overhead_bytes(*this);
    found = found.value_or(false) || io::moved_by_others(*folder.device, own_bytes);
  }
  return found;
}

std::optional<bool> Measurement::cache_served() const {
  std::optional<bool> found;
  if (kernel) {
    found = falls_short(kernel->read_bytes, account.total.read_bytes);
  }
  for (const FolderMeasurement& folder : folders) {
    if (folder.target->cached) return true;
    if (!folder.device) continue;
    found = found.value_or(false) ||
            falls_short(folder.device->read_bytes, asked_of_device(folder, folders).read);
  }
  return found;
}

Measurement measure(io::Runtime& runtime, std::span<const Target* const> targets,
                    const workloads::Case& a_case, const StagedCase& staged, const Timer& timer,
                    const Observers& observers) {
  Measurement measured;
  joins::ChecksumSink sink(staged.query.output_layouts(), a_case.threads);
  for (const Target* target : targets) {
    measured.folders.push_back(
        {target, {}, io::read_device_counters(target->device.counters_file)});
  }
  const std::optional<io::ProcessCounters> kernel_before = io::read_process_counters();

  const uint64_t registered_before_bytes = runtime.engine_info().registered_io_bytes;

  runtime.start(a_case.time_limit_seconds, observers.in_order);
  const ObserverGuard guard(runtime.ledger());
  runtime.ledger().observe_in_batches(observers.in_batches);
  TimeWitness witness(runtime.team(), targets.front()->topology.usable_cpus);
  try {
    timer([&] { measured.report = join(runtime, *a_case.algorithm, staged.query, sink); });
  } catch (const io::Stopped& stopped) {
    if (stopped.reason() != io::Stopped::Reason::kTimedOut) throw;
    measured.timed_out = true;
  }
  TimeReadings readings = witness.finish();
  measured.account = runtime.ledger().finish();

  readings.asleep_seconds = measured.account.total.wait_seconds;
  measured.time = split_time(readings);
  measured.paused_seconds = readings.paused_seconds;
  correct_waits(measured.account, measured.time.wait_seconds);
  measured.kernel = change(kernel_before, io::read_process_counters());
  for (FolderMeasurement& folder : measured.folders) {
    folder.device =
        change(folder.device, io::read_device_counters(folder.target->device.counters_file));
    folder.traffic = measured.account.folders[folder.target->folder.path()];
  }
  measured.answer = sink.answer();
  measured.engine = runtime.engine_info();
  measured.engine.registered_io_bytes -= registered_before_bytes;
  measured.peak_memory_bytes = runtime.memory().peak_bytes();
  return measured;
}

}  // namespace joinbench::bench
