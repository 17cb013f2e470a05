#include "bench/device/gauge.h"

#include "bench/device/load_generator.h"

namespace joinbench::bench {
namespace {

// Together the requests in flight cover one piece of the file.
constexpr size_t kGaugePieceBytes = kLightWrite.in_flight_bytes();
// A device that has slowed down is not given the whole file.
constexpr double kMostReadingSeconds = 2;

}  // namespace

Gauge::Gauge(const Target& target, uint64_t bytes) : file_(target, bytes, kGaugePieceBytes) {
  transfer_shuffled(file_, kLightWrite, kGaugePieceBytes);
}

// The first flush is for what others have left in the device's cache.
Reading Gauge::read() {
  file_.flush();
  const Slice written =
      transfer_shuffled(file_, kLightWrite, kGaugePieceBytes, kMostReadingSeconds);
  const double write_seconds = written.seconds + flush_seconds(file_);
  const Slice read =
      transfer_shuffled(file_, kLightRead, kGaugePieceBytes, kMostReadingSeconds / 4);
  return {.write_bytes_per_second = static_cast<double>(written.bytes) / write_seconds,
          .read_bytes_per_second = read.point.bytes_per_second(),
          .gauge_bytes = static_cast<double>(file_.capacity_bytes())};
}

}  // namespace joinbench::bench
