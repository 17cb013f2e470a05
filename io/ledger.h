// The accounting of every request, by phase and by folder.
//
// A request is placed against the end of the one sent before it to the same device, whatever its
// file: sequential if it starts there, a skip if it starts at most kSkipBytes further on, and
// otherwise random. The same rule applied within each file gives the per-file view.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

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

// Thread-safe.
class Ledger {
 public:
  // Called for each request, in order, under the ledger's lock.
  using Observer = std::function<void(const TraceEntry&)>;

  // What a request must remember in order to be booked when it completes.
  struct Entry {
    size_t phase = 0;
    Traffic* folder = nullptr;
    double submitted_seconds = 0;
    uint64_t period = 0;
  };

  Ledger() { start(); }

  // Forgets everything so far. No request may be in flight.
  void start(Observer observer = {});
  // Ends the current phase and hands over the account.
  Account finish();
  void enter_phase(std::string_view name);

  // For Queue. `position` is where the last request to the same File ended, and is moved on.
  Pattern place_in_file(uint64_t& position, uint64_t offset, uint64_t bytes);
  Entry book_submission(const TempFile& file, Role role, const Request& request, Pattern in_file);
  void book_completion(const Entry& entry, double now_seconds);
  void book_wait(double seconds);

 private:
  Phase& current_phase();
  void open_phase(std::string_view name);
  void close_phase();

  std::mutex mutex_;
  Observer observer_;
  Account account_;
  std::optional<size_t> phase_;
  std::map<uint64_t, uint64_t> heads_;  // by device: the address where its last request ended
  uint64_t period_ = 0;                 // counts calls of start and finish
  double started_seconds_ = 0;
  double phase_started_seconds_ = 0;
  double phase_started_cpu_seconds_ = 0;
};

}  // namespace joinbench::io
