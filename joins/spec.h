// What to join, and how.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "io/tuning.h"
#include "joins/kind.h"
#include "joins/options.h"
#include "joins/rows/table.h"

namespace joinbench::joins {

class Index;

// A local predicate. It sees the start of a payload as columns of native uint16_t.
struct Predicate {
  struct Term {
    uint32_t column;
    uint32_t low;   // inclusive
    uint32_t high;  // exclusive, up to 65536

    double selectivity() const { return high > low ? (high - low) / 65536.0 : 0; }
  };
  std::vector<Term> terms;  // none: every row passes
  bool any = false;         // OR instead of AND

  // Absent if the payload is too short, and then no term on it holds.
  static std::optional<uint16_t> column_value(Bytes payload, size_t column) {
    if (payload.size() < 2 * column + 2) return std::nullopt;
    return load<uint16_t>(payload.data() + 2 * column);
  }

  bool accepts(Bytes payload) const;
  // If the columns are uniform and independent.
  double selectivity() const;
};

struct Input {
  TableInfo info;
  const Table* table = nullptr;  // not needed to plan or predict
  Predicate predicate = {};
  // Projection: payloads are cut to this many bytes, after the predicate has seen them.
  std::optional<uint32_t> projected_bytes = {};
  bool declared_sorted = false;  // sort joins skip its sort; refused unless info.sorted

  // The index on the key holds this many payload bytes, enough for an index-only answer if they
  // cover the projection.
  uint32_t included_bytes = 0;
  bool index_predicate_columns = false;  // index each term's column, for ANDing and ORing
  // Filled by add_indexes.
  std::shared_ptr<const Index> index = {};
  std::vector<std::shared_ptr<const Index>> term_indexes = {};

  double compressibility = 1;  // for predictions: the factor by which LZ4 shrinks its payloads
  double zipf_exponent = 0;    // likewise: how unevenly its rows draw the other input's keys
  bool joined = false;  // the result of a chain's earlier steps, whose payload holds their rows

  static Input of(const Table& table) { return {table.info, &table}; }

  // Of its rows as the sink sees them.
  Layout output_layout() const;
};

// Seconds that this machine's processor takes for each piece of work: see measure_cpu.
struct CpuProfile {
  double scan_row = 1e-9;
  double scan_byte = 0.08e-9;
  double spill_row = 3e-9;
  double spill_byte = 0.1e-9;
  double build_row = 8e-9;
  double probe_row = 5e-9;   // of a table that is in cache
  double cache_miss = 6e-9;  // one of many that are prefetched together
  double sort_row = 12e-9;
  double heap_level = 5e-9;
  double merge_level = 2.5e-9;
  double output_row = 3e-9;
  double output_byte = 0.04e-9;
  double request = 3e-6;  // in the kernel, which only a probe of the device can tell

  // The caches of one core, in bytes: the largest that is its own, and its share of the last level.
  double own_cache_bytes = 1 << 20;
  double shared_cache_bytes = 16 << 20;
  double cores = 0;  // that the process may use; 0 if there is one for every thread

  // For a plain byte of rows that shrink to about a third.
  double lz4_compress_byte = 1.3e-9;
  double lz4_decompress_byte = 0.35e-9;
  double zstd_compress_byte = 3e-9;
  double zstd_decompress_byte = 1e-9;
};

struct JoinSpec {
  Input left;
  Input right;
  Kind kind = Kind::kInner;
  Options options = {};
  io::DeviceProfile device = {};  // sets the tuned request sizes, and guides `auto`
  CpuProfile cpu = {};
  // The rows of the inner join, for predictions. If absent, each row of the larger table is taken
  // to match one of the smaller.
  std::optional<uint64_t> expected_matches = {};

  const Input& input(Side side) const { return side == Side::kLeft ? left : right; }
};

// What a join may use. It mirrors the RuntimeConfig that it runs on.
struct Resources {
  size_t memory_bytes;
  size_t threads = 1;
};

}  // namespace joinbench::joins
