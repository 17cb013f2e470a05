#include "joins/hash/pass_plan.h"

#include <cmath>

#include "joins/cost/cheapest.h"
#include "joins/parts/join_table.h"
#include "joins/parts/lanes.h"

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

// Even a table that is believed to fit needs somewhere to overflow to, which gets half of a
// stream's memory. More files than this would slow the joins that overflow only a little.
constexpr size_t kStandbyParts = 32;
constexpr size_t kMostStandbyPartitions = 16;

// Stages are larger than a page, and so take their table's lock less often, as far as that costs
// one part in the first many of the memory. Beyond the second many, fewer threads spill instead.
constexpr size_t kAmpleStagingParts = 64;
constexpr size_t kMostStagingParts = 12;
constexpr size_t kMostStageBytes = 32 * io::kKiB;
// Frames are larger than the least as far as that costs one part in this many.
constexpr size_t kAmpleFrameParts = 32;

// A drive that outruns a core is an SSD, which writes wear and whose write cache they fill. There a
// plan may take this much longer if it spares a level of partitioning, and so much again if it
// makes room for hot keys.
constexpr double kForWear = 1.25;

}  // namespace

double table_bytes(const TableInfo& build) {
  return static_cast<double>(build.row_bytes) +
         static_cast<double>(build.rows) * JoinTable::overhead_bytes(build);
}

PassMemory::PassMemory(const Plan& plan, size_t memory_bytes, size_t threads,
                       const TableInfo& build, Skew skew)
    : plan_(plan),
      buffering_(plan.buffering),
      sizes_requests_(!buffering_.textbook() && !plan.algorithm.pages_on_demand()),
      build_(build),
      build_rows_(static_cast<double>(std::max<uint64_t>(build.rows, 1))),
      skew_(std::move(skew)),
      threads_(threads),
      memory_bytes_(io::round_down(memory_bytes, io::kAlignment)),
      read_shape_(threads > 1 ? buffering_.shared_stream(memory_bytes_)
                              : buffering_.stream(memory_bytes_)),
      beside_reader_bytes_(memory_bytes_ - buffering_.charge(read_shape_.bytes())),
      // The table keeps a page for rows, and three for its index and for a row of any size.
      most_writer_bytes_(beside_reader_bytes_ - buffering_.page_bytes() -
                         buffering_.charge(3 * buffering_.page_bytes())),
      in_memory_(sure_capacity(all_resident())),
      partition_rows_(safe_fill(in_memory_.rows, kPartitionDeviations)) {}

size_t PassMemory::partitions_to_fit() const {
  return static_cast<size_t>(std::ceil(build_rows_ / partition_rows_));
}

size_t PassMemory::partitions_to_cache_overflow() const {
  return partitions_to_cache(1 - static_cast<double>(in_memory_.rows) / build_rows_);
}

// Their buffers are taken from R0, so they get no more than a quarter of it.
size_t PassMemory::partitions_to_cache(double share) const {
  return buffering_.cached_parts(share * table_bytes(build_), beside_reader_bytes_ / 4);
}

// With W bytes of buffers for B files, a file is visited for every W / B bytes that spill, and each
// visit costs as much as moving V bytes. But R0 loses W bytes, so the share W / R more of both
// inputs is written and read back. For each byte of input that is B V / W + 2 W / R, which is least
// at W = sqrt(B R V / 2).
// That leaves out further passes, and how a drive's cache is shared among the files.
size_t PassMemory::writer_bytes(size_t partitions) const {
  const size_t least = std::min((partitions + 2) * buffering_.page_bytes(), most_writer_bytes_);
  const auto possible = [&](double bytes) {
    return std::clamp(static_cast<size_t>(bytes), least, most_writer_bytes_);
  };
  if (const auto share = plan_.options.buffer_share)
    return possible(*share * static_cast<double>(memory_bytes_));
  if (!sizes_requests_) return least;
  const double build_bytes = static_cast<double>(build_.row_bytes);
  const double by_formula = std::sqrt(static_cast<double>(partitions) * build_bytes *
                                      buffering_.tuning().write_break_even_bytes / 2);
  return cheapest(possible(by_formula), least, most_writer_bytes_,
                  [&](size_t bytes) { return spilling_seconds(beside_writer(partitions, bytes)); });
}

// For writing and reading back, at every level, if the later passes are like this one.
double PassMemory::spilling_seconds(const PassPlan& plan) const {
  const double resident_rows = plan.expected_share * build_rows_;
  const auto partitions = static_cast<double>(plan.partitions);
  double times = 0;
  if (plan.partitions == 1) {
    const double passes =
        std::max(0.0, build_rows_ - partition_rows_) / std::max(resident_rows, 1.0);
    times = std::max(1 - plan.expected_share, (passes + 1) * (1 - plan.expected_share) / 2);
  } else {
    for (double rows = build_rows_, share = 1; times == 0 || rows > partition_rows_;
         rows = (rows - resident_rows) / partitions) {
      // The last pass has few files, and so nearly all of the memory for R0.
      const bool last = times > 0 && rows < partitions * partition_rows_;
      share *= 1 - (last ? std::max(resident_rows, partition_rows_ / 2) : resident_rows) / rows;
      times += share;
      if (share <= 0) break;
    }
  }
  // The probe rows of hot keys come to no level.
  const double probe_bytes = bytes_in(plan_.seen(plan_.larger()));
  const double probe_share =
      probe_bytes / std::max(1.0, probe_bytes + bytes_in(plan_.seen(plan_.smaller())));
  times *= 1 - probe_share * skew_.share_of(resident_rows);
  Estimate estimate(plan_);
  estimate.step()
      .on(plan.spilling_threads)
      .read_and_write(bytes_in(build_), plan.read_shape, bytes_in(build_), plan.write_shape,
                      plan.partitions)
      .compute(estimate.scan_seconds(build_) + estimate.spill_seconds(build_));
  return times * estimate.total().seconds;
}

double PassMemory::allowance_for_skew() const {
  const bool is_strong = skew_.share_of(static_cast<double>(in_memory_.rows)) > 0.25;
  return is_strong && buffering_.waits_for_processor() ? kForWear : 1;
}

size_t PassMemory::most_partitions() const {
  return std::max<size_t>(most_writer_bytes_ / buffering_.least_stream_bytes(), 2);
}

PassPlan PassMemory::near(size_t wanted, size_t for_cache, Split split) const {
  const auto plan_for = [&](size_t partitions) { return (this->*split)(partitions); };
  wanted = std::min(wanted, most_partitions());
  if (!sizes_requests_) return plan_for(wanted);
  const size_t most = std::min(std::max(wanted, partitions_to_fit()), most_partitions());
  return plan_for(cheapest(wanted, std::max<size_t>(for_cache, 2), most, [&](size_t partitions) {
    const PassPlan plan = plan_for(partitions);
    const bool wears = !partitions_fit(plan) && buffering_.waits_for_processor();
    return (wears ? kForWear * allowance_for_skew() : 1) * spilling_seconds(plan);
  }));
}

// The stages and the frames come on top of `bytes`, as far as there is room.
PassPlan PassMemory::with_writer(size_t partitions, size_t bytes) const {
  const size_t page_bytes = buffering_.page_bytes();
  PassPlan plan{read_shape_, {}, partitions};
  const size_t least_frame_bytes = buffering_.frame_within(0);
  const size_t room = std::min(memory_bytes_ / kMostStagingParts,
                               io::minus_or_zero(most_writer_bytes_, partitions * page_bytes));
  plan.spilling_threads =
      std::clamp<size_t>(room / (partitions * (page_bytes + least_frame_bytes)), 1, threads_);
  const size_t streams = plan.spilling_threads * partitions;
  if (plan.spilling_threads > 1) {
    const size_t ample = std::min({room / streams - least_frame_bytes,
                                   memory_bytes_ / kAmpleStagingParts / streams, kMostStageBytes});
    plan.stage_bytes = std::max<size_t>(io::round_down(ample, page_bytes), page_bytes);
  }
  plan.frame_bytes = buffering_.frame_within(
      std::min(room / streams - plan.stage_bytes, memory_bytes_ / kAmpleFrameParts / streams));
  plan.write_shape =
      buffering_.fan_out(std::min(bytes, most_writer_bytes_ - plan.staging_bytes()), partitions);
  return plan;
}

Capacity PassMemory::sure_capacity(const PassPlan& plan) const {
  return LanePlan(plan.table, build_, plan.spilling_threads).sure;
}

size_t PassMemory::most_standby_partitions() const {
  const double break_even_bytes = sizes_requests_ ? buffering_.tuning().write_break_even_bytes : 0;
  const size_t each_bytes =
      std::max(static_cast<size_t>(break_even_bytes), threads_ * buffering_.least_stream_bytes());
  return std::clamp<size_t>(memory_bytes_ / kStandbyParts / each_bytes, 1, kMostStandbyPartitions);
}

PassPlan PassMemory::all_resident(size_t partitions) const {
  PassPlan plan = with_writer(partitions, memory_bytes_ / kStandbyParts);
  const size_t buffers = buffering_.charge(plan.write_bytes()) + plan.staging_bytes();
  plan.table = buffering_.capacity_with_index(beside_reader_bytes_ - buffers, build_,
                                              JoinTable::overhead_bytes(build_));
  plan.first_share = plan.expected_share = 1;
  return plan;
}

PassPlan PassMemory::partly_resident(size_t partitions) const {
  return beside_writer(partitions, writer_bytes(partitions));
}

PassPlan PassMemory::beside_writer(size_t partitions, size_t bytes) const {
  return with_table(with_writer(partitions, bytes));
}

PassPlan PassMemory::with_table(PassPlan plan) const {
  const size_t buffers = plan.write_bytes() + plan.staging_bytes();
  plan.table = buffering_.capacity_with_index(beside_reader_bytes_ - buffers, build_,
                                              JoinTable::overhead_bytes(build_));
  const double resident_rows = safe_fill(sure_capacity(plan).rows, kResidentDeviations);
  plan.first_share = plan.expected_share = std::min(1.0, resident_rows / build_rows_);
  return plan;
}

PassPlan PassMemory::hedged(const PassPlan& plan) const {
  constexpr size_t kWriterParts = 8;
  constexpr double kNextToNothing = 1.03;
  if (!sizes_requests_ || plan_.options.buffer_share) return plan;
  const double most_seconds =
      std::max(kNextToNothing, allowance_for_skew()) * spilling_seconds(plan);
  for (size_t bytes = memory_bytes_ / kWriterParts; bytes < plan.write_bytes();
       bytes += bytes / 8) {
    const PassPlan leaner = beside_writer(plan.partitions, bytes);
    if (spilling_seconds(leaner) <= most_seconds) return leaner;
  }
  return plan;
}

// A writer for each thread saves about a quarter of the pass's processor time, which the estimate
// does not know. It is worth a little more spill, but only where the device outruns a core.
PassPlan PassMemory::plan_by(PassPlanner planner) const {
  constexpr double kMostDearer = 1.05;
  constexpr double kLeastRequestShare = 0.45;
  const PassPlan shared = planner(*this);
  if (!shared.shares_writer() || shared.expected_share == 1 || !sizes_requests_ ||
      plan_.options.buffer_share || !buffering_.waits_for_processor())
    return shared;

  PassPlan own = shared;
  own.stage_bytes = 0;
  const size_t each_bytes = (most_writer_bytes_ - own.staging_bytes()) / own.writers();
  own.write_shape =
      buffering_.fan_out(std::min(shared.write_bytes(), each_bytes), shared.partitions);
  if (own.write_shape.bytes() > each_bytes ||
      static_cast<double>(own.write_shape.request_bytes) <
          kLeastRequestShare * static_cast<double>(shared.write_shape.request_bytes))
    return shared;
  if (shared.first_share > 0) own = with_table(own);
  if (shared.first_share == 1) own.first_share = 1;
  const bool pays = spilling_seconds(own) <= kMostDearer * spilling_seconds(shared);
  return pays && partitions_fit(own) == partitions_fit(shared) ? own : shared;
}

PassPlan PassMemory::none_resident(size_t partitions) const {
  return with_writer(partitions, most_writer_bytes_);
}

bool PassMemory::partitions_fit(const PassPlan& plan) const {
  return (1 - plan.expected_share) * build_rows_ <=
         static_cast<double>(plan.partitions) * partition_rows_;
}

}  // namespace joinbench::joins
