// A table as the oracle sees it: for each row that passes the predicate, a hash of its key and the
// digest of its projected bytes. The rows are generated or read again from their source, so the
// stored tables are checked too.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "io/memory.h"
#include "io/queue.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

class CsvRows;

// Generated keys are equal exactly if their hashes are. Keys from files have `check` as well, which
// makes 88 bits: among a billion keys, the odds of a collision are two in a billion.
struct RowDigest {
  uint64_t hash;  // 0 for NULL
  uint32_t check;
  bool null;
  uint64_t digest;
};

inline constexpr unsigned kCheckBits = 24;

// Of a variable row. `position` is its table's, as ChecksumSink counts them.
RowDigest digest_row(joins::Row row, uint64_t position);

// The hashes from `first` to `last`, both included.
struct HashRange {
  uint64_t first = 0;
  uint64_t last = UINT64_MAX;

  bool contains(uint64_t hash) const { return hash - first <= last - first; }
};

// One thread's share of a scan, and what it may use to read.
struct ScanShare {
  size_t thread;
  size_t threads;
  io::Queue& queue;
  io::MemoryBudget& memory;
  size_t request_bytes;  // `memory` has room for kReadDepth of these

  static constexpr size_t kReadDepth = 2;
};

class DigestSource {
 public:
  using Listener = std::function<void(std::span<const RowDigest>)>;
  static constexpr size_t kBatchRows = 2048;

  virtual ~DigestSource() = default;
  // Reports, in batches, the rows of the share whose hashes are in the range. All the shares may be
  // scanned at once.
  virtual void scan(const ScanShare& share, HashRange range, const Listener& listener) const = 0;
  // About how many rows it has, and how many different keys.
  virtual uint64_t estimated_rows() const = 0;
  virtual uint64_t estimated_keys() const { return estimated_rows(); }
};

using DigestSources = std::vector<std::unique_ptr<DigestSource>>;

// One for each table.
DigestSources digests_of(const Tables& tables, std::span<const ScanSettings> scans);

// For a checksum with another digest of a row's projected bytes. All threads call it at once.
using RowDigester = std::function<uint64_t(joins::Bytes)>;
std::unique_ptr<DigestSource> generated_digests(const Tables& tables, size_t table,
                                                const ScanSettings& scan, RowDigester digester);
// The same for a file, whose `rows` stand at the row.
using FileDigester = std::function<uint64_t(const CsvRows& rows)>;
std::unique_ptr<DigestSource> file_digests(const Tables& tables, size_t table,
                                           FileDigester digester);

}  // namespace joinbench::workloads
