#include "workloads/oracle/digests.h"

#include <algorithm>
#include <array>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "workloads/csv/table.h"
#include "workloads/generate/rows.h"

namespace joinbench::workloads {
namespace {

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

// `scratch` holds the result, unless that is a part of the row.
joins::Bytes project(joins::Layout layout, joins::Row row, std::optional<uint32_t> projected_bytes,
                     std::vector<std::byte>& scratch) {
  const joins::Bytes whole = layout.bytes(row);
  if (!projected_bytes) return whole;
  const size_t bytes = std::min(whole.size(), layout.payload_offset(row) + *projected_bytes);
  if (layout.fixed()) return whole.first(bytes);
  scratch.assign(row, row + bytes);
  joins::store(scratch.data() + joins::kWordBytes, static_cast<uint32_t>(bytes));
  return scratch;
}

template <typename Digester>
class GeneratedDigests : public DigestSource {
 public:
  GeneratedDigests(Tables tables, size_t table, ScanSettings scan, Digester digester)
      : tables_(std::move(tables)),
        table_(table),
        scan_(std::move(scan)),
        digester_(std::move(digester)) {}

  uint64_t estimated_rows() const override {
    return static_cast<uint64_t>(static_cast<double>(source().rows) *
                                 scan_.predicate.selectivity());
  }

  uint64_t estimated_keys() const override {
    const KeyCensus census = take_census(tables_, table_);
    const uint64_t pools = source().match_rate < 1 ? 2 : 1;
    const uint64_t keys = drawn_at_random(source().keys) ? pools * census.pool
                                                         : census.other_rows / source().duplicates;
    return std::min(keys, estimated_rows());
  }

  void scan(const ScanShare& share, HashRange range, const Listener& listener) const override {
    RowGenerator generator(tables_, table_);
    const joins::Layout layout = generator.layout();
    std::array<uint64_t, kBatchRows> keys;
    std::array<uint32_t, kBatchRows> chosen;
    std::array<RowDigest, kBatchRows> digests;
    std::vector<std::byte> scratch;
    for (uint64_t first = share.thread * kBatchRows; first < generator.rows();
         first += share.threads * kBatchRows) {
      const size_t count = std::min<uint64_t>(kBatchRows, generator.rows() - first);
      generator.keys().fill(first, std::span(keys).first(count));
      // Many rows may be out of range, at random, so they are dropped without a branch.
      size_t in_range = 0;
      for (uint32_t at = 0; at < count; ++at) {
        chosen[in_range] = at;
        in_range += range.contains(hash_of(keys[at])) ? 1 : 0;
      }
      size_t seen = 0;
      for (const uint32_t at : std::span(chosen).first(in_range)) {
        const joins::Row row = generator.make(first + at, keys[at]);
        if (!passes(scan_.predicate, layout.payload(row))) continue;
        const joins::Bytes kept = project(layout, row, scan_.projected_bytes, scratch);
        digests[seen++] = {hash_of(keys[at]), 0, keys[at] == kNullKey, digester_(kept)};
      }
      listener(std::span(digests).first(seen));
    }
  }

 private:
  // Takes kNullKey to 0, as RowDigest asks.
  static uint64_t hash_of(uint64_t key) { return scramble(key + 1); }

  const GeneratedTable& source() const { return std::get<GeneratedTable>(tables_.sources[table_]); }

  Tables tables_;
  size_t table_;
  ScanSettings scan_;
  Digester digester_;
};

class CsvDigests : public DigestSource {
 public:
  CsvDigests(CsvTable table, KeyType key_type, uint64_t position, FileDigester digester = {})
      : table_(std::move(table)),
        key_type_(key_type),
        position_(position),
        digester_(std::move(digester)) {}

  uint64_t estimated_rows() const override { return table_.content.rows; }

  void scan(const ScanShare& share, HashRange range, const Listener& listener) const override {
    if (share.thread > 0) return;  // where a record starts shows only from the one before it
    CsvTableScan file(table_, key_type_);
    std::vector<RowDigest> digests;
    while (const joins::Row row = file.rows().next()) {
      RowDigest digest = digest_row(row, position_);
      if (!range.contains(digest.hash)) continue;
      if (digester_) digest.digest = digester_(file.rows());
      digests.push_back(digest);
      if (digests.size() == kBatchRows) {
        listener(digests);
        digests.clear();
      }
    }
    listener(digests);
  }

 private:
  CsvTable table_;
  KeyType key_type_;
  uint64_t position_;
  FileDigester digester_;
};

}  // namespace

RowDigest digest_row(joins::Row row, uint64_t position) {
  const joins::Layout layout;
  const bool null = layout.null_key(row);
  const joins::Bytes key = layout.key(row);
  const XXH128_hash_t hash = null ? XXH128_hash_t{} : XXH3_128bits(key.data(), key.size());
  const auto check = static_cast<uint32_t>(hash.high64 >> (64 - kCheckBits));
  return {hash.low64, check, null, digest_of(layout.bytes(row), position)};
}

DigestSources digests_of(const Tables& tables, std::span<const ScanSettings> scans) {
  DigestSources sources;
  for (size_t table = 0; table < scans.size(); ++table) {
    // A set operation emits every row as a left one.
    const uint64_t position = tables.whole_rows ? 0 : table;
    if (const auto* file = std::get_if<CsvTable>(&tables.sources[table])) {
      sources.push_back(std::make_unique<CsvDigests>(*file, tables.key_type, position));
    } else {
      const auto digester = [position](joins::Bytes row) { return digest_of(row, position); };
      sources.push_back(std::make_unique<GeneratedDigests<decltype(digester)>>(
          tables, table, scans[table], digester));
    }
  }
  return sources;
}

std::unique_ptr<DigestSource> generated_digests(const Tables& tables, size_t table,
                                                const ScanSettings& scan, RowDigester digester) {
  return std::make_unique<GeneratedDigests<RowDigester>>(tables, table, scan, std::move(digester));
}

std::unique_ptr<DigestSource> file_digests(const Tables& tables, size_t table,
                                           FileDigester digester) {
  return std::make_unique<CsvDigests>(std::get<CsvTable>(tables.sources[table]), tables.key_type,
                                      table, std::move(digester));
}

}  // namespace joinbench::workloads
