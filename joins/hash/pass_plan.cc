#include "joins/hash/pass_plan.h"

#include <cmath>

#include "joins/parts/join_table.h"

namespace joinbench::joins {
namespace {

// The rows that a share of hash values should be expected to hold, so that chance does not make it
// overflow. Destaging a few rows costs far less than partitioning a file again.
constexpr double kResidentDeviations = 1;
constexpr double kPartitionDeviations = 3;

double safe_fill(size_t capacity_rows, double deviations) {
  const auto rows = static_cast<double>(capacity_rows);
  return std::max(rows / 2, rows - deviations * std::sqrt(rows));
}

// Even a table that is believed to fit needs somewhere to overflow to: one file, with half of a
// stream's memory.
io::Shape standby_writer(const Buffering& buffering, size_t memory_bytes) {
  constexpr double kStandbyShare = 1.0 / 32;
  return buffering.fan_out(static_cast<size_t>(kStandbyShare * static_cast<double>(memory_bytes)),
                           1);
}

}  // namespace

double table_bytes(const TableInfo& build) {
  return static_cast<double>(build.row_bytes) +
         static_cast<double>(build.rows) * JoinTable::overhead_bytes(build);
}

Capacity in_memory_capacity(const Buffering& buffering, size_t memory_bytes,
                            const TableInfo& build) {
  const size_t buffers =
      buffering.stream(memory_bytes).bytes() + standby_writer(buffering, memory_bytes).bytes();
  return buffering.capacity_with_index(memory_bytes - buffering.charge(buffers), build,
                                       JoinTable::overhead_bytes(build));
}

PassMemory::PassMemory(const Buffering& buffering, size_t memory_bytes, size_t threads,
                       const TableInfo& build)
    : buffering_(buffering),
      build_(build),
      build_rows_(static_cast<double>(std::max<uint64_t>(build.rows, 1))),
      threads_(threads),
      joined_at_once_(buffering.shares_scans() ? 1 : threads),
      memory_bytes_(io::round_down(memory_bytes / threads, io::kAlignment) -
                    (threads > 1 ? io::kAlignment : 0)),  // lost in sharing out
      read_shape_(buffering.stream(memory_bytes_)),
      beside_reader_bytes_(memory_bytes_ - buffering.charge(read_shape_.bytes())),
      // The table keeps a page for rows, and three for its index and for a row of any size.
      most_writer_bytes_(beside_reader_bytes_ - buffering.page_bytes() -
                         buffering.charge(3 * buffering.page_bytes())),
      table_(in_memory_capacity(buffering, memory_bytes_, build)),
      partition_rows_(safe_fill(table_.rows, kPartitionDeviations) * static_cast<double>(threads) /
                      static_cast<double>(joined_at_once_)) {}

size_t PassMemory::partitions_to_fit() const {
  return static_cast<size_t>(std::ceil(build_rows_ / partition_rows_));
}

size_t PassMemory::partitions_to_cache_overflow() const {
  return partitions_to_cache(1 - static_cast<double>(table_.rows * threads_) / build_rows_);
}

// Their buffers are taken from R0, so they get no more than a quarter of it.
size_t PassMemory::partitions_to_cache(double share) const {
  return buffering_.cached_parts(share * table_bytes(build_), beside_reader_bytes_ / 4);
}

// With W bytes of buffers for B files, a file is visited for every W / B bytes that spill, and each
// visit costs as much as moving V bytes. But R0 loses W bytes, so the share W / R more of both
// inputs is written and read back. For each byte of input that is B V / W + 2 W / R, which is least
// at W = sqrt(B R V / 2).
size_t PassMemory::writer_bytes(size_t partitions) const {
  const double build_bytes = static_cast<double>(build_.row_bytes) / static_cast<double>(threads_);
  const double best = std::sqrt(static_cast<double>(partitions) * build_bytes *
                                buffering_.tuning().write_break_even_bytes / 2);
  const size_t least = (partitions + 2) * buffering_.page_bytes();
  return std::min(std::max(static_cast<size_t>(best), least), most_writer_bytes_);
}

PassPlan PassMemory::all_resident() const {
  return {read_shape_, standby_writer(buffering_, memory_bytes_), 1, table_, 1, 1};
}

PassPlan PassMemory::partly_resident(size_t partitions) const {
  const io::Shape write_shape = buffering_.fan_out(writer_bytes(partitions), partitions);
  const Capacity lane = buffering_.capacity_with_index(beside_reader_bytes_ - write_shape.bytes(),
                                                       build_, JoinTable::overhead_bytes(build_));
  const double resident_rows =
      safe_fill(lane.rows, kResidentDeviations) * static_cast<double>(threads_);
  const double share = std::min(1.0, resident_rows / build_rows_);
  return {read_shape_, write_shape, partitions, lane, share, share};
}

PassPlan PassMemory::none_resident(size_t partitions) const {
  return {read_shape_, buffering_.fan_out(most_writer_bytes_, partitions), partitions, {}, 0, 0};
}

bool PassMemory::partitions_fit(const PassPlan& plan) const {
  return (1 - plan.expected_share) * build_rows_ <=
         static_cast<double>(plan.partitions) * partition_rows_;
}

}  // namespace joinbench::joins
