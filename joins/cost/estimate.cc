#include "joins/cost/estimate.h"

#include <cmath>

#include "io/device_model.h"

namespace joinbench::joins {
namespace {

// What a codec makes of a join's rows, and what that takes.

// For each byte of plain pages.
struct CompressionCost {
  // Of rows like `info`'s, whose payloads come from the plan's inputs.
  CompressionCost(const Plan& plan, Codec codec, const TableInfo& info);

  double stored_share = 1;
  double compress_seconds = 0;
  double decompress_seconds = 0;
};

// Measured on generated rows. What is left of a row's header and key, which are mostly zeros; of
// its payload, beside what LZ4 leaves; and the work on rows that do not shrink, beside the usual.
struct Habits {
  double key_share;
  double payload_share;
  double futile_work;
};
constexpr Habits kLz4{0.85, 1, 0.25};
constexpr Habits kZstd{0.55, 0.85, 0.15};

// Over both inputs, by their sizes.
double lz4_payload_share(const Plan& plan) {
  if (plan.late()) return 1;
  double bytes = 0;
  double shrunk_bytes = 0;
  for (const Side side : {Side::kLeft, Side::kRight}) {
    const auto side_bytes = static_cast<double>(plan.seen(side).row_bytes);
    bytes += side_bytes;
    shrunk_bytes += side_bytes / plan.spec.input(side).compressibility;
  }
  return bytes > 0 ? shrunk_bytes / bytes : 1;
}

CompressionCost::CompressionCost(const Plan& plan, Codec codec, const TableInfo& info) {
  // An input that is in key order is read where it lies.
  if (codec == Codec::kNone || info.sorted) return;
  const bool lz4 = codec == Codec::kLz4;
  const Habits& habits = lz4 ? kLz4 : kZstd;
  const CpuProfile& cpu = plan.spec.cpu;
  compress_seconds = lz4 ? cpu.lz4_compress_byte : cpu.zstd_compress_byte;

  const double key_bytes = info.layout.fixed() ? kWordBytes : kVariableHeaderBytes + kWordBytes;
  const double keys = std::min(1.0, key_bytes / info.mean_row_bytes());
  double payload_share = lz4_payload_share(plan);
  if (payload_share * kLeastShrinking < 1) payload_share *= habits.payload_share;
  const double share = keys * habits.key_share + (1 - keys) * payload_share;
  if (share * kLeastShrinking > 1) {
    compress_seconds *= habits.futile_work;
    return;
  }
  const double least_share = static_cast<double>(info.layout.page_bytes) /
                             static_cast<double>(plan.compression.frame_bytes);
  stored_share = std::max(share, least_share);
  decompress_seconds = lz4 ? cpu.lz4_decompress_byte : cpu.zstd_decompress_byte;
}

// A miss brings its cache line and, on current processors, the one beside it.
constexpr double kBytesPerMiss = 128;
// A row passes the lowest six levels of a large heap, and is itself fetched and replaced.
constexpr double kMissesPerHeapRow = 8;
// A queue deeper than this is refilled in batches, which share the kernel's work.
constexpr double kUnbatchedDepth = 8;

// Each time that a row of variable length is walked, copied or summed, branches on it go astray.
double length_seconds(const CpuProfile& cpu, const TableInfo& info) {
  return info.layout.fixed() ? 0 : 2 * cpu.probe_row;
}

// To copy a byte into memory that is not in cache: a buffer that the device has read, or a table.
double cold_byte_seconds(const CpuProfile& cpu) {
  return cpu.spill_byte + cpu.cache_miss / kBytesPerMiss;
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

// A join's jumps stay within its inputs, and as much again of indexes or spill.
io::DeviceModel device_of(const Plan& plan) {
  return io::DeviceModel(plan.spec.device, 2 * (bytes_in(plan.stored(Side::kLeft)) +
                                                bytes_in(plan.stored(Side::kRight))));
}

double requests_for(double bytes, io::Shape shape) {
  return std::ceil(bytes / static_cast<double>(shape.request_bytes));
}

}  // namespace

Estimate::Step& Estimate::Step::move(io::Op op, double bytes, io::Shape shape, double jumps,
                                     double jump_depth) {
  if (bytes <= 0) return *this;
  const io::DeviceModel device = device_of(plan_);
  const double transfer = bytes / device.bytes_per_second(op);
  const double seconds = device.seconds(op, bytes, shape, jumps, jump_depth);
  cost_.transfer_seconds += transfer;
  cost_.positioning_seconds += seconds - transfer;
  add_bytes(op == io::Op::kRead ? cost_.read_bytes : cost_.write_bytes, bytes);
  double slowdown = 0;
  if (device.slows(op)) {
    slowdown = device.after(HUGE_VAL, 0).seconds(op, bytes, shape, jumps, jump_depth) - seconds;
    slowdown_seconds_ += slowdown;
    burst_bytes_ += bytes;
  }
  // One at a time, the kernel's work is part of the latency.
  if (shape.depth == 1) {
    blocking_seconds_ += seconds;
    blocking_slowdown_seconds_ += slowdown;
    return *this;
  }
  const double batch = std::max(1.0, static_cast<double>(shape.depth) / kUnbatchedDepth);
  return compute(requests_for(bytes, shape) / batch * plan_.spec.cpu.request);
}

Estimate::Step& Estimate::Step::read(double bytes, io::Shape shape, double jumps) {
  cost_.transfer_seconds += device_of(plan_).shallow_read_seconds(bytes, shape);
  return move(io::Op::kRead, bytes, shape, jumps, io::jumps_in_flight(bytes, shape, jumps));
}

Estimate::Step& Estimate::Step::write(double bytes, io::Shape shape, double jumps) {
  return move(io::Op::kWrite, bytes, shape, jumps, io::jumps_in_flight(bytes, shape, jumps));
}

Estimate::Step& Estimate::Step::read_and_write(double read_bytes, io::Shape read_shape,
                                               double write_bytes, io::Shape write_shape,
                                               size_t files) {
  const io::DeviceModel device = device_of(plan_);
  const double each_visit_bytes = visit_bytes(plan_, write_shape, files);
  const double visits = write_bytes / each_visit_bytes;
  const double turns = device.turns_between(std::min(visits, requests_for(read_bytes, read_shape)),
                                            read_bytes, write_bytes);
  const auto streams = static_cast<double>(files);
  const bool one_place = files == 1 || plan_.options.spill_layout == io::SpillLayout::kLog;
  const double between_files =
      one_place ? 0 : device.jumps_between_writers(visits, write_bytes, streams) + streams;
  write_shape.depth = write_shape.depth - files + 1;
  cost_.transfer_seconds += device.mixing_seconds(read_bytes, write_bytes);
  // A drive that gathers writes saves the jump to each file, but not the command.
  if (device.gathers_writes()) {
    cost_.positioning_seconds += visits * plan_.buffering.tuning().write_break_even_bytes /
                                 device.bytes_per_second(io::Op::kWrite);
  }
  const double cleaning = one_place ? 0 : device.cleaning_seconds(write_bytes, each_visit_bytes);
  slowdown_seconds_ += cleaning;
  if (cleaning > 0 && !device.slows(io::Op::kWrite)) burst_bytes_ += write_bytes;
  if (write_bytes <= 0)
    cost_.transfer_seconds += device.shallow_read_seconds(read_bytes, read_shape);
  move(io::Op::kRead, read_bytes, read_shape, turns + 1, 1);
  // A turn to the writer is also a move to one of its files.
  return write(write_bytes, write_shape, std::max(turns + 1, between_files));
}

Estimate::Step& Estimate::Step::read_many(double bytes, io::Shape each, size_t streams) {
  const auto [shape, jumps] = device_of(plan_).interleave(bytes, each, streams);
  return read(bytes, shape, jumps);
}

Estimate::Step& Estimate::Step::read_many_and_write(double bytes, io::Shape each, size_t streams,
                                                    io::Shape write_shape) {
  const io::DeviceModel device = device_of(plan_);
  const double visits =
      std::min(bytes / visit_bytes(plan_, write_shape, 1), requests_for(bytes, each));
  cost_.transfer_seconds += device.mixing_seconds(bytes, bytes);
  return read_many(bytes, each, streams)
      .move(io::Op::kWrite, bytes, write_shape, device.turns_between(visits, bytes, bytes), 1);
}

Estimate::Step& Estimate::Step::read_in_turn(double bytes, io::Shape shape, double turns) {
  return move(io::Op::kRead, bytes, shape, device_of(plan_).jumps_between_readers(turns, bytes, 2),
              1);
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
  const io::DeviceModel device = device_of(plan_);
  const auto depth = static_cast<double>(shape.depth);
  const double rate = device.bytes_per_second(io::Op::kRead);
  const double seek_bytes = device.jump_seconds(io::Op::kRead, depth, 0) * rate;
  if (seek_bytes == 0) return read(bytes, mean_shape, requests);

  // A gap that is not read still passes under the head, unless a seek is quicker.
  cost_.positioning_seconds += std::max(0.0, bytes_below(seek_bytes) - through) / rate;
  return move(io::Op::kRead, bytes, mean_shape, 1 + wanted * share_above(seek_bytes), depth);
}

Estimate::Step& Estimate::Step::seek(double jumps) {
  cost_.positioning_seconds += jumps * device_of(plan_).jump_seconds(io::Op::kRead, 1, 0);
  return *this;
}

Estimate::Step& Estimate::Step::on(size_t threads) {
  threads_ = threads;
  return *this;
}

Estimate::Step& Estimate::Step::compute(double seconds) {
  const double cores = plan_.spec.cpu.cores > 0 ? plan_.spec.cpu.cores : HUGE_VAL;
  cost_.cpu_seconds += seconds / std::min(static_cast<double>(threads_), cores);
  return *this;
}

Estimate::Step& Estimate::Step::repeat(double times) {
  times_ = times;
  return *this;
}

double Estimate::Step::seconds(double slowed_share) const {
  const auto with = [&](double slowdown, double blocking_slowdown) {
    const double blocking = blocking_seconds_ + blocking_slowdown;
    const double device = cost_.transfer_seconds + cost_.positioning_seconds + slowdown - blocking;
    // Buffers are finite, so the two hold each other up, and the more so the nearer they are.
    return blocking + std::hypot(device, cost_.cpu_seconds);
  };
  return times_ *
         std::lerp(with(0, 0), with(slowdown_seconds_, blocking_slowdown_seconds_), slowed_share);
}

Prediction Estimate::total() const {
  Prediction total;
  const std::optional<io::Slowdown>& slowdown = plan_.spec.device.slowdown;
  double burst_left_bytes = slowdown ? slowdown->burst_bytes : 0;
  for (const Step& step : steps_) {
    const Prediction& cost = step.cost_;
    const double wanted_bytes = step.times_ * step.burst_bytes_;
    const double granted_bytes = std::min(wanted_bytes, burst_left_bytes);
    burst_left_bytes -= granted_bytes;
    const double slowed_share = wanted_bytes > 0 ? 1 - granted_bytes / wanted_bytes : 0;
    const double seconds = step.seconds(slowed_share);
    total.seconds += seconds;
    if (slowed_share > 0) total.slowdown_seconds += seconds - step.seconds(0);
    total.transfer_seconds +=
        step.times_ * (cost.transfer_seconds + slowed_share * step.slowdown_seconds_);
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
  return rows_in(info) * (cpu_.spill_row + length_seconds(cpu_, info)) +
         bytes_in(info) * cold_byte_seconds(cpu_);
}

double Estimate::build_seconds(const TableInfo& info) const {
  return rows_in(info) * (cpu_.build_row + cpu_.cache_miss) +
         bytes_in(info) * cold_byte_seconds(cpu_);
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
  // One row of a pair has been waiting in memory, and all of it must be fetched.
  const double misses = std::ceil(plan_.seen(plan_.smaller()).mean_row_bytes() / kBytesPerMiss);
  return expected_output_rows(plan_) *
         (cpu_.output_row + misses * cpu_.cache_miss +
          length_seconds(cpu_, plan_.seen(Side::kLeft)) + row_bytes * cpu_.output_byte);
}

double Estimate::stored_bytes(const TableInfo& info) const {
  return bytes_in(info) * CompressionCost(plan_, codec_, info).stored_share;
}

double Estimate::store_seconds(const TableInfo& info) const {
  return spill_seconds(info) +
         bytes_in(info) * CompressionCost(plan_, codec_, info).compress_seconds;
}

double Estimate::reread_seconds(const TableInfo& info) const {
  return scan_seconds(info) +
         bytes_in(info) * CompressionCost(plan_, codec_, info).decompress_seconds;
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
