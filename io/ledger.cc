#include "io/ledger.h"

#include <algorithm>
#include <utility>

#include "io/clock.h"

namespace joinbench::io {
namespace {

Pattern classify(uint64_t previous_end, uint64_t start) {
  if (start == previous_end) return Pattern::kSequential;
  return start > previous_end && start - previous_end <= kSkipBytes ? Pattern::kSkip
                                                                    : Pattern::kRandom;
}

void count(PatternCounts& counts, Pattern pattern) {
  if (pattern == Pattern::kSequential) ++counts.sequential;
  if (pattern == Pattern::kSkip) ++counts.skip;
  if (pattern == Pattern::kRandom) ++counts.random;
}

void add(PatternCounts& counts, const PatternCounts& more) {
  counts.sequential += more.sequential;
  counts.skip += more.skip;
  counts.random += more.random;
}

void count(Traffic& traffic, const TraceEntry& request, Pattern in_file,
           std::optional<uint64_t> seek_bytes) {
  const bool read = request.op == Op::kRead;
  (read ? traffic.read_bytes : traffic.write_bytes) += request.bytes;
  ++(read ? traffic.read_requests : traffic.write_requests);
  if (request.role == Role::kSpill) {
    (read ? traffic.spill_read_bytes : traffic.spill_write_bytes) += request.bytes;
  }
  if (request.pattern) count(traffic.by_address, *request.pattern);
  count(traffic.by_file, in_file);
  if (read && in_file == Pattern::kRandom && request.pattern.value_or(in_file) == in_file) {
    ++traffic.scattered_reads;
  }
  traffic.request_bytes.add(request.bytes);
  if (seek_bytes) traffic.seek_bytes.add(*seek_bytes);
}

}  // namespace

Traffic& Traffic::operator+=(const Traffic& other) {
  read_bytes += other.read_bytes;
  write_bytes += other.write_bytes;
  spill_read_bytes += other.spill_read_bytes;
  spill_write_bytes += other.spill_write_bytes;
  read_requests += other.read_requests;
  write_requests += other.write_requests;
  add(by_address, other.by_address);
  add(by_file, other.by_file);
  request_bytes += other.request_bytes;
  seek_bytes += other.seek_bytes;
  latency_nanoseconds += other.latency_nanoseconds;
  request_seconds += other.request_seconds;
  wait_seconds += other.wait_seconds;
  scattered_reads += other.scattered_reads;
  return *this;
}

void Ledger::start(Observer observer) {
  const std::lock_guard lock(mutex_);
  observer_ = std::move(observer);
  account_ = {};
  phase_.reset();
  heads_.clear();
  ++period_;
  started_seconds_ = now_seconds();
}

Account Ledger::finish() {
  const std::lock_guard lock(mutex_);
  close_phase();
  observer_ = {};
  ++period_;
  for (const Phase& phase : account_.phases) {
    account_.total += phase.traffic;
  }
  return std::exchange(account_, {});
}

void Ledger::enter_phase(std::string_view name) {
  const std::lock_guard lock(mutex_);
  open_phase(name);
}

void Ledger::open_phase(std::string_view name) {
  close_phase();
  std::vector<Phase>& phases = account_.phases;
  const auto known = std::find_if(phases.begin(), phases.end(),
                                  [&](const Phase& phase) { return phase.name == name; });
  phase_ = known - phases.begin();
  if (known == phases.end()) phases.push_back({std::string(name)});
  phase_started_seconds_ = now_seconds();
  phase_started_cpu_seconds_ = cpu_seconds();
}

void Ledger::close_phase() {
  if (!phase_) return;
  Phase& phase = account_.phases[*phase_];
  phase.seconds += now_seconds() - phase_started_seconds_;
  phase.cpu_seconds += cpu_seconds() - phase_started_cpu_seconds_;
  phase_.reset();
}

Phase& Ledger::current_phase() {
  if (!phase_) open_phase("other");
  return account_.phases[*phase_];
}

Pattern Ledger::place_in_file(uint64_t& position, uint64_t offset, uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  return classify(std::exchange(position, offset + bytes), offset);
}

Ledger::Entry Ledger::book_submission(const TempFile& file, Role role, const Request& request,
                                      Pattern in_file) {
  const std::optional<uint64_t> address = file.address_of(request.offset);
  const std::optional<uint64_t> last_address = file.address_of(request.offset + request.bytes - 1);

  const std::lock_guard lock(mutex_);
  Phase& phase = current_phase();
  const double now = now_seconds();
  TraceEntry trace{.seconds = now - started_seconds_,
                   .phase = *phase_,
                   .op = request.op,
                   .role = role,
                   .folder = &file.folder(),
                   .file = file.id(),
                   .offset = request.offset,
                   .bytes = request.bytes,
                   .address = address,
                   .pattern = std::nullopt};
  std::optional<uint64_t> seek_bytes;
  if (address && last_address) {
    // Where the arm stands before the first request is unknown, so that one counts as random.
    const auto [head, first] = heads_.try_emplace(file.folder().device_number(), 0);
    const uint64_t from = std::exchange(head->second, *last_address + 1);
    trace.pattern = first ? Pattern::kRandom : classify(from, *address);
    if (!first && trace.pattern == Pattern::kRandom) {
      seek_bytes = std::max(from, *address) - std::min(from, *address);
    }
  }
  Traffic& folder = account_.folders[file.folder().path()];
  count(phase.traffic, trace, in_file, seek_bytes);
  count(folder, trace, in_file, seek_bytes);
  if (observer_) observer_(trace);
  return {*phase_, &folder, now, period_};
}

void Ledger::book_completion(const Entry& entry, double now_seconds) {
  const std::lock_guard lock(mutex_);
  if (entry.period != period_) return;
  const double seconds = std::max(0.0, now_seconds - entry.submitted_seconds);
  for (Traffic* traffic : {&account_.phases[entry.phase].traffic, entry.folder}) {
    traffic->latency_nanoseconds.add(static_cast<uint64_t>(seconds * 1e9));
    traffic->request_seconds += seconds;
  }
}

void Ledger::book_wait(double seconds) {
  const std::lock_guard lock(mutex_);
  current_phase().traffic.wait_seconds += seconds;
}

}  // namespace joinbench::io
