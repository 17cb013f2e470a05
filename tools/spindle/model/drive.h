// The timing of a drive, as a pure model: it moves no data and reads no clock. Times are seconds on
// the caller's clock, which starts at zero and never goes back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <map>
#include <vector>

namespace spindle {

inline constexpr int64_t kKiB = 1024;
inline constexpr int64_t kMiB = 1024 * kKiB;
inline constexpr int64_t kGiB = 1024 * kMiB;
inline constexpr double kNever = std::numeric_limits<double>::infinity();

// The bytes from `begin` up to `end`.
struct Extent {
  int64_t begin = 0;
  int64_t end = 0;

  int64_t bytes() const { return end - begin; }
};

enum class Operation { kRead, kWrite, kFlush };

struct Request {
  uint64_t id;
  Operation operation;
  Extent extent;
  double arrived_seconds;
};

struct Totals {
  int64_t seeks = 0;
  int64_t read_bytes = 0;
  int64_t write_bytes = 0;
  int64_t cache_hit_bytes = 0;  // of the reads, those that found all their data waiting
  double busy_seconds = 0;
};

class Drive {
 public:
  explicit Drive(int64_t capacity_bytes) : capacity_bytes_(capacity_bytes) {}
  virtual ~Drive() = default;

  // A published latency includes the way to the drive, so the emulator's own way must come out of
  // it. That matters only to an SSD.
  virtual void allow_for_path(double /*seconds*/) {}

  void submit(const Request& request);
  // The ids of the requests that are done by now and were not reported before, earliest first.
  std::vector<uint64_t> collect(double now_seconds);
  // Nothing is done before this. kNever if the drive is at rest.
  double next_event_seconds() const;

  int64_t capacity_bytes() const { return capacity_bytes_; }
  const Totals& totals() const { return totals_; }

 protected:
  // Takes a request at its time of arrival. Sooner or later, `complete` must follow.
  virtual void accept(const Request& request) = 0;
  // For a drive that decides things between arrivals: when it next does, and the deciding.
  virtual double next_step_seconds() const { return kNever; }
  virtual void step() {}

  void complete(const Request& request, double done_seconds);

  Totals totals_;

 private:
  void run_until(double now_seconds);

  int64_t capacity_bytes_;
  std::multimap<double, uint64_t> completions_;
};

// Something that serves one user at a time, in their order of arrival: a link, a die, a quota.
class Resource {
 public:
  // Returns when the use ends.
  double use(double from_seconds, double for_seconds);

 private:
  double free_at_seconds_ = 0;
};

}  // namespace spindle
