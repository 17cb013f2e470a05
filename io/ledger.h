// The accounting of every request, by phase and by folder.
//
// A request is placed against the end of the one sent before it to the same device, whatever its
// file: sequential if it starts there, a skip if it starts at most kSkipBytes further on, and
// otherwise random. The same rule applied within each file gives the per-file view.
#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "io/clock.h"
#include "io/engine.h"
#include "io/histogram.h"
#include "io/space.h"
#include "io/units.h"

namespace joinbench::io {

inline constexpr uint64_t kSkipBytes = kMiB;

enum class Pattern : uint8_t { kSequential, kSkip, kRandom };

struct PatternCounts {
  uint64_t sequential = 0;
  uint64_t skip = 0;
  uint64_t random = 0;

  uint64_t total() const { return sequential + skip + random; }
};

struct Traffic {
  uint64_t read_bytes = 0;
  uint64_t write_bytes = 0;
  uint64_t spill_read_bytes = 0;
  uint64_t spill_write_bytes = 0;
  uint64_t read_requests = 0;
  uint64_t write_requests = 0;
  PatternCounts by_address;  // covers every request only if all_placed()
  PatternCounts by_file;
  Histogram request_bytes;
  Histogram seek_bytes;  // the distances of random requests
  // From submission until the completion was collected. A thread that is busy computing collects
  // late, so this bounds the device's latency from above.
  Histogram latency_nanoseconds;
  double request_seconds = 0;  // the sum of those latencies; over elapsed time, the mean depth
  double wait_seconds = 0;     // blocked on the device, summed over threads
  // Reads that are random both by address and in their file, which no read-ahead can foresee.
  uint64_t scattered_reads = 0;

  uint64_t requests() const { return read_requests + write_requests; }
  bool all_placed() const { return by_address.total() == requests(); }
  Traffic& operator+=(const Traffic& other);
};

// A phase that is entered several times is summed.
struct Phase {
  std::string name;
  double seconds = 0;
  double cpu_seconds = 0;
  Traffic traffic = {};
};

// One request, as it goes to the engine.
struct TraceEntry {
  double seconds;  // since Ledger::start
  size_t phase;    // a position in Account::phases
  Op op;
  Role role;
  const Folder* folder;  // valid during the call only
  uint32_t file;         // TempFile::id
  uint64_t offset;       // in that file
  uint32_t bytes;
  std::optional<uint64_t> address;
  std::optional<Pattern> pattern;  // by address
};

struct Account {
  Traffic total;
  std::vector<Phase> phases;
  std::map<std::filesystem::path, Traffic> folders;  // without wait_seconds
};

// Thread-safe. Requests take no lock that they share: each is put in order by one atomic exchange,
// and is then kept in its queue's Journal until there is a batch to post.
class Ledger {
 public:
  // Called for each request under the ledger's lock.
  using Observer = std::function<void(const TraceEntry&)>;

  // What a request must remember in order to be booked when it completes.
  struct Entry {
    size_t phase = 0;
    Traffic* folder = nullptr;
    double submitted_seconds = 0;
    uint64_t period = 0;
  };

  // Totals that only ever grow, for work that adapts while it runs.
  struct Odometer {
    uint64_t moved_bytes = 0;
    double wait_seconds = 0;
  };

  class Journal;

  Ledger() { start(); }

  // From now on the two place their requests against each other's, as the device meets them. This
  // one has booked nothing yet. It will keep no phases apart, since each takes 50 KiB.
  void share_devices_with(const Ledger& other);

  // Forgets everything so far. No request may be in flight. An observer sees each request at once
  // and in order, for which every request takes the lock.
  void start(Observer observer = {});
  // After start: an observer that sees the requests late and in no order, and costs them no lock.
  void observe_in_batches(Observer observer);
  // Ends the current phase and hands over the account.
  Account finish();
  void enter_phase(std::string_view name);

  // `position` is where the last request to the same File ended, and is moved on.
  Pattern place_in_file(uint64_t& position, uint64_t offset, uint64_t bytes);
  void book_wait(double seconds);
  Odometer odometer() const { return {all_moved_bytes_, all_wait_seconds_}; }

 private:
  static constexpr size_t kNoPhase = SIZE_MAX;
  static constexpr uint64_t kNoAddress = UINT64_MAX;

  struct Heads {
    std::mutex mutex;  // taken after a ledger's
    std::map<uint64_t, std::atomic<uint64_t>> by_device;
  };

  // Kept for the ledger's life, so that journals can point to it.
  struct FolderAccount {
    Folder folder;
    std::atomic<uint64_t>& head;  // where the last request to its device ended
    Traffic traffic = {};
  };

  FolderAccount& account_of(const Folder& folder);
  size_t current_phase();
  // These need the lock.
  void open_phase(std::string_view name);
  void close_phase();
  void post(Journal& journal);

  std::mutex mutex_;  // taken before a journal's
  Observer observer_;
  Observer batch_observer_;
  std::atomic<bool> observed_{false};
  Account account_;
  std::map<std::filesystem::path, FolderAccount> folders_;
  std::shared_ptr<Heads> heads_ = std::make_shared<Heads>();
  bool keeps_phases_ = true;
  std::vector<Journal*> journals_;
  std::atomic<size_t> phase_{kNoPhase};
  std::atomic<uint64_t> period_{0};      // counts calls of start and finish
  std::atomic<double> wait_seconds_{0};  // of the current phase, since it was entered
  std::atomic<double> all_wait_seconds_{0};
  std::atomic<uint64_t> all_moved_bytes_{0};
  std::atomic<double> started_seconds_{0};
  double phase_started_seconds_ = 0;
  double phase_started_cpu_seconds_ = 0;
};

// One queue's requests that have not been posted to the ledger, which must outlive it. Thread-safe.
class Ledger::Journal {
 public:
  explicit Journal(Ledger& ledger);
  Journal(const Journal&) = delete;
  Journal& operator=(const Journal&) = delete;
  ~Journal();

  Entry book_submission(const TempFile& file, Role role, const Request& request, Pattern in_file);
  void book_completion(const Entry& entry, double now_seconds);

 private:
  friend class Ledger;

  struct Submission {
    Entry entry;
    TraceEntry trace;
    Pattern in_file;
    std::optional<uint64_t> seek_bytes;
  };
  struct Latency {
    Entry entry;
    double seconds;
  };

  FolderAccount& account_of(const Folder& folder);
  template <typename Record>
  void keep(std::vector<Record>& records, const Record& record);

  Ledger& ledger_;
  std::mutex mutex_;
  std::map<uint64_t, FolderAccount*> folders_;  // by Folder::id
  std::vector<Submission> submissions_;
  std::vector<Latency> latencies_;
};

// What counts as waiting for the device: the time that a thread sleeps in a call that needs it.
//
// Makes the call, and books the part of its time that the thread did not spend computing. Any
// call may do both: submitting sleeps when the device's queue is full, and waiting runs the
// kernel's half of each completion.
template <typename Call>
void book_sleep_in(Ledger& ledger, const Call& call) {
  const double started_cpu_seconds = thread_cpu_seconds();
  const double started_seconds = now_seconds();
  call();
  const double seconds = now_seconds() - started_seconds;
  const double asleep_seconds = seconds - (thread_cpu_seconds() - started_cpu_seconds);
  if (asleep_seconds > 0) ledger.book_wait(asleep_seconds);
}

}  // namespace joinbench::io
