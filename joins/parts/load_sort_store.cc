#include "joins/parts/load_sort_store.h"

#include <bit>
#include <vector>

#include "joins/parts/lanes.h"
#include "joins/parts/row_sorter.h"
#include "joins/parts/row_store.h"
#include "joins/parts/run_writer.h"

namespace joinbench::joins {
namespace {

// Keys that cut rows into ranges of about equal size, found from a sample.
class Splitters {
 public:
  // For `ranges` ranges of the store's rows, of which there must be some. It keeps copies.
  Splitters(const RowStore& store, size_t ranges);

  // Sets the range of each row. Equal keys are in one range, and a later range has greater keys.
  void find_ranges(Batch rows, uint64_t* ranges) const;

 private:
  Layout layout_;
  std::vector<uint64_t> words_;  // filled up to a power of two with the highest word
  std::vector<RowKey> keys_;
  std::vector<std::byte> key_bytes_;
};

// The sizes of the ranges then vary by about a quarter.
constexpr size_t kSamplesPerRange = 16;
// The copies are outside the budget. The front of a key cuts as validly as all of it.
constexpr size_t kMostKeyBytes = 128;

// From the front of each lane, since variable rows can only be walked.
std::vector<RowKey> sample(const RowStore& store, size_t wanted) {
  const Layout layout = store.layout();
  const double share = static_cast<double>(wanted) / static_cast<double>(store.rows());
  std::vector<RowKey> keys;
  double due = 1;
  for (const RowStore::Lane& lane : store.lanes()) {
    due += share * static_cast<double>(lane.rows());
    Row row = lane.front();
    for (size_t taken = 0; taken < lane.rows() && due >= 1; ++taken, --due) {
      keys.push_back(RowKey::of(layout, row));
      row += layout.stride(row);
    }
  }
  return keys;
}

Splitters::Splitters(const RowStore& store, size_t ranges)
    : layout_(store.layout()), words_(std::bit_ceil(ranges), ~uint64_t{0}) {
  std::vector<RowKey> sorted = sample(store, ranges * kSamplesPerRange);
  std::sort(sorted.begin(), sorted.end());
  if (!layout_.fixed()) key_bytes_.reserve(ranges * kMostKeyBytes);
  for (size_t range = 1; range < ranges; ++range) {
    const RowKey& key = sorted[range * sorted.size() / ranges];
    const Bytes kept = key.bytes.first(std::min(key.bytes.size(), kMostKeyBytes));
    key_bytes_.insert(key_bytes_.end(), kept.begin(), kept.end());
    keys_.push_back({key.word, Bytes(key_bytes_).last(kept.size())});
    words_[range - 1] = key.word;
  }
}

void Splitters::find_ranges(Batch rows, uint64_t* ranges) const {
  if (!layout_.fixed()) {
    for (size_t i = 0; i < rows.size(); ++i) {
      ranges[i] = std::lower_bound(keys_.begin(), keys_.end(), RowKey::of(layout_, rows[i])) -
                  keys_.begin();
    }
    return;
  }
  // A few searches take each step together, so that none waits for its own last one; and without a
  // branch, since each would be a coin toss.
  constexpr size_t kTogether = 4;
  constexpr size_t kAheadRows = 32;
  const uint64_t* splitters = words_.data();
  const size_t first_half = words_.size() / 2;
  const size_t ahead_bytes = kAheadRows * layout_.fixed_bytes;
  for (size_t first = 0; first < rows.size(); first += kTogether) {
    const auto place = [&](size_t i) { return std::min(first + i, rows.size() - 1); };
    uint64_t words[kTogether];
    size_t found[kTogether] = {};
#pragma GCC unroll 4
    for (size_t i = 0; i < kTogether; ++i) {
      __builtin_prefetch(rows[place(i)] + ahead_bytes);
      words[i] = key_word(rows[place(i)]);
    }
    for (size_t half = first_half; half > 0; half /= 2) {
      const uint64_t* middles = &splitters[half - 1];
#pragma GCC unroll 4
      for (size_t i = 0; i < kTogether; ++i) {
        found[i] += half & -static_cast<uint64_t>(middles[found[i]] < words[i]);
      }
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < kTogether; ++i) {
      ranges[place(i)] = found[i];
    }
  }
}

// The stages get one part in this many of the memory. A range should fit its stage, and ends in a
// page that is half empty, so it should not be too small either.
constexpr size_t kStagingParts = 16;
constexpr size_t kLeastStagePages = 16;
constexpr size_t kMostStageBytes = 64 * io::kMiB;
constexpr double kRangeFill = 0.65;
constexpr size_t kMostRanges = 4096;
// A range that fits the core's own cache is sorted and copied without a miss.
constexpr size_t kCachedRangeBytes = 512 * io::kKiB;
// The splitters of one load serve the next, until a range is this many times too large.
constexpr size_t kMostImbalance = 3;

size_t threads_for(const Buffering& buffering, size_t memory_bytes, size_t most_threads) {
  if (buffering.textbook()) return 1;
  return std::clamp<size_t>(
      memory_bytes / kStagingParts / (kLeastStagePages * buffering.page_bytes()), 1, most_threads);
}

size_t stage_bytes_for(const Buffering& buffering, size_t memory_bytes, size_t threads) {
  const size_t enough = std::max(kCachedRangeBytes, memory_bytes / kMostRanges);
  const size_t bytes =
      std::min({memory_bytes / kStagingParts / threads, 2 * enough, kMostStageBytes});
  return std::max<size_t>(io::round_down(bytes, buffering.page_bytes()),
                          kLeastStagePages * buffering.page_bytes());
}

size_t ranges_for(size_t bytes, size_t stage_bytes) {
  if (stage_bytes == 0) return 1;
  const double range_bytes =
      std::min<double>(kRangeFill * static_cast<double>(stage_bytes), kCachedRangeBytes);
  return std::min(static_cast<size_t>(static_cast<double>(bytes) / range_bytes) + 1, kMostRanges);
}

class LoadSortStore {
 public:
  // `scan` is the one that the threads share, if they do.
  LoadSortStore(Worker& worker, const LoadPlan& plan, const Relation& source, SharedScan* scan,
                bool fences)
      : plan_(plan),
        source_(source),
        lanes_(plan.runs.capacity, source.info, source.max_rows, plan.threads),
        slots_(lanes_.lanes * lanes_.each.rows),
        writer_(worker, lanes_.threads, source.info, plan.runs.shape, fences),
        store_(worker.memory, source.info.layout, lanes_.each, lanes_.lanes,
               2 * slots_ * sizeof(uint64_t), RowStore::Reach::kWide),
        entries_(reinterpret_cast<uint64_t*>(store_.index().data()), slots_),
        scratch_(entries_.data() + slots_, slots_),
        sorter_(store_),
        load_(store_, scan),
        counts_(worker.memory.allocate(plan.counts_bytes)) {}

  size_t threads() const { return lanes_.threads; }

  // Each of those threads calls it with its own rows.
  void form_runs(Worker& thread, TeamMember member, RowSource& own_rows) {
    RunWriter::Port port(writer_, thread, plan_.stage_bytes);
    for (Cursor rows(own_rows); more_;) {
      load_.fill(rows);
      member.alone([&] { start_run(); });
      if (rows_ == 0) return;
      if (member.size > 1) distribute(member);
      for (size_t range = next_range_++; range < ranges_; range = next_range_++) {
        EntryRows sorted(sorter_, sort(range));
        port.write(range, sorted);
      }
      member.alone([&] { end_run(); });
    }
  }

  Runs finish() { return writer_.finish(); }

 private:
  std::span<uint64_t> counts_of(size_t rank) const {
    return counts_.as<uint64_t>().subspan(rank * plan_.most_ranges, ranges_);
  }
  void start_run();
  void distribute(TeamMember member);
  void note_ranges(const RowStore::Lane& lane, std::span<uint64_t> entries) const;
  void lay_out_ranges(size_t threads);
  std::span<const uint64_t> sort(size_t range);
  void end_run();

  const LoadPlan& plan_;
  const Relation& source_;
  LanePlan lanes_;
  size_t slots_;
  RunWriter writer_;
  RowStore store_;
  std::span<uint64_t> entries_;  // range after range
  std::span<uint64_t> scratch_;  // at first lane after lane, each entry with its range
  EntrySorter sorter_;
  SharedLoad load_;
  io::Buffer counts_;  // by thread and range: first of its rows, then where the next one goes
  std::optional<Splitters> splitters_;
  size_t ranges_ = 1;
  std::vector<uint64_t> range_starts_;
  size_t rows_ = 0;
  bool more_ = true;
  std::atomic<size_t> next_lane_{0};
  std::atomic<size_t> next_range_{0};
};

void LoadSortStore::start_run() {
  rows_ = store_.rows();
  if (rows_ == 0) return;
  const uint64_t bytes = source_.info.with_rows(rows_).bytes();
  const size_t wanted_ranges = std::min(ranges_for(bytes, plan_.stage_bytes), plan_.most_ranges);
  if (threads() > 1 && (!splitters_ || 2 * wanted_ranges < ranges_)) {
    ranges_ = wanted_ranges;
    splitters_.emplace(store_, ranges_);
  }
  writer_.start_run(bytes, ranges_);
  next_lane_ = next_range_ = 0;
}

void LoadSortStore::distribute(TeamMember member) {
  const std::span<uint64_t> counts = counts_of(member.rank);
  std::fill(counts.begin(), counts.end(), 0);
  const unsigned shift = sorter_.key_shift();
  std::vector<std::span<const uint64_t>> counted;
  for (size_t lane = next_lane_++; lane < lanes_.lanes; lane = next_lane_++) {
    const std::span<uint64_t> entries =
        scratch_.subspan(lane * lanes_.each.rows, store_.lane(lane).rows());
    note_ranges(store_.lane(lane), entries);
    for (const uint64_t entry : entries) {
      ++counts[entry >> shift];
    }
    counted.emplace_back(entries);
  }
  member.alone([&] { lay_out_ranges(member.size); });
  for (const std::span<const uint64_t> entries : counted) {
    for (const uint64_t entry : entries) {
      entries_[counts[entry >> shift]++] = entry;
    }
  }
  member.meet();
}

void LoadSortStore::note_ranges(const RowStore::Lane& lane, std::span<uint64_t> entries) const {
  const Layout layout = store_.layout();
  const unsigned shift = sorter_.key_shift();
  for (Row next = lane.front(); !entries.empty();) {
    Row rows[kBatchRows];
    const size_t count = std::min(entries.size(), kBatchRows);
    for (size_t i = 0; i < count; ++i) {
      rows[i] = std::exchange(next, next + layout.stride(next));
    }
    splitters_->find_ranges({rows, count}, entries.data());
    for (size_t i = 0; i < count; ++i) {
      entries[i] = entries[i] << shift | store_.wide_reference(rows[i]);
    }
    entries = entries.subspan(count);
  }
}

void LoadSortStore::lay_out_ranges(size_t threads) {
  range_starts_.assign(1, 0);
  for (size_t range = 0; range < ranges_; ++range) {
    uint64_t end = range_starts_.back();
    for (size_t rank = 0; rank < threads; ++rank) {
      const uint64_t count = std::exchange(counts_of(rank)[range], end);
      end += count;
    }
    if ((end - range_starts_.back()) * ranges_ > kMostImbalance * rows_) splitters_.reset();
    range_starts_.push_back(end);
  }
}

std::span<const uint64_t> LoadSortStore::sort(size_t range) {
  if (threads() == 1) return sorter_.sort_lane(store_.lane(), entries_, scratch_);
  const size_t start = range_starts_[range];
  const size_t count = range_starts_[range + 1] - start;
  sorter_.sort(entries_.subspan(start, count), scratch_.subspan(start, count));
  return entries_.subspan(start, count);
}

void LoadSortStore::end_run() {
  writer_.end_run();
  more_ = load_.more();
  load_.clear();
}

}  // namespace

LoadPlan::LoadPlan(const Buffering& buffering, size_t memory_bytes, const TableInfo& info,
                   size_t most_threads)
    : threads(threads_for(buffering, memory_bytes, most_threads)),
      stage_bytes(threads > 1 ? stage_bytes_for(buffering, memory_bytes, threads) : 0),
      most_ranges(ranges_for(memory_bytes, stage_bytes)),
      counts_bytes(
          threads > 1 ? io::round_up(threads * most_ranges * sizeof(uint64_t), io::kAlignment) : 0),
      runs(buffering, memory_bytes - threads * stage_bytes - counts_bytes, info,
           RunFormation::kLoadSortStore) {}

Runs load_sort_store(Worker& worker, const LoadPlan& plan, const Relation& source, bool fences) {
  SharedScan scan(worker, plan.runs.shape, SharedScan::Takers::kCompute);
  LoadSortStore loads(worker, plan, source, &scan, fences);
  scan.append(source);
  worker.fork(loads.threads(), [&](Worker& thread, TeamMember member) {
    MorselScan rows(thread, scan, source);
    loads.form_runs(thread, member, rows);
  });
  return loads.finish();
}

Runs load_sort_store(Worker& worker, const RunPlan& plan, RowSource& rows, const Relation& source,
                     bool fences) {
  const LoadPlan alone(plan);
  LoadSortStore loads(worker, alone, source, nullptr, fences);
  loads.form_runs(worker, {}, rows);
  return loads.finish();
}

}  // namespace joinbench::joins
