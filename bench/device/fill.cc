#include "bench/device/fill.h"

#include <algorithm>

namespace joinbench::bench {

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
