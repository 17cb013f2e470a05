// Calibrates the processor's part of the cost model by timing the shared parts on rows in memory.
#include <array>
#include <cmath>
#include <random>
#include <tuple>

#include "io/clock.h"
#include "io/device/machine.h"
#include "io/device/topology.h"
#include "joins/compress/codecs.h"
#include "joins/model/predict.h"
#include "joins/parts/join_table.h"
#include "joins/parts/merger.h"
#include "joins/parts/row_sorter.h"
#include "joins/parts/run_heap.h"
#include "joins/rows/page.h"

namespace joinbench::joins {
namespace {

constexpr size_t kMemoryBytes = 12 * io::kMiB;
constexpr size_t kRows = 140'000;
constexpr Layout kNarrow{16};
constexpr Layout kWide{64};

// The keys below `range` in a scrambled order, made as they are asked for.
class Keys final : public RowSource {
 public:
  Keys(size_t rows, size_t range) : left_(rows), range_(range) {}

  Batch next() override {
    const size_t count = std::min(left_, kBatchRows);
    for (size_t i = 0; i < count; ++i) {
      rows_[i][0] = pick((left_ - i) * 0x9E3779B97F4A7C15U * (left_ - i), range_);
      batch_[i] = reinterpret_cast<Row>(rows_[i].data());
    }
    left_ -= count;
    return {batch_.data(), count};
  }

 private:
  size_t left_;
  size_t range_;
  std::array<std::array<uint64_t, 8>, kBatchRows> rows_{};
  std::array<Row, kBatchRows> batch_{};
};

// The median of three tries, for each of `units`.
template <typename Work>
double seconds_for(size_t units, Work work) {
  std::array<double, 3> tries{};
  for (double& seconds : tries) {
    const double started = io::now_seconds();
    work();
    seconds = io::now_seconds() - started;
  }
  std::sort(tries.begin(), tries.end());
  return tries[1] / static_cast<double>(units);
}

Capacity capacity_of(Layout layout) { return {kRows, kRows * layout.fixed_bytes}; }

double load_seconds(RowStore& store) {
  return seconds_for(kRows, [&] {
    Keys keys(kRows, kRows);
    Cursor rows(keys);
    store.clear();
    store.lane().fill(rows);
  });
}

double output_seconds(Layout layout) {
  Keys keys(kBatchRows, kRows);
  std::vector<Pair> pairs;
  for (const Row row : keys.next()) {
    pairs.push_back({row, row});
  }
  ChecksumSink sink({layout, layout}, 1);
  constexpr size_t kRounds = 1000;
  return seconds_for(kRounds * pairs.size(), [&] {
    for (size_t round = 0; round < kRounds; ++round) {
      sink.consume(0, pairs);
    }
  });
}

void measure_pages(io::MemoryBudget& memory, CpuProfile& cpu) {
  const io::Buffer pages = memory.allocate(kMemoryBytes);
  cpu.scan_byte = seconds_for(pages.size(), [&] {
    for (size_t offset = 0; offset < pages.size(); offset += io::kAlignment) {
      seal_page(pages.bytes().subspan(offset, io::kAlignment), 0);
    }
  });
}

double probe_seconds(const JoinTable& table) {
  ChecksumSink sink({kWide, kWide}, 1);
  Output out(Kind::kInner, sink, 0, nullptr);
  return seconds_for(4 * kRows, [&] {
    Keys keys(4 * kRows, kRows);
    table.probe_and_settle(keys, out);
  });
}

void measure_hashing(io::MemoryBudget& memory, CpuProfile& cpu) {
  {
    JoinTable empty(memory, Side::kLeft, kWide, {1, kWide.fixed_bytes}, 0);
    empty.build();
    cpu.probe_row = probe_seconds(empty);
  }
  double narrow = 0;
  {
    RowStore store(memory, kNarrow, capacity_of(kNarrow), 1, 0);
    narrow = load_seconds(store);
  }
  JoinTable table(memory, Side::kLeft, kWide, capacity_of(kWide), 0);
  const double wide = load_seconds(table.store());
  cpu.spill_byte =
      cpu.scan_byte / 2 + std::max(0.0, wide - narrow) / (kWide.fixed_bytes - kNarrow.fixed_bytes);
  cpu.spill_row = narrow;
  cpu.scan_row = narrow / 4;
  cpu.build_row = narrow + seconds_for(kRows, [&] { table.build(); });

  const double wide_output = output_seconds(kWide);
  const double narrow_output = output_seconds(kNarrow);
  // A probe that matches misses the cache for its bucket and for its row.
  cpu.cache_miss = std::max(0.0, probe_seconds(table) - wide_output - cpu.probe_row) / 2;
  cpu.output_byte =
      std::max(0.0, wide_output - narrow_output) / (2 * (kWide.fixed_bytes - kNarrow.fixed_bytes));
  cpu.output_row = std::max(0.0, narrow_output - 2 * kNarrow.fixed_bytes * cpu.output_byte);
}

void measure_sorting(io::MemoryBudget& memory, CpuProfile& cpu) {
  {
    RowSorter sorter(memory, kWide, capacity_of(kWide));
    Keys keys(kRows, 16 * kRows);
    Cursor rows(keys);
    sorter.rows().fill(rows);
    cpu.sort_row = seconds_for(kRows, [&] { sorter.sort(); });
  }
  const double through_heap = seconds_for(4 * kRows, [&] {
    Keys keys(4 * kRows, 16 * kRows);
    RunHeap heap(memory, kWide, capacity_of(kWide), keys);
    while (heap.start_run()) {
    }
  });
  cpu.heap_level = through_heap / std::log2(kRows);
}

// The same rows over and over, with keys that rise by random steps.
class RisingKeys final : public RowSource {
 public:
  RisingKeys(size_t batches, uint64_t seed) : left_(batches), state_(seed) {}

  Batch next() override {
    if (left_ == 0) return {};
    --left_;
    for (size_t i = 0; i < kBatchRows; ++i) {
      state_ = state_ * 0xD1342543DE82EF95U + 1;
      keys_[i] = key_ += state_ >> 48U;
      batch_[i] = reinterpret_cast<Row>(&keys_[i]);
    }
    return batch_;
  }

 private:
  size_t left_;
  uint64_t state_;
  uint64_t key_ = 0;
  std::array<uint64_t, kBatchRows> keys_{};
  std::array<Row, kBatchRows> batch_{};
};

// Estimates count a level for the merge itself, beside those of its tree.
void measure_merging(CpuProfile& cpu) {
  constexpr size_t kLevels = 4;
  constexpr size_t kRuns = 1U << kLevels;
  constexpr size_t kBatches = kRows / kRuns / kBatchRows;
  cpu.merge_level = seconds_for(kRuns * kBatches * kBatchRows * (kLevels + 1), [&] {
    std::vector<std::unique_ptr<RowSource>> runs;
    while (runs.size() < kRuns) {
      runs.push_back(std::make_unique<RisingKeys>(kBatches, runs.size()));
    }
    Merger merger(Layout{kWordBytes}, std::move(runs));
    for_each_batch(merger, [](Batch) {});
  });
}

// Wide rows whose payloads repeat their first quarter.
void fill_compressible(std::span<std::byte> bytes) {
  constexpr size_t kFreshBytes = 15;
  std::mt19937_64 random;
  for (; !bytes.empty(); bytes = bytes.subspan(kWide.fixed_bytes)) {
    store<uint64_t>(bytes.data(), random() % (16 * kRows));
    const std::span<std::byte> payload = bytes.first(kWide.fixed_bytes).subspan(kWordBytes);
    for (size_t at = 0; at < payload.size(); ++at) {
      payload[at] = at < kFreshBytes ? static_cast<std::byte>(random()) : payload[at - kFreshBytes];
    }
  }
}

// The seconds for compressing a byte, and for decompressing it.
std::pair<double, double> measure_codec(io::MemoryBudget& memory, Codec codec) {
  constexpr size_t kPages = 64;
  const CompressionPlan plan(codec == Codec::kZstd ? Compression::kZstd : Compression::kLz4,
                             io::kAlignment, kMemoryBytes, 1);
  Codecs codecs(memory, plan);
  const io::Buffer rows = memory.allocate(kPages * plan.frame_bytes);
  const io::Buffer pages = memory.allocate(kPages * plan.page_bytes);
  fill_compressible(rows.bytes());
  const auto frame = [&](size_t at) {
    return rows.bytes().subspan(at * plan.frame_bytes, plan.frame_bytes);
  };
  const auto page = [&](size_t at) {
    return pages.bytes().subspan(at * plan.page_bytes, plan.page_bytes);
  };

  std::array<PageCompressor::Fit, kPages> fits;
  PageCompressor::Guess guess;
  const double compressing = seconds_for(1, [&] {
    for (size_t at = 0; at < kPages; ++at) {
      fits[at] = codecs.compress(codec, frame(at), page(at), guess);
    }
  });
  double plain_bytes = 0;
  const double decompressing = seconds_for(1, [&] {
    plain_bytes = 0;
    for (size_t at = 0; at < kPages; ++at) {
      codecs.decompress(codec, page(at).first(fits[at].compressed_bytes),
                        frame(0).first(fits[at].plain_bytes));
      plain_bytes += static_cast<double>(fits[at].plain_bytes);
    }
  });
  return {compressing / plain_bytes, decompressing / plain_bytes};
}

void look_up_topology(CpuProfile& cpu) {
  const io::Topology topology = io::topology_around({});
  if (topology.cores == 0) return;
  cpu.cores = static_cast<double>(std::min(topology.cores, io::usable_cpus()));
  for (const io::Cache& cache : topology.caches) {
    const auto bytes = static_cast<double>(cache.bytes);
    if (cache.level <= 2) cpu.own_cache_bytes = bytes;
    cpu.shared_cache_bytes =
        bytes * static_cast<double>(cache.count) / static_cast<double>(topology.cores);
  }
}

}  // namespace

CpuProfile measure_cpu() {
  const io::Mapping mapping(kMemoryBytes);
  mapping.prefault(kMemoryBytes);
  io::MemoryBudget memory(mapping.bytes());
  CpuProfile cpu;
  look_up_topology(cpu);
  measure_pages(memory, cpu);
  measure_hashing(memory, cpu);
  measure_sorting(memory, cpu);
  measure_merging(cpu);
  std::tie(cpu.lz4_compress_byte, cpu.lz4_decompress_byte) = measure_codec(memory, Codec::kLz4);
  if (Codecs::zstd_is_usable()) {
    std::tie(cpu.zstd_compress_byte, cpu.zstd_decompress_byte) =
        measure_codec(memory, Codec::kZstd);
  }
  return cpu;
}

std::span<const std::pair<const char*, double CpuProfile::*>> cpu_profile_fields() {
  static constexpr std::pair<const char*, double CpuProfile::*> kFields[] = {
      {"scan_row", &CpuProfile::scan_row},
      {"scan_byte", &CpuProfile::scan_byte},
      {"spill_row", &CpuProfile::spill_row},
      {"spill_byte", &CpuProfile::spill_byte},
      {"build_row", &CpuProfile::build_row},
      {"probe_row", &CpuProfile::probe_row},
      {"sort_row", &CpuProfile::sort_row},
      {"heap_level", &CpuProfile::heap_level},
      {"merge_level", &CpuProfile::merge_level},
      {"output_row", &CpuProfile::output_row},
      {"output_byte", &CpuProfile::output_byte},
      {"cache_miss", &CpuProfile::cache_miss},
      {"request", &CpuProfile::request},
      {"own_cache_bytes", &CpuProfile::own_cache_bytes},
      {"shared_cache_bytes", &CpuProfile::shared_cache_bytes},
      {"cores", &CpuProfile::cores},
      {"lz4_compress_byte", &CpuProfile::lz4_compress_byte},
      {"lz4_decompress_byte", &CpuProfile::lz4_decompress_byte},
      {"zstd_compress_byte", &CpuProfile::zstd_compress_byte},
      {"zstd_decompress_byte", &CpuProfile::zstd_decompress_byte}};
  return kFields;
}

}  // namespace joinbench::joins
