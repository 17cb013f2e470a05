// A table as the oracle sees it: for each row that passes the predicate, a hash of its key and the
// digest of its projected bytes. The rows are generated or read again from their source, so the
// stored tables are checked too.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "workloads/workload.h"

namespace joinbench::workloads {

// Generated keys are equal exactly if their hashes are. Keys from files have `check` as well, which
// makes 88 bits: among a billion keys, the odds of a collision are two in a billion.
struct Sighting {
  uint64_t hash;  // 0 for NULL
  uint32_t check;
  bool null;
  uint64_t digest;
};

inline constexpr unsigned kCheckBits = 24;

// Of a variable row. `position` is its table's, as ChecksumSink counts them.
Sighting sight(joins::Row row, uint64_t position);

// The hashes from `first` to `last`, both included.
struct HashRange {
  uint64_t first;
  uint64_t last;

  bool contains(uint64_t hash) const { return hash - first <= last - first; }
};

class Witness {
 public:
  using Listener = std::function<void(std::span<const Sighting>)>;

  virtual ~Witness() = default;
  // Reports the rows whose hashes are in the range, in batches.
  virtual void scan(HashRange range, const Listener& listener) = 0;
  // About how many different keys it will report.
  virtual uint64_t estimated_keys() const = 0;
};

using Witnesses = std::vector<std::unique_ptr<Witness>>;

std::unique_ptr<Witness> make_witness(const Tables& tables, size_t table, const Scan& scan);

}  // namespace joinbench::workloads
