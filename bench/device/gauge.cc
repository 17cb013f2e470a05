#include "bench/device/gauge.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <vector>

#include "io/clock.h"

namespace joinbench::bench {
namespace {

// Together the requests in flight cover one piece of the file.
constexpr size_t kGaugeDepth = 4;
constexpr size_t kGaugeRequestBytes = 256 * io::kKiB;
constexpr size_t kGaugePieceBytes = kGaugeDepth * kGaugeRequestBytes;
// A device that has slowed down is not given the whole file.
constexpr double kMostReadingSeconds = 2;

}  // namespace

Gauge::Gauge(const Target& target, uint64_t bytes)
    : runtime_({.spill_folders = {target.folder},
                .memory_bytes = kGaugePieceBytes,
                .queue_depth = kGaugeDepth,
                .engine = target.engine_kind}),
      buffer_(runtime_.memory().allocate(kGaugePieceBytes)),
      file_(target.folder) {
  std::ranges::generate(buffer_.as<uint64_t>(), std::ref(random_));
  file_.grow(bytes);
  rate_of(io::Op::kWrite, bytes, HUGE_VAL);
}

// The first flush is for what others have left in the device's cache.
Reading Gauge::read() {
  file_.flush();
  return {
      .write_bytes_per_second = rate_of(io::Op::kWrite, file_.size_bytes(), kMostReadingSeconds),
      .read_bytes_per_second = rate_of(io::Op::kRead, file_.size_bytes(), kMostReadingSeconds / 4)};
}

double Gauge::rate_of(io::Op op, uint64_t bytes, double most_seconds) {
  std::vector<uint64_t> pieces(bytes / kGaugePieceBytes);
  std::iota(pieces.begin(), pieces.end(), 0);
  std::shuffle(pieces.begin(), pieces.end(), std::minstd_rand());
  runtime_.start();
  io::Queue& queue = runtime_.queue();
  std::array<io::Ticket, kGaugeDepth> tickets;
  const double started = io::now_seconds();
  double moved_bytes = 0;
  for (const uint64_t piece : pieces) {
    for (size_t slot = 0; slot < kGaugeDepth; ++slot) {
      queue.wait(tickets[slot]);
      const size_t start = slot * kGaugeRequestBytes;
      // No two blocks are alike, so that nothing can store them once.
      for (size_t at = start; at < start + kGaugeRequestBytes; at += io::kAlignment) {
        buffer_.as<uint64_t>()[at / sizeof(uint64_t)] = random_();
      }
      queue.add({op, io::Role::kSpill, &file_, piece * kGaugePieceBytes + start,
                 buffer_.as<std::byte>().subspan(start, kGaugeRequestBytes), io::Pattern::kRandom},
                tickets[slot]);
      queue.submit();
    }
    moved_bytes += kGaugePieceBytes;
    if (io::now_seconds() - started > most_seconds) break;
  }
  for (io::Ticket& ticket : tickets) {
    queue.wait(ticket);
  }
  if (op == io::Op::kWrite) file_.flush();
  return moved_bytes / (io::now_seconds() - started);
}

}  // namespace joinbench::bench
