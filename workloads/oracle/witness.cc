#include "workloads/oracle/witness.h"

#include <algorithm>
#include <array>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "io/clock.h"
#include "workloads/csv/table.h"
#include "workloads/generate/rows.h"

namespace joinbench::workloads {
namespace {

constexpr size_t kBatchRows = 1024;

uint64_t digest_of(joins::Bytes row, uint64_t position) {
  return XXH3_64bits_withSeed(row.data(), row.size(), position) | 1U;
}

// Not Predicate::accepts, which is part of what is being checked.
bool passes(const joins::Predicate& predicate, joins::Bytes payload) {
  size_t met = 0;
  for (const auto& [column, low, high] : predicate.terms) {
    const auto value = joins::load<uint16_t>(payload.data() + column * sizeof(uint16_t));
    met += value >= low && value < high ? 1 : 0;
  }
  return met == predicate.terms.size() || (predicate.any && met > 0);
}

class GeneratedWitness : public Witness {
 public:
  GeneratedWitness(const Tables& tables, size_t table, Scan scan, uint64_t position)
      : generator_(tables, table), scan_(std::move(scan)), position_(position) {
    const auto& source = std::get<GeneratedTable>(tables.sources[table]);
    const KeyCensus census = take_census(tables, table);
    const uint64_t pools = source.match_rate < 1 ? 2 : 1;
    const uint64_t keys =
        drawn_at_random(source.keys) ? pools * census.pool : census.other_rows / source.duplicates;
    const double passing = static_cast<double>(source.rows) * scan_.predicate.selectivity();
    estimated_keys_ = std::min(keys, static_cast<uint64_t>(passing));
  }

  uint64_t estimated_keys() const override { return estimated_keys_; }

  void scan(HashRange range, const Listener& listener) override {
    std::array<uint64_t, kBatchRows> keys;
    std::array<uint32_t, kBatchRows> chosen;
    std::array<Sighting, kBatchRows> sightings;
    for (uint64_t first = 0; first < generator_.rows(); first += kBatchRows) {
      const size_t count = std::min<uint64_t>(kBatchRows, generator_.rows() - first);
      generator_.keys().fill(first, std::span(keys).first(count));
      // Most rows are out of range, at random, so they are dropped without a branch.
      size_t in_range = 0;
      for (uint32_t at = 0; at < count; ++at) {
        chosen[in_range] = at;
        in_range += range.contains(hash_of(keys[at])) ? 1 : 0;
      }
      size_t seen = 0;
      for (const uint32_t at : std::span(chosen).first(in_range)) {
        const joins::Row row = generator_.make(first + at, keys[at]);
        if (!passes(scan_.predicate, generator_.layout().payload(row))) continue;
        sightings[seen++] = {hash_of(keys[at]), 0, keys[at] == kNullKey,
                             digest_of(project(row), position_)};
      }
      listener(std::span(sightings).first(seen));
      if (first % (256 * kBatchRows) == 0) io::check_stop();
    }
  }

 private:
  // Takes kNullKey to 0, as Sighting asks.
  static uint64_t hash_of(uint64_t key) { return scramble(key + 1); }

  joins::Bytes project(joins::Row row) {
    const joins::Layout layout = generator_.layout();
    const joins::Bytes whole = layout.bytes(row);
    if (!scan_.projected_bytes) return whole;
    const size_t bytes =
        std::min(whole.size(), layout.payload_offset(row) + *scan_.projected_bytes);
    if (layout.fixed()) return whole.first(bytes);
    projected_.assign(row, row + bytes);
    joins::store(projected_.data() + joins::kWordBytes, static_cast<uint32_t>(bytes));
    return projected_;
  }

  RowGenerator generator_;
  Scan scan_;
  uint64_t position_;
  uint64_t estimated_keys_;
  std::vector<std::byte> projected_;
};

class CsvWitness : public Witness {
 public:
  CsvWitness(CsvTable table, KeyType key_type, uint64_t position)
      : table_(std::move(table)), key_type_(key_type), position_(position) {}

  uint64_t estimated_keys() const override { return table_.estimated_rows; }

  void scan(HashRange range, const Listener& listener) override {
    CsvTableScan file(table_, key_type_);
    std::vector<Sighting> sightings;
    while (const joins::Row row = file.rows().next()) {
      const Sighting sighting = sight(row, position_);
      if (!range.contains(sighting.hash)) continue;
      sightings.push_back(sighting);
      if (sightings.size() == kBatchRows) {
        listener(sightings);
        sightings.clear();
      }
    }
    listener(sightings);
  }

 private:
  CsvTable table_;
  KeyType key_type_;
  uint64_t position_;
};

}  // namespace

Sighting sight(joins::Row row, uint64_t position) {
  const joins::Layout layout;
  const bool null = layout.null_key(row);
  const joins::Bytes key = layout.key(row);
  const XXH128_hash_t hash = null ? XXH128_hash_t{} : XXH3_128bits(key.data(), key.size());
  const auto check = static_cast<uint32_t>(hash.high64 >> (64 - kCheckBits));
  return {hash.low64, check, null, digest_of(layout.bytes(row), position)};
}

std::unique_ptr<Witness> make_witness(const Tables& tables, size_t table, const Scan& scan) {
  // A set operation emits every row as a left one.
  const uint64_t position = tables.whole_rows ? 0 : table;
  if (const auto* file = std::get_if<CsvTable>(&tables.sources[table])) {
    return std::make_unique<CsvWitness>(*file, tables.key_type, position);
  }
  return std::make_unique<GeneratedWitness>(tables, table, scan, position);
}

}  // namespace joinbench::workloads
