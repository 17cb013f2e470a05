#include "io/ledger.h"

#include <algorithm>
#include <utility>

#include "io/clock.h"
#include "io/error.h"

namespace joinbench::io {
namespace {

// Makes the ledger's lock rare, and keeps a journal to about 10 KiB.
constexpr size_t kBatchRequests = 64;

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

void Ledger::share_devices_with(const Ledger& other) {
  JB_CHECK(folders_.empty());
  heads_ = other.heads_;
  keeps_phases_ = false;
}

void Ledger::start(Observer observer) {
  const std::lock_guard lock(mutex_);
  const std::lock_guard heads_lock(heads_->mutex);
  observer_ = std::move(observer);
  observed_ = observer_ != nullptr;
  batch_observer_ = {};
  account_ = {};
  for (auto& [path, folder] : folders_) {
    folder.traffic = {};
  }
  for (auto& [device, head] : heads_->by_device) {
    head = kNoAddress;
  }
  phase_ = kNoPhase;
  wait_seconds_ = 0;
  ++period_;
  started_seconds_ = now_seconds();
}

void Ledger::observe_in_batches(Observer observer) {
  const std::lock_guard lock(mutex_);
  batch_observer_ = std::move(observer);
}

Account Ledger::finish() {
  const std::lock_guard lock(mutex_);
  close_phase();
  for (Journal* journal : journals_) {
    post(*journal);
  }
  observed_ = false;
  observer_ = {};
  batch_observer_ = {};
  ++period_;
  for (const Phase& phase : account_.phases) {
    account_.total += phase.traffic;
  }
  for (auto& [path, folder] : folders_) {
    if (folder.traffic.requests() > 0) account_.folders[path] = std::exchange(folder.traffic, {});
  }
  return std::exchange(account_, {});
}

void Ledger::enter_phase(std::string_view name) {
  const std::lock_guard lock(mutex_);
  if (keeps_phases_) open_phase(name);
}

void Ledger::open_phase(std::string_view name) {
  close_phase();
  std::vector<Phase>& phases = account_.phases;
  const auto known = std::find_if(phases.begin(), phases.end(),
                                  [&](const Phase& phase) { return phase.name == name; });
  const size_t position = known - phases.begin();
  if (known == phases.end()) phases.push_back({std::string(name)});
  phase_ = position;
  phase_started_seconds_ = now_seconds();
  phase_started_cpu_seconds_ = cpu_seconds();
}

void Ledger::close_phase() {
  const size_t position = phase_.exchange(kNoPhase);
  if (position == kNoPhase) return;
  Phase& phase = account_.phases[position];
  phase.seconds += now_seconds() - phase_started_seconds_;
  phase.cpu_seconds += cpu_seconds() - phase_started_cpu_seconds_;
  phase.traffic.wait_seconds += wait_seconds_.exchange(0);
}

size_t Ledger::current_phase() {
  if (const size_t position = phase_; position != kNoPhase) return position;
  const std::lock_guard lock(mutex_);
  if (phase_ == kNoPhase) open_phase("other");
  return phase_;
}

Ledger::FolderAccount& Ledger::account_of(const Folder& folder) {
  const std::lock_guard lock(mutex_);
  const std::lock_guard heads_lock(heads_->mutex);
  std::atomic<uint64_t>& head =
      heads_->by_device.try_emplace(folder.device_number(), kNoAddress).first->second;
  return folders_.try_emplace(folder.path(), FolderAccount{folder, head}).first->second;
}

void Ledger::post(Journal& journal) {
  const std::lock_guard lock(journal.mutex_);
  for (const auto& [entry, trace, in_file, seek_bytes] : journal.submissions_) {
    if (entry.period != period_) continue;
    count(account_.phases[entry.phase].traffic, trace, in_file, seek_bytes);
    count(*entry.folder, trace, in_file, seek_bytes);
    if (batch_observer_) batch_observer_(trace);
  }
  journal.submissions_.clear();
  for (const auto& [entry, seconds] : journal.latencies_) {
    if (entry.period != period_) continue;
    for (Traffic* traffic : {&account_.phases[entry.phase].traffic, entry.folder}) {
      traffic->latency_nanoseconds.add(static_cast<uint64_t>(seconds * 1e9));
      traffic->request_seconds += seconds;
    }
  }
  journal.latencies_.clear();
}

Pattern Ledger::place_in_file(uint64_t& position, uint64_t offset, uint64_t bytes) {
  return classify(std::atomic_ref(position).exchange(offset + bytes), offset);
}

void Ledger::book_wait(double seconds) {
  current_phase();
  wait_seconds_ += seconds;
  all_wait_seconds_ += seconds;
}

Ledger::Journal::Journal(Ledger& ledger) : ledger_(ledger) {
  const std::lock_guard lock(ledger_.mutex_);
  ledger_.journals_.push_back(this);
}

Ledger::Journal::~Journal() {
  const std::lock_guard lock(ledger_.mutex_);
  ledger_.post(*this);
  std::erase(ledger_.journals_, this);
}

Ledger::FolderAccount& Ledger::Journal::account_of(const Folder& folder) {
  std::unique_lock lock(mutex_);
  if (const auto known = folders_.find(folder.id()); known != folders_.end()) return *known->second;
  lock.unlock();
  FolderAccount& account = ledger_.account_of(folder);
  lock.lock();
  folders_[folder.id()] = &account;
  return account;
}

template <typename Record>
void Ledger::Journal::keep(std::vector<Record>& records, const Record& record) {
  {
    const std::lock_guard lock(mutex_);
    records.push_back(record);
    if (records.size() < kBatchRequests) return;
  }
  const std::lock_guard lock(ledger_.mutex_);
  ledger_.post(*this);
}

Ledger::Entry Ledger::Journal::book_submission(const TempFile& file, Role role,
                                               const Request& request, Pattern in_file) {
  FolderAccount& account = account_of(file.folder());
  const std::optional<uint64_t> address = file.address_of(request.offset);
  const std::optional<uint64_t> last_address = file.address_of(request.offset + request.bytes - 1);
  // The period is read first: if it still holds when this is posted, so does the phase.
  const uint64_t period = ledger_.period_;
  const size_t phase = ledger_.current_phase();
  ledger_.all_moved_bytes_.fetch_add(request.bytes, std::memory_order_relaxed);

  std::unique_lock in_order(ledger_.mutex_, std::defer_lock);
  if (ledger_.observed_) in_order.lock();
  const Entry entry{phase, &account.traffic, now_seconds(), period};
  TraceEntry trace{.seconds = entry.submitted_seconds - ledger_.started_seconds_,
                   .phase = phase,
                   .op = request.op,
                   .role = role,
                   .folder = &account.folder,
                   .file = file.id(),
                   .offset = request.offset,
                   .bytes = request.bytes,
                   .address = address,
                   .pattern = std::nullopt};
  std::optional<uint64_t> seek_bytes;
  if (address && last_address) {
    // Where the arm stands before the first request is unknown, so that one counts as random.
    const uint64_t from = account.head.exchange(*last_address + 1);
    trace.pattern = from == kNoAddress ? Pattern::kRandom : classify(from, *address);
    if (from != kNoAddress && trace.pattern == Pattern::kRandom) {
      seek_bytes = std::max(from, *address) - std::min(from, *address);
    }
  }
  if (in_order) {
    if (ledger_.observer_) ledger_.observer_(trace);
    in_order.unlock();
  }
  keep(submissions_, {entry, trace, in_file, seek_bytes});
  return entry;
}

void Ledger::Journal::book_completion(const Entry& entry, double now_seconds) {
  keep(latencies_, {entry, std::max(0.0, now_seconds - entry.submitted_seconds)});
}

}  // namespace joinbench::io
