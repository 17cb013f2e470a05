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
