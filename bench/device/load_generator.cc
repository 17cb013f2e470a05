#include "bench/device/load_generator.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace joinbench::bench {
namespace {

using io::kMiB;

// Enough for a slice of a hard disk, and short enough to be found cold all through.
constexpr uint64_t kLongestStreamBytes = 128 * kMiB;

struct Access {
  io::Op op;
  uint64_t offset;
};

// Request number `n`, or nothing if there is no more room.
using NextAccess = std::function<std::optional<Access>(uint64_t n)>;

// The requests that a rate leaves out, if enough others remain.
struct Exclusions {
  uint64_t ramp = 0;       // the first so many, and with them those that end the slice
  double hit_seconds = 0;  // any that is faster
};

// Keeps the load's depth until the limit, and then waits for what is in flight.
Slice drive(TimedFile& file, const Load& load, const SliceLimit& limit,
            const Exclusions& exclusions, const NextAccess& next) {
  file.take_foreign_traffic();
  const double cpu_before = file.cpu_seconds();
  const double started = file.now_seconds();
  std::array<double, TimedFile::kMostRequests> sent_at{};
  std::vector<size_t> free_slots;
  for (size_t slot = 0; slot < load.depth; ++slot) {
    free_slots.push_back(slot);
  }
  io::Histogram latency_nanoseconds;
  uint64_t sent = 0;
  uint64_t done = 0;
  uint64_t hits = 0;
  uint64_t ramp_done = 0;
  double ramp_ended = started;
  uint64_t counted = 0;
  double counted_until = started;
  double now = started;
  for (bool more = true;;) {
    for (const size_t slot : free_slots) {
      const bool wanted = now - started < limit.seconds && sent < limit.requests;
      more = more && (wanted || sent < load.depth);
      const std::optional<Access> access = more ? next(sent) : std::nullopt;
      more = access.has_value();
      if (!more) break;
      file.start(slot, access->op, access->offset, load.request_bytes);
      sent_at[slot] = now;
      ++sent;
    }
    if (done == sent) break;
    file.wait(free_slots);
    now = file.now_seconds();
    for (const size_t slot : free_slots) {
      latency_nanoseconds.add(static_cast<uint64_t>((now - sent_at[slot]) * 1e9));
      if (now - sent_at[slot] < exclusions.hit_seconds) ++hits;
    }
    done += free_slots.size();
    if (ramp_done < exclusions.ramp) {
      ramp_done = done;
      ramp_ended = now;
    }
    if (more || exclusions.ramp == 0) {
      counted = done;
      counted_until = now;
    }
  }
  const auto requests = static_cast<double>(done);
  const uint64_t left_out = ramp_done + hits;
  const double rate = counted > left_out && counted >= 2 * ramp_done
                          ? static_cast<double>(counted - left_out) / (counted_until - ramp_ended)
                          : requests / (now - started);
  return {.point = {load, rate, percentiles_of(latency_nanoseconds, 1e-9),
                    (file.cpu_seconds() - cpu_before) / requests},
          .bytes = done * load.request_bytes,
          .seconds = now - started,
          .foreign = file.take_foreign_traffic()};
}

}  // namespace

Slice transfer(TimedFile& file, const Load& load, uint64_t requests, double seconds,
               const std::function<uint64_t(uint64_t)>& offset_of) {
  const io::Op op = load.operation == Operation::kRead ? io::Op::kRead : io::Op::kWrite;
  return drive(file, feasible(file, load), {seconds}, {}, [&](uint64_t n) -> std::optional<Access> {
    if (n == requests) return std::nullopt;
    return Access{op, offset_of(n)};
  });
}

Slice transfer_shuffled(TimedFile& file, const Load& load, uint64_t piece_bytes, double seconds) {
  std::vector<uint64_t> pieces(file.capacity_bytes() / piece_bytes);
  std::iota(pieces.begin(), pieces.end(), 0);
  std::shuffle(pieces.begin(), pieces.end(), std::minstd_rand());
  const uint64_t requests = piece_bytes / load.request_bytes;  // of a piece
  return transfer(file, load, pieces.size() * requests, seconds, [&](uint64_t n) {
    return pieces[n / requests] * piece_bytes + n % requests * load.request_bytes;
  });
}

Slice append(TimedFile& file, uint64_t offset, uint64_t bytes, double seconds) {
  constexpr size_t kRequestBytes = kSequentialWrite.request_bytes;
  return transfer(file, kSequentialWrite, bytes / kRequestBytes, seconds,
                  [&](uint64_t n) { return offset + n * kRequestBytes; });
}

double flush_seconds(TimedFile& file) {
  const double started = file.now_seconds();
  file.flush();
  return file.now_seconds() - started;
}

double drain_seconds(TimedFile& file) {
  const double full_seconds = flush_seconds(file);
  return std::max(0.0, full_seconds - flush_seconds(file));
}

Load feasible(const TimedFile& file, Load load) {
  if (!file.has_depth()) load.depth = 1;
  return load;
}

LoadGenerator::LoadGenerator(TimedFile& file, uint64_t file_bytes, uint64_t warm_bytes,
                             double read_seconds)
    : file_(file), warm_bytes_(warm_bytes), read_seconds_(read_seconds) {
  for (uint64_t offset = 0; offset < file_bytes; offset += kMiB) {
    recency_.touch(offset, kMiB);
  }
}

Slice LoadGenerator::run(const Load& load, const SliceLimit& limit) {
  Slice slice = send(load, limit);
  if (load.operation != Operation::kRead) {
    const double sending_seconds = slice.seconds;
    slice.seconds += drain_seconds(file_);
    slice.point.requests_per_second *= sending_seconds / slice.seconds;
  }
  return slice;
}

Slice LoadGenerator::send(const Load& load, const SliceLimit& limit, uint64_t read_period) {
  recency_.assume_cache(warm_bytes_);
  lay_out(load, limit);
  const bool reads_only = load.operation == Operation::kRead;
  Exclusions exclusions;
  if (reads_only && load.pattern != io::Pattern::kRandom && load.streams == 1) {
    // The seek to a stream's start is no part of the pattern, nor is what was read ahead there.
    // Nor is the seek back, at the end, to first requests that the drive passed over.
    exclusions.ramp = load.depth;
  } else if (reads_only && load.pattern == io::Pattern::kRandom &&
             read_seconds_ > kSlowReadSeconds) {
    // What a drive has read ahead is out of our sight, but no seek is a tenth of the usual.
    exclusions.hit_seconds = read_seconds_ / 10;
  }
  const NextAccess next = [&](uint64_t n) -> std::optional<Access> {
    const bool reads = reads_only || (load.operation == Operation::kMixed && n % read_period == 0);
    const io::Op op = reads ? io::Op::kRead : io::Op::kWrite;
    const std::optional<uint64_t> offset = next_offset(load, op, n);
    if (!offset) return std::nullopt;
    recency_.touch(*offset, load.request_bytes);
    return Access{op, *offset};
  };
  return drive(file_, load, limit, exclusions, next);
}

void LoadGenerator::lay_out(const Load& load, const SliceLimit& limit) {
  // A drive takes a while to pick up several streams, so they go on from one slice to the next.
  const bool goes_on = load == last_load_ && load.streams > 1 &&
                       streams_.front().offset + 2 * kMiB < streams_.front().end;
  last_load_ = load;
  if (goes_on) return;

  const uint64_t file_bytes = recency_.file_bytes();
  // The cold part may lie at both ends of the file, so only half of it is sure to be in one piece.
  uint64_t bytes = std::max<uint64_t>(io::round_down(cold_bytes() / 2, kMiB), kMiB);
  if (load.span_bytes > 0) {
    bytes = std::min(bytes, load.span_bytes);
  } else if (load.pattern == io::Pattern::kRandom || load.operation == Operation::kWrite) {
    bytes = file_bytes;
  } else if (load.operation == Operation::kMixed) {
    bytes =
        std::min(bytes, io::round_up(std::clamp<uint64_t>(limit.requests / 2, load.depth, bytes) *
                                         load.request_bytes,
                                     kMiB));
  } else if (load.streams == 1) {
    bytes = std::min(bytes, kLongestStreamBytes);
  }
  const uint64_t start = recency_.coldest_range(bytes);
  const uint64_t each_bytes = std::max<uint64_t>(
      io::round_down(bytes / load.streams, load.request_bytes), load.request_bytes);
  streams_.clear();
  for (size_t i = 0; i < load.streams && (i + 1) * each_bytes <= bytes; ++i) {
    streams_.push_back({start + i * each_bytes, start + (i + 1) * each_bytes});
  }
  if (load.pattern == io::Pattern::kSequential && load.operation == Operation::kMixed) {
    // The writer goes to the far end from the reader.
    const uint64_t far = start + bytes / 2 < file_bytes / 2 ? file_bytes - bytes : 0;
    streams_.push_back({far, far + bytes});
  }
}

std::optional<uint64_t> LoadGenerator::next_offset(const Load& load, io::Op op, uint64_t n) {
  Stream& stream = streams_[n % streams_.size()];
  if (stream.offset + load.request_bytes > stream.end) return std::nullopt;
  uint64_t offset = stream.offset;
  if (load.pattern != io::Pattern::kRandom) {
    stream.offset += load.request_bytes + load.gap_bytes;
    return offset;
  }
  // At least an eighth of the file is cold, so this many tries miss it once in 5,000 times.
  constexpr int kTries = 64;
  const uint64_t places = (stream.end - stream.offset) / load.request_bytes;
  for (int i = 0; i < kTries; ++i) {
    offset = stream.offset + random_() % places * load.request_bytes;
    if (op == io::Op::kWrite || recency_.is_cold(offset, load.request_bytes)) break;
  }
  return offset;
}

Fill fill_file(TimedFile& file, double seconds) {
  constexpr size_t kSlices = 6;
  const double deadline = file.now_seconds() + seconds;
  const uint64_t capacity_bytes = file.capacity_bytes();
  const uint64_t slice_bytes = io::round_up(capacity_bytes / kSlices, io::kMiB);
  Fill fill{};
  Slice& whole = fill.whole;
  do {
    // A slice is cut short on a slow device, so that there still are several.
    const Slice& slice = fill.slices.emplace_back(
        append(file, whole.bytes, std::min(slice_bytes, capacity_bytes - whole.bytes),
               std::min(seconds / 4, deadline - file.now_seconds())));
    whole.bytes += slice.bytes;
    whole.seconds += slice.seconds;
    if (slice.foreign) {
      const ForeignTraffic before = whole.foreign.value_or(ForeignTraffic());
      whole.foreign = {before.read_bytes + slice.foreign->read_bytes,
                       before.write_bytes + slice.foreign->write_bytes};
    }
  } while (whole.bytes < capacity_bytes && file.now_seconds() < deadline);
  fill.drain_seconds = drain_seconds(file);
  whole.seconds += fill.drain_seconds;
  const Load load = fill.slices.front().point.load;
  whole.point = {load, static_cast<double>(whole.bytes) / load.request_bytes / whole.seconds};
  return fill;
}

}  // namespace joinbench::bench
