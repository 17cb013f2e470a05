#include "bench/device/probe.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <set>

#include <fmt/format.h>

#include "bench/device/cache.h"
#include "bench/device/load_generator.h"
#include "bench/device/probe_file.h"
#include "bench/device/sampling.h"
#include "bench/output/format.h"
#include "io/device/counters.h"
#include "io/device/stalls.h"
#include "joins/model/predict.h"

namespace joinbench::bench {
namespace {

using namespace loads;
using io::kKiB;
using io::kMiB;
using Loads = std::vector<Load>;

// The largest in a current hard disk. Reads keep clear of this much, whether it was seen or not.
constexpr uint64_t kLargestCacheBytes = 512 * kMiB;

struct ProbeTimes {
  uint64_t file_bytes;
  double fill_seconds;
  double last_start_seconds;  // leaves time for requests in flight, and for the processor
  size_t slices;
  double shortest_slice_seconds;
  double model_share;  // of the time after the fill; the sweeps get the rest
};

constexpr ProbeTimes kBriefTimes{kLargestCacheBytes * 3 / 2, 10, 16, kLeastSlices, 0.025, 1};
constexpr ProbeTimes kFullTimes{kLargestCacheBytes * 3, 16, 55, 5, 0.04, 0.5};

const ProbeTimes& times_for(ProbeLength length) {
  return length == ProbeLength::kBrief ? kBriefTimes : kFullTimes;
}

// A slow device needs longer slices to give a fair sample.
constexpr double kReadsInASlice = 100;
constexpr double kLongestSliceSeconds = 0.25;
// Requests in flight and flushes make slices about this much longer than asked.
constexpr double kOverrun = 1.5;
constexpr double kHarmlessDrainShare = 0.05;   // half of the error that the probe allows itself
constexpr double kHarmlessPauseSeconds = 0.3;  // a tenth of a hard disk's fill
constexpr size_t kMostExtraSlices = 4;
// Where a flush only logs, random writes need this long to fill a cache of 256 MiB. It is set aside
// as far as the other loads keep their least. The writes also get some of what is left for requests
// in flight, as theirs are soon done.
constexpr double kOverfillSeconds = 4.5;
constexpr double kLeastSecondsForOthers = 8;
constexpr double kOverfillGraceSeconds = 1;

// The loads of a group take turns. Streams come first, since a drive reads ahead after random reads
// and leaves scraps of the file in its cache. Writes come last: overwriting fragments a file on a
// filesystem that copies on write.
std::vector<Loads> model_groups() {
  return {{kSequentialRead, kSmallSequentialRead, kDeepSequentialRead},
          {kInterleavedRead},
          {kRandomRead, kDeepRandomRead, kShallowRandomRead, kNearRead},
          {kReadAndWrite, kLargeRandomRead, kInterleavedWrite},
          {kRandomWrite, kDeepRandomWrite}};
}

// In slices' lengths. A lone read varies with the rotation, and writes gain from a fuller cache.
double length_of(const Load& load) {
  return load == kRandomRead || load == kDeepRandomWrite ? 2 : 1;
}

double lengths_of(const Loads& loads, size_t slices) {
  double lengths = 0;
  for (const Load& load : loads) {
    lengths += length_of(load) * static_cast<double>(slices) * kOverrun;
  }
  return lengths;
}

// In the same order, for the same reasons.
std::vector<Loads> sweep_groups() {
  const auto sizes = [](io::Pattern pattern, Operation operation) {
    Loads loads = {{pattern, operation, kLarge, 1}};
    for (const size_t bytes : {kSmall, 16 * kKiB, 64 * kKiB, 256 * kKiB, kLarge}) {
      loads.push_back({pattern, operation, bytes, 8});
    }
    return loads;
  };
  Loads distances = {{kRandom, kRead, kSmall, 1, 0, 128 * kMiB}};
  for (const size_t gap : {4 * kKiB, 12 * kKiB, 60 * kKiB, 252 * kKiB, 1020 * kKiB}) {
    distances.push_back({kSkip, kRead, kSmall, 8, gap});
  }
  return {sizes(kSequential, kRead), distances,
          sizes(kRandom, kRead),     sizes(kSequential, kWrite),
          sizes(kRandom, kWrite),    {{kRandom, kMixed, kSmall, 8}, {kRandom, kMixed, kLarge, 8}}};
}

// Whether a drive that logs on a flush would hide the load's cost.
bool is_loggable(const Load& load) {
  return load.pattern == kRandom && load.operation != kRead && load.request_bytes < kLarge;
}

// What reads keep clear of. Some of the file must be left to them, however short it is.
uint64_t warm_bytes_of(uint64_t file_bytes, uint64_t cache_bytes) {
  const uint64_t assumed_bytes = std::min(kLargestCacheBytes, file_bytes / 3 * 2);
  return io::round_down(std::clamp(cache_bytes, assumed_bytes, file_bytes / 8 * 7), kMiB);
}

class Prober {
 public:
  Prober(TimedFile& file, const ProbeTimes& times)
      : file_(file),
        times_(times),
        deadline_seconds_(file.now_seconds() + times.last_start_seconds),
        fill_(fill_file(file, times.fill_seconds)),
        cache_(search_for_cache(file, fill_.whole.bytes)),
        generator_(file, fill_.whole.bytes, warm_bytes_of(fill_.whole.bytes, cache_.cache_bytes),
                   cache_.old_read_seconds),
        samples_(fill_.whole.point.bytes_per_second(), cache_.old_read_seconds) {
    for (const Slice& slice : fill_.slices) {
      samples_.add(slice);
    }
  }

  Profile run() {
    const double wanted_seconds =
        std::min(kReadsInASlice * cache_.old_read_seconds, kLongestSliceSeconds);
    logs_ = flush_only_logs();
    const double spare_seconds = std::max(0.0, seconds_left() - kLeastSecondsForOthers);
    const double end = deadline_seconds_ - (logs_ ? std::min(kOverfillSeconds, spare_seconds) : 0);
    const double model_end = std::lerp(file_.now_seconds(), end, times_.model_share);
    Loads model_loads = measure(model_groups(), times_.slices, wanted_seconds, model_end);
    Loads sweep_loads;
    if (times_.model_share < 1) {
      sweep_loads = measure(sweep_groups(), kLeastSlices, wanted_seconds / 2, end);
    }
    if (!logs_) return profile(model_loads, sweep_loads);

    const bool filled = overfill_write_cache(model_loads);
    Profile found = profile(model_loads, sweep_loads);
    if (!filled) {
      found.device.random_writes_per_second.reset();
      found.warnings.emplace_back(
          "A cache or a log in the device took all of the probe's small random writes, so their "
          "figures are not lasting ones.");
    }
    return found;
  }

 private:
  double seconds_left() const { return deadline_seconds_ - file_.now_seconds(); }

  // Some hard disks answer a flush by appending their scattered writes to a log, and put them in
  // their places later. A dozen are then flushed in the time of a few seeks.
  bool flush_only_logs() {
    constexpr uint64_t kWrites = 16;
    constexpr double kFewSeeks = 3.5;
    const double seek_seconds = cache_.old_read_seconds;
    if (seek_seconds <= kSlowReadSeconds) return false;
    const Slice cached = generator_.send(kRandomWrite, {kWrites * seek_seconds / 3, kWrites});
    const double seconds = drain_seconds(file_);
    if (cached.bytes < kWrites * kSmall || seconds > kFewSeeks * seek_seconds) return false;
    // Putting them in their places would spoil the next slice, so that is one which does not count.
    generator_.run(kRandomRead, {kWrites * seek_seconds});
    return true;
  }

  // Such a disk shows its lasting rate of random writes only once its write cache is full. That
  // leaves it seconds of work, so it comes last. Adds its loads, and returns whether it got so far.
  bool overfill_write_cache(Loads& loads) {
    constexpr double kSliceSeconds = 0.2;
    constexpr double kFullShare = 0.8;  // of the rate into the cache
    constexpr uint64_t kReadPeriod = 10;
    const Loads writes = new_loads({kDeepRandomWrite, kRandomWrite});
    const auto rate_of = [&](const Load& load) {
      return generator_.send(load, {kSliceSeconds}, kReadPeriod).point.requests_per_second;
    };
    const double first_rate = rate_of(writes.front());
    const auto until_slow = [&](const Load& load) {
      for (size_t slow = 0; slow < 2 && seconds_left() + kOverfillGraceSeconds > 0;) {
        slow = rate_of(load) < kFullShare * first_rate ? slow + 1 : 0;
      }
    };
    // A few reads keep the arm from emptying the cache, until that is nearly full and they wait.
    if (file_.has_depth()) until_slow({kRandom, kMixed, kSmall, TimedFile::kMostRequests});
    until_slow(writes.front());
    for (size_t i = 0; i < kLeastSlices; ++i) {
      for (const Load& load : writes) {
        samples_.add(generator_.send(load, {kSliceSeconds}));
      }
    }
    loads.insert(loads.end(), writes.begin(), writes.end());
    return samples_.median_point(writes.front()).requests_per_second < kFullShare * first_rate;
  }

  // Slices are shorter than wanted if that is needed to be done by `end`. Returns the loads.
  Loads measure(std::vector<Loads> groups, size_t slices, double wanted_seconds, double end) {
    Loads all;
    double lengths_left = 0;
    for (Loads& group : groups) {
      if (logs_) std::erase_if(group, is_loggable);
      group = new_loads(group);
      all.insert(all.end(), group.begin(), group.end());
      lengths_left += lengths_of(group, slices);
    }
    double seconds = times_.shortest_slice_seconds;
    for (const Loads& group : groups) {
      if (group.empty()) continue;
      seconds = std::max(std::min(wanted_seconds, (end - file_.now_seconds()) / lengths_left),
                         times_.shortest_slice_seconds);
      take_turns(group, slices, seconds);
      lengths_left -= lengths_of(group, slices);
      // A spoilt figure is worse than a rough one, so these may take from the later groups' time.
      Loads spoilt = group;
      std::erase_if(spoilt, [&](const Load& load) { return !samples_.is_disturbed(load); });
      take_turns(spoilt, kLeastSlices, seconds / 2);
    }
    // Then back to the loads whose slices were spoilt or disagree, two slices at a time.
    Loads unsettled = all;
    for (size_t extra = 0; extra < kMostExtraSlices && file_.now_seconds() < end; extra += 2) {
      std::erase_if(unsettled, [&](const Load& load) { return samples_.is_settled(load); });
      take_turns(unsettled, 2, seconds);
    }
    return all;
  }

  // As they can be run, and without those that are planned already.
  Loads new_loads(const Loads& loads) {
    Loads found;
    for (const Load& wanted : loads) {
      const Load load = feasible(file_, wanted);
      if (samples_.count(load) == 0 && planned_.insert(load).second) found.push_back(load);
    }
    return found;
  }

  // No profile can do without a slice of these, however late it is.
  bool is_owed(const Load& load) const {
    const auto required = {kRandomRead, kDeepRandomRead, kSequentialRead, kSmallSequentialRead,
                           kRandomWrite};
    const auto matches = [&](const Load& other) { return feasible(file_, other) == load; };
    return samples_.count(load) == 0 && std::any_of(required.begin(), required.end(), matches);
  }

  void take_turns(const Loads& loads, size_t slices, double seconds) {
    for (size_t i = 0; i < slices; ++i) {
      for (const Load& load : loads) {
        if (seconds_left() > 0 || is_owed(load)) take_slice(load, seconds * length_of(load));
      }
    }
  }

  // A write cache takes in a moment what it needs minutes to drain, so writes are also counted.
  void take_slice(const Load& load, double seconds) {
    SliceLimit limit{seconds};
    if (load.operation != kRead) {
      double request_seconds =
          static_cast<double>(load.request_bytes) / fill_point().bytes_per_second();
      if (load.pattern == kRandom) {
        const Point jumps = samples_.median_point(feasible(file_, kDeepRandomRead));
        request_seconds += 1 / jumps.requests_per_second;
      }
      limit.requests = static_cast<uint64_t>(seconds / request_seconds);
    }
    samples_.add(generator_.run(load, limit));
  }

  // A write cache flatters some slices of the fill and holds up others, so where there may be one
  // only the whole gives the medium's rate. Elsewhere the median is the steadier figure.
  bool needs_whole_fill() const {
    return cache_.old_read_seconds > kSlowReadSeconds ||
           fill_.drain_seconds > kHarmlessDrainShare * fill_.whole.seconds;
  }

  Point fill_point() const {
    Point point = samples_.median_point(fill_.whole.point.load);
    if (needs_whole_fill()) point.requests_per_second = fill_.whole.point.requests_per_second;
    return point;
  }

  Profile profile(const Loads& model_loads, const Loads& sweep_loads) const {
    Profile found{.points = {fill_point()}, .file_bytes = fill_.whole.bytes};
    bool disturbed = needs_whole_fill() ? samples_.is_spoilt(fill_.whole)
                                        : samples_.is_disturbed(fill_.whole.point.load);
    bool hurried = false;
    for (const Load& load : model_loads) {
      disturbed |= samples_.is_disturbed(load);
      hurried |= samples_.count(load) < kLeastSlices;
      if (samples_.count(load) > 0) found.points.push_back(samples_.median_point(load));
    }
    found.device = figures_from(found.points, file_.has_depth(), disturbed);
    for (const Load& load : sweep_loads) {
      if (samples_.count(load) == 0 || samples_.is_disturbed(load)) continue;
      found.points.push_back(samples_.median_point(load));
    }
    // A join sends its requests singly, but seldom sleeps and wakes for each as this load does.
    found.cpu.request = samples_.median_point(kRandomRead).cpu_seconds_per_request / 2;
    std::erase_if(found.points, [](const Point& point) { return point.slices < kLeastSlices; });
    std::sort(found.points.begin(), found.points.end(),
              [](const Point& a, const Point& b) { return a.load < b.load; });

    if (fill_.whole.foreign) found.disturbed = disturbed;
    if (disturbed) {
      found.warnings.emplace_back(
          "Other I/O on the device disturbed the probe, so predictions and tuning may be far off. "
          "Probe again when the device is idle.");
    }
    if (hurried) {
      found.warnings.emplace_back(
          "The probe ran out of time: some figures are absent, or rest on a single sample.");
    }
    describe_cache(found);
    return found;
  }

  // Reads that are all alike and fast come from an SSD, or from a cache that holds the whole file.
  void describe_cache(Profile& found) const {
    io::DeviceProfile& device = found.device;
    device.span_bytes = static_cast<double>(generator_.cold_bytes());
    if (device.near_read_seconds) {
      device.near_span_bytes = std::min<double>(kNearRead.span_bytes, *device.span_bytes / 2);
    }
    constexpr double kFastSeconds = 0.5e-3;
    const bool all_fast = cache_.cache_bytes == 0 && device.random_read_seconds < kFastSeconds;
    const bool writes_seek = device.random_write_seconds > kFastSeconds &&
                             device.random_write_seconds > 6 * device.random_read_seconds;
    const bool too_short = fill_.whole.bytes < kBriefTimes.file_bytes;
    const bool too_large = cache_.cache_bytes > fill_.whole.bytes - generator_.cold_bytes();
    if (too_large || (all_fast && (writes_seek || too_short))) {
      found.warnings.push_back(fmt::format(
          "A cache in the device may hold most of the probe's file of {}, so the figures for reads "
          "may be that cache's.",
          io::format_size(fill_.whole.bytes)));
      if (!too_large) return;
    }
    device.cache_bytes = static_cast<double>(cache_.cache_bytes);
  }

  TimedFile& file_;
  const ProbeTimes& times_;
  double deadline_seconds_;
  Fill fill_;
  CacheSearch cache_;
  LoadGenerator generator_;
  Samples samples_;
  std::set<Load> planned_;
  bool logs_ = false;  // whether a flush only logs
};

Profile probe_once(const Target& target, ProbeLength length, double patience_seconds) {
  io::quiesce(target.folder, target.device, patience_seconds);
  // Where memory serves the reads there is no medium to reach, and a large file takes up memory.
  constexpr uint64_t kCachedFileBytes = 256 * kMiB;
  const uint64_t wanted_bytes = target.cached ? kCachedFileBytes : probe_file_bytes(length);
  ProbeFile file(target, affordable_bytes(target.folder, wanted_bytes));
  io::PauseWatch pauses;
  Profile profile = probe(file, length);
  if (pauses.stop() > kHarmlessPauseSeconds) {
    profile.disturbed = true;
    profile.warnings.emplace_back(
        "The process stood still during the probe, so predictions and tuning may be off.");
  }
  if (target.cached) {
    profile.device.cache_bytes.reset();
    profile.warnings.clear();  // the target's own says more
    profile.disturbed.reset();
  }
  return profile;
}

}  // namespace

Profile probe(const Target& target, ProbeLength length) {
  // The processor goes first: deleting the probe's file keeps the kernel busy for a while.
  joins::CpuProfile cpu = joins::measure_cpu();
  Profile profile = probe_once(target, length, 0.2);
  if (profile.disturbed.value_or(false)) profile = probe_once(target, length, 3);
  cpu.request = profile.cpu.request;
  profile.cpu = cpu;
  return profile;
}

Profile probe_aloud(const Target& target, ProbeLength length) {
  std::ranges::for_each(target.warnings, warn);
  std::fprintf(stderr, "Probing %s\n", printable(target.label).c_str());
  return probe(target, length);
}

Profile probe(TimedFile& file, ProbeLength length) { return Prober(file, times_for(length)).run(); }

uint64_t probe_file_bytes(ProbeLength length) { return times_for(length).file_bytes; }

}  // namespace joinbench::bench
