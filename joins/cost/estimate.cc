#include "joins/cost/estimate.h"

#include <cmath>

namespace joinbench::joins {
namespace {

// The share of the lesser of I/O and processing that finite buffers fail to hide.
constexpr double kUnhiddenShare = 0.5;
// A miss brings its cache line and, on current processors, the one beside it.
constexpr double kBytesPerMiss = 128;
// A row passes the lowest six levels of a large heap, and is itself fetched and replaced.
constexpr double kMissesPerHeapRow = 8;
// Of the requests whose latency the probe measures.
constexpr double kPageBytes = io::kAlignment;

// Each time that a row of variable length is walked, copied or summed, branches on it go astray.
double length_seconds(const CpuProfile& cpu, const TableInfo& info) {
  return info.layout.fixed() ? 0 : 2 * cpu.probe_row;
}

// Of visits at random to `rows` rows like `info`'s, the share that misses the core's own cache. It
// is a half when they are as large as the cache, which the streams go through too.
double missed_share(const CpuProfile& cpu, const TableInfo& info, double rows) {
  const double bytes = rows * (info.mean_row_bytes() + kWordBytes);
  return bytes / (bytes + cpu.own_cache_bytes);
}

// A nested loop over large tables would read more bytes than 64 bits can count.
void add_bytes(uint64_t& total, double bytes) {
  total = static_cast<uint64_t>(std::min(static_cast<double>(total) + bytes, 0x1p62));
}

}  // namespace

void Estimate::Step::move(double bytes, io::Shape shape, double jumps, double rate,
                          double latency_seconds) {
  if (bytes <= 0) return;
  const io::DeviceProfile& device = plan_.spec.device;
  const double requests = std::ceil(bytes / static_cast<double>(shape.request_bytes));
  const double transfer = bytes / rate;
  // Small requests are bound by their latency over the depth, or by the most the device can take.
  const double overhead = std::max(0.0, latency_seconds - kPageBytes / rate);
  double seconds =
      std::max(transfer, (transfer + requests * overhead) / static_cast<double>(shape.depth));
  if (device.seek_bound) {
    seconds += std::min(jumps, requests) * device.seek_seconds();
  } else {
    const double per_request =
        std::max(0.0, 1 / device.random_reads_per_second - kPageBytes / rate);
    seconds = std::max(seconds, std::hypot(transfer, requests * per_request));
  }
  cost_.transfer_seconds += transfer;
  cost_.positioning_seconds += seconds - transfer;
  // One at a time, the kernel's work is part of the latency. A deep queue is refilled in batches.
  if (shape.depth == 1) {
    blocking_seconds_ += seconds;
  } else {
    compute(requests * plan_.spec.cpu.request /
            std::max(1.0, static_cast<double>(shape.depth) / 8));
  }
}

Estimate::Step& Estimate::Step::read(double bytes, io::Shape shape, double jumps) {
  const io::DeviceProfile& device = plan_.spec.device;
  const bool scattered =
      !device.seek_bound && 2 * jumps * static_cast<double>(shape.request_bytes) > bytes;
  move(bytes, shape, jumps, device.sequential_read_bytes_per_second,
       scattered ? device.random_read_seconds : device.sequential_read_seconds);
  add_bytes(cost_.read_bytes, bytes);
  return *this;
}

Estimate::Step& Estimate::Step::write(double bytes, io::Shape shape, double jumps) {
  const io::DeviceProfile& device = plan_.spec.device;
  move(bytes, shape, jumps, device.sequential_write_bytes_per_second,
       device.seek_bound ? device.sequential_read_seconds : device.random_write_seconds);
  add_bytes(cost_.write_bytes, bytes);
  return *this;
}

Estimate::Step& Estimate::Step::read_and_write(double read_bytes, io::Shape read_shape,
                                               double write_bytes, io::Shape write_shape,
                                               size_t files) {
  const double visits = write_bytes / visit_bytes(plan_, write_shape, files);
  const double returns =
      std::min(visits, read_bytes / static_cast<double>(read_shape.request_bytes));
  const bool one_place = files == 1 || plan_.options.spill_layout == io::SpillLayout::kLog;
  write_shape.depth = write_shape.depth - files + 1;
  read(read_bytes, read_shape, returns + 1);
  return write(write_bytes, write_shape,
               one_place ? returns + 1 : visits + static_cast<double>(files));
}

Estimate::Step& Estimate::Step::read_many(double bytes, io::Shape each, size_t streams) {
  const double requests = bytes / static_cast<double>(each.request_bytes);
  const auto count = static_cast<double>(std::max<size_t>(streams, 1));
  // Double-buffered readers keep a few requests in flight between them.
  const size_t depth = each.depth == 1 ? 1 : std::min<size_t>(each.depth * streams, 8);
  return read(bytes, {each.request_bytes, std::max(depth, each.depth)},
              requests * (1 - 1 / count) + count);
}

Estimate::Step& Estimate::Step::sweep(double wanted, double span_bytes, io::Shape shape,
                                      size_t gap_bytes) {
  if (wanted <= 0) return *this;
  const auto page_bytes =
      static_cast<double>(std::min(shape.request_bytes, plan_.buffering.page_bytes()));
  // Gaps are about exponential. These are the share of them above a limit, and the bytes of the
  // rest.
  const double mean_gap = std::max(span_bytes / wanted - page_bytes, 1.0);
  const auto share_above = [&](double limit) { return std::exp(-limit / mean_gap); };
  const auto bytes_below = [&](double limit) {
    return wanted * (mean_gap - (mean_gap + limit) * share_above(limit));
  };

  const double limit = std::min<double>(gap_bytes, shape.request_bytes) + page_bytes / 2;
  const double through = gap_bytes > 0 ? bytes_below(limit) : 0;
  const double bytes = wanted * page_bytes + through;
  const double requests = std::min(
      wanted, wanted * share_above(limit) + bytes / static_cast<double>(shape.request_bytes));
  const io::Shape mean_shape{static_cast<size_t>(bytes / requests) + 1, shape.depth};
  const io::DeviceProfile& device = plan_.spec.device;
  if (!device.seek_bound) return read(bytes, mean_shape, requests);

  // A gap that is not read still passes under the head, unless a seek is quicker.
  const double rate = device.sequential_read_bytes_per_second;
  const double seek_bytes = device.seek_seconds() * rate;
  cost_.positioning_seconds += std::max(0.0, bytes_below(seek_bytes) - through) / rate;
  return read(bytes, mean_shape, 1 + wanted * share_above(seek_bytes));
}

Estimate::Step& Estimate::Step::seek(double jumps) {
  cost_.positioning_seconds += jumps * plan_.spec.device.seek_seconds();
  return *this;
}

Estimate::Step& Estimate::Step::compute(double seconds) {
  cost_.cpu_seconds += seconds / static_cast<double>(plan_.threads);
  return *this;
}

Estimate::Step& Estimate::Step::repeat(double times) {
  times_ = times;
  return *this;
}

Prediction Estimate::total() const {
  Prediction total;
  for (const Step& step : steps_) {
    const Prediction& cost = step.cost_;
    const double device = cost.transfer_seconds + cost.positioning_seconds - step.blocking_seconds_;
    const double overlapped =
        std::max(device, cost.cpu_seconds) + kUnhiddenShare * std::min(device, cost.cpu_seconds);
    total.seconds += step.times_ * (step.blocking_seconds_ + overlapped);
    total.transfer_seconds += step.times_ * cost.transfer_seconds;
    total.positioning_seconds += step.times_ * cost.positioning_seconds;
    total.cpu_seconds += step.times_ * cost.cpu_seconds;
    add_bytes(total.read_bytes, step.times_ * static_cast<double>(cost.read_bytes));
    add_bytes(total.write_bytes, step.times_ * static_cast<double>(cost.write_bytes));
  }
  add_bytes(total.peak_spill_bytes, spill_bytes_);
  return total;
}

double Estimate::scan_seconds(const TableInfo& info) const {
  return rows_in(info) * (cpu_.scan_row + length_seconds(cpu_, info)) +
         bytes_in(info) * cpu_.scan_byte;
}

double Estimate::spill_seconds(const TableInfo& info) const {
  // A buffer that the device has just read is no longer in cache.
  return rows_in(info) * (cpu_.spill_row + length_seconds(cpu_, info)) +
         bytes_in(info) * (cpu_.spill_byte + cpu_.cache_miss / kBytesPerMiss);
}

double Estimate::build_seconds(const TableInfo& info) const {
  return rows_in(info) * (cpu_.build_row + cpu_.cache_miss) + bytes_in(info) * cpu_.spill_byte;
}

double Estimate::probe_seconds(const TableInfo& info, double table_rows) const {
  return rows_in(info) *
         (cpu_.probe_row +
          cpu_.cache_miss * missed_share(cpu_, plan_.seen(plan_.smaller()), table_rows));
}

double Estimate::sort_seconds(const TableInfo& info) const {
  return rows_in(info) * (cpu_.sort_row + 2 * cpu_.cache_miss);
}

double Estimate::heap_seconds(const TableInfo& info, double heap_rows) const {
  const double misses = kMissesPerHeapRow * missed_share(cpu_, info, heap_rows);
  return rows_in(info) * (cpu_.heap_level * std::log2(heap_rows + 2) + misses * cpu_.cache_miss);
}

double Estimate::merge_seconds(const TableInfo& info, double runs) const {
  return rows_in(info) * cpu_.merge_level * (1 + std::log2(std::max(runs, 1.0)));
}

double Estimate::output_seconds() const {
  double row_bytes = plan_.seen(Side::kLeft).mean_row_bytes();
  if (emits_pairs(plan_.spec.kind)) row_bytes += plan_.seen(Side::kRight).mean_row_bytes();
  return expected_output_rows(plan_) *
         (cpu_.output_row + cpu_.cache_miss + length_seconds(cpu_, plan_.seen(Side::kLeft)) +
          row_bytes * cpu_.output_byte);
}

double pages_in(const Plan& plan, uint64_t bytes) {
  return static_cast<double>(bytes) / static_cast<double>(plan.buffering.page_bytes());
}

double input_pages(const Plan& plan) {
  return pages_in(plan, plan.stored(Side::kLeft).bytes() + plan.stored(Side::kRight).bytes());
}

double visit_bytes(const Plan& plan, io::Shape shape, size_t files) {
  const auto request_bytes = static_cast<double>(shape.request_bytes);
  if (!plan.buffering.gathers_writes()) return request_bytes;
  // The fullest file holds twice its even share of the blocks that are not being filled.
  const auto full_blocks = static_cast<double>(shape.depth - files + 1);
  return request_bytes * std::max(1.0, 2 * full_blocks / static_cast<double>(files + 1));
}

double expected_output_rows(const Plan& plan) {
  const Kind kind = plan.spec.kind;
  const double matches = expected_matches(plan.spec);
  const double left = rows_in(plan.seen(Side::kLeft));
  const double right = rows_in(plan.seen(Side::kRight));
  if (is_set_operation(kind)) return kind == Kind::kUnion ? left + right : left;
  double rows = emits_pairs(kind) ? matches : 0;
  if (emits_alone(kind, Side::kLeft, true)) rows += std::min(left, matches);
  if (emits_alone(kind, Side::kLeft, false)) rows += std::max(0.0, left - matches);
  if (emits_alone(kind, Side::kRight, false)) rows += std::max(0.0, right - matches);
  return rows;
}

}  // namespace joinbench::joins
