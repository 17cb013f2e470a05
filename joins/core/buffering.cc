#include "joins/core/buffering.h"

#include <bit>
#include <cmath>
#include <limits>

#include "io/device_model.h"
#include "joins/rows/page.h"

namespace joinbench::joins {
namespace {

// Covers the rounding of the parts of an allocation that holds rows and their index.
constexpr size_t kRoundingBytes = 1024;
// A virtual machine reports the last-level cache of its whole host, and a large one is slow anyway.
// Tables smaller than this gained nothing on the machines tried, and cost requests.
constexpr double kMostCachedTableBytes = 10 * io::kMiB;
// About what one core joins through a table that is not in its cache.
constexpr double kCoreBytesPerSecond = 1e9;
// Scattering rows over more files than this misses the cache itself.
constexpr size_t kMostCachedParts = 1024;

// A stream gets one part in this many of the memory, which the join hardly misses; or in the
// second many, where the user has shaped it or it must take turns with another.
constexpr size_t kStreamParts = 16;
constexpr size_t kLargeStreamParts = 4;
constexpr size_t kNegligibleParts = 64;
// One buffer in use and one on its way: the least that overlaps the device with the processor.
constexpr size_t kDoubleBuffering = 2;
// Leaves the device a request to go on with while one is collected and one is in use. More buffers
// are only worth having once requests are of full size.
constexpr size_t kSteadyDepth = 4;
// Writes in flight, beyond which no device tried went faster.
constexpr size_t kMostWritesBehind = 16;
// Each file holds a block that is half empty on average, so gathering wastes an eighth with these.
constexpr size_t kGatheredBlocksPerFile = 4;

// Fan-ins are tried about one part in this many apart.
constexpr size_t kFanSteps = 16;

Capacity capacity_for(double rows, const TableInfo& info) {
  const double reachable_bytes =
      std::ldexp(0.99, static_cast<int>(kWideReferenceBits + reference_shift(info.layout)));
  const double mean = info.mean_row_bytes();
  const double most = std::min(reachable_bytes / mean, static_cast<double>(kMostRowsInMemory));
  const auto count = static_cast<size_t>(std::max(1.0, std::min(rows, most)));
  // One row of any size always fits.
  const size_t spare = info.layout.fixed() ? 0 : info.max_row_bytes;
  return {count, static_cast<size_t>(std::ceil(static_cast<double>(count) * mean)) + spare};
}

double rows_within(size_t bytes, const TableInfo& info, double overhead_bytes) {
  const size_t fixed_part = kRoundingBytes + (info.layout.fixed() ? 0 : 2 * info.max_row_bytes);
  const size_t usable = io::minus_or_zero(io::round_down(bytes, io::kAlignment), fixed_part);
  return static_cast<double>(usable) / (info.mean_row_bytes() + overhead_bytes);
}

}  // namespace

unsigned reference_shift(Layout layout) {
  return std::countr_zero(layout.fixed() ? layout.fixed_bytes | 64U : kVariableAlignment);
}

Capacity Capacity::at_most(uint64_t max_rows, const TableInfo& info) const {
  return max_rows < rows ? capacity_for(static_cast<double>(max_rows), info) : *this;
}

Buffering::Buffering(const Options& options, const io::DeviceProfile& device, size_t page_bytes,
                     size_t threads, const CpuProfile& cpu, size_t frame_bytes)
    : textbook_(options.buffering == BufferPolicy::kTextbook),
      page_bytes_(page_bytes),
      frame_bytes_(frame_bytes),
      threads_(threads),
      device_(device),
      tuning_(io::tuning_for(device)),
      outruns_a_core_(device.sequential_read_bytes_per_second > kCoreBytesPerSecond),
      cached_table_bytes_(std::min(cpu.shared_cache_bytes, kMostCachedTableBytes)),
      request_cpu_seconds_(cpu.request),
      request_bytes_(options.request_bytes),
      depth_(options.prefetch_depth),
      gap_bytes_(options.gap_bytes) {
  if (request_bytes_) request_bytes_ = std::max(*request_bytes_, page_bytes_);
}

size_t Buffering::frame_within(size_t bytes) const {
  const size_t pages = std::max(bytes / page_bytes_, kLeastFramePages);
  return std::min(pages * page_bytes_, frame_bytes_);
}

size_t Buffering::request_within(size_t bytes, size_t most_bytes) const {
  bytes = std::min(bytes, request_bytes_.value_or(most_bytes));
  return std::max<size_t>(io::round_down(bytes, page_bytes_), page_bytes_);
}

io::Shape Buffering::stream(size_t memory_bytes) const {
  if (textbook_) return {page_bytes_, 1};
  const size_t parts = request_bytes_ || depth_ ? kLargeStreamParts : kStreamParts;
  const size_t bytes = io::minus_or_zero(memory_bytes / parts, frame_bytes_);
  const size_t full_requests = bytes / request_bytes_.value_or(tuning_.stream.request_bytes);
  const size_t wanted_depth =
      depth_.value_or(std::clamp(full_requests, kSteadyDepth, tuning_.stream.depth));
  // A second page is worth going over the share for, if the first is within it.
  const bool doubles = memory_bytes >= kStreamParts * least_stream_bytes() && !request_bytes_;
  const size_t affordable_depth =
      std::max(bytes / request_bytes_.value_or(page_bytes_), doubles ? kDoubleBuffering : 1);
  const size_t depth = std::min(wanted_depth, affordable_depth);
  return {request_within(bytes / depth, tuning_.stream.request_bytes), depth, frame_bytes_};
}

io::Shape Buffering::shared_stream(size_t memory_bytes) const {
  io::Shape shape = stream(memory_bytes);
  if (textbook_ || depth_) return shape;
  // A request in use for every other thread, and as many on their way.
  const size_t affordable = memory_bytes / kNegligibleParts / shape.request_bytes;
  shape.depth = std::max(shape.depth, std::min(threads_, affordable));
  return shape;
}

io::Shape Buffering::stream_within(size_t bytes) const { return stream(kLargeStreamParts * bytes); }

io::Shape Buffering::one_of_two(size_t memory_bytes) const {
  if (!tuning_.takes_turns || request_bytes_ || depth_) return stream(memory_bytes);
  // Each turn costs a seek, so the requests are worth more memory.
  return one_of_many(std::min(memory_bytes / kLargeStreamParts, tuning_.good_request_bytes), 2);
}

io::Shape Buffering::one_of_many(size_t bytes, size_t streams) const {
  if (textbook_) return {page_bytes_, 1};
  const size_t share = io::minus_or_zero(bytes / std::max<size_t>(streams, 1), frame_bytes_);
  const size_t largest = std::max(tuning_.stream.request_bytes, tuning_.good_request_bytes);
  // Where a request costs a seek, halving their number is worth more than overlapping the CPU.
  const bool single = tuning_.takes_turns && streams > 1 && share < kDoubleBuffering * largest;
  const size_t good_depth =
      single ? 1 : std::clamp(share / largest, kDoubleBuffering, kSteadyDepth);
  const size_t depth = std::clamp<size_t>(share / page_bytes_, 1, depth_.value_or(good_depth));
  return {request_within(share / depth, depth == 1 ? share : largest), depth, frame_bytes_};
}

// Each file has a block that is being filled, and some more are on their way. Files fill at the
// same rate, so their blocks come in bursts, of which half can be in flight.
io::Shape Buffering::fan_out(size_t bytes, size_t files) const {
  if (textbook_) return {page_bytes_, files};
  const bool gathers = gathers_writes() && !depth_;
  const size_t behind =
      depth_ ? *depth_ - 1 : std::clamp(files / 2, kSteadyDepth, kMostWritesBehind);
  const size_t blocks = gathers ? kGatheredBlocksPerFile * (files + 1) : files + behind;
  const size_t request = request_within(bytes / blocks, tuning_.stream.request_bytes);
  const size_t fitting = std::max(bytes / request, files);
  return {request, gathers ? fitting : std::min(fitting, blocks)};
}

io::Shape Buffering::scattered(size_t bytes) const {
  const size_t depth =
      std::clamp<size_t>(bytes / page_bytes_ / 2, 1, depth_.value_or(tuning_.scattered_depth));
  return {request_within(bytes / depth, tuning_.stream.request_bytes), depth};
}

size_t Buffering::gap_bytes() const {
  return gap_bytes_.value_or(textbook_ ? 0 : tuning_.gap_bytes);
}

size_t Buffering::good_stream_bytes() const {
  if (textbook_) return page_bytes_;
  return frame_bytes_ + kDoubleBuffering * std::max(page_bytes_, request_bytes_.value_or(
                                                                     tuning_.good_request_bytes));
}

// For runs that are each about as long as the memory. The last pass reads them all. Each before it
// reads and writes them, but the first merges only as many as leave a power of the fan-in.
double Buffering::merging_seconds(size_t runs, size_t fan_in, size_t bytes) const {
  const auto count = static_cast<double>(runs);
  const auto fan = static_cast<double>(fan_in);
  double earlier_passes = 0;
  for (double left = fan; left < count; left *= fan) {
    earlier_passes += std::min(1.0, (count - left) * fan / (fan - 1) / count);
  }
  const io::DeviceModel device(device_);
  const double run_bytes = count * static_cast<double>(bytes);
  const auto [shape, jumps] = device.interleave(run_bytes, one_of_many(bytes, fan_in), fan_in);
  const double reading = device.seconds(io::Op::kRead, run_bytes, shape, jumps,
                                        io::jumps_in_flight(run_bytes, shape, jumps));
  const double writing = run_bytes / device.bytes_per_second(io::Op::kWrite);
  const double computing =
      run_bytes / kCoreBytesPerSecond +
      run_bytes / static_cast<double>(shape.request_bytes) * request_cpu_seconds_;
  return std::hypot(reading, computing) + earlier_passes * std::hypot(reading + writing, computing);
}

size_t Buffering::fan(size_t needed, size_t bytes) const {
  const size_t most = std::max<size_t>(bytes / least_stream_bytes(), 2);
  if (textbook_) return most;
  size_t best = 2;
  double least_seconds = std::numeric_limits<double>::infinity();
  for (size_t fan_in = std::clamp<size_t>(needed, 2, most); fan_in >= 2;
       fan_in -= fan_in / kFanSteps + 1) {
    const double seconds = merging_seconds(needed, fan_in, bytes);
    if (seconds >= least_seconds) continue;
    best = fan_in;
    least_seconds = seconds;
  }
  return best;
}

size_t Buffering::cached_parts(double table_bytes, size_t bytes) const {
  if (!waits_for_processor()) return 1;
  const size_t affordable =
      std::min(bytes / request_bytes_.value_or(tuning_.good_request_bytes), kMostCachedParts);
  return std::max<size_t>(
      std::min<size_t>(std::ceil(table_bytes / cached_table_bytes_), affordable), 1);
}

Capacity Buffering::capacity(size_t bytes, const TableInfo& info, double overhead_bytes) const {
  if (!textbook_) return capacity_with_index(bytes, info, overhead_bytes);
  const size_t pages = bytes / info.layout.page_bytes;
  const size_t headroom = kTextbookHeadroomBytes / 4 / threads_;
  return capacity_for(std::min(static_cast<double>(pages) * info.rows_per_page(),
                               rows_within(bytes + headroom, info, overhead_bytes)),
                      info);
}

Capacity Buffering::capacity_with_index(size_t bytes, const TableInfo& info,
                                        double overhead_bytes) const {
  return capacity_for(rows_within(bytes, info, overhead_bytes), info);
}

}  // namespace joinbench::joins
