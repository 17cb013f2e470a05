// The in-memory join: rows of one side under a hash index, probed with batches of the other's.
//
// A bucket is one cache line of references with a byte of each one's hash, so a probe costs
// one miss for the bucket and one for each row that very likely matches. A batch goes through each
// step together, with prefetches in between, so those misses overlap. A full bucket moves to an
// overflow area and is chained, which keeps inserts constant-time however many rows share a key.
#pragma once

#include <atomic>

#include "joins/core/worker.h"
#include "joins/parts/row_store.h"
#include "joins/rows/key_hash.h"

namespace joinbench::joins {

class JoinTable {
 public:
  // `capacity` is that of each lane. The rows are of `side`.
  JoinTable(io::MemoryBudget& memory, Side side, Layout layout, Capacity capacity, uint64_t seed,
            size_t lanes = 1);

  // Beyond the row itself, for each row like `info`'s.
  static double overhead_bytes(const TableInfo& info);

  RowStore& store() { return store_; }
  const RowStore& store() const { return store_; }
  const KeyHash& hash() const { return hash_; }

  // Indexes the store's rows. Every member must call it.
  void build(TeamMember member = {});

  // Emits the pairs, marks the rows here that matched, and sets matched[i] for each of `rows`,
  // whose hashes are given. Thread-safe.
  void probe(Batch rows, const uint64_t* hashes, Output& out, bool* matched) const;
  // The same for rows that meet no other table, and so can be settled. Flushes `out`.
  void probe_and_settle(Batch rows, const uint64_t* hashes, Output& out) const;
  void probe_and_settle(RowSource& rows, Output& out) const;
  void hash_all(Batch rows, uint64_t* hashes) const;

  // Every member calls it when all probing is over, and settles its share of the lanes.
  void settle_all(Output& out, TeamMember member) const;
  // Settles a lane's rows by their marks, when all probing is over.
  void settle(Output& out, size_t lane = 0) const;

 private:
  struct Probe;
  struct Candidate;
  bool wide() const;
  template <typename Bucket>
  void build_with(TeamMember member);
  template <typename Bucket>
  bool try_build(TeamMember member, size_t heads);
  template <typename Bucket, bool kShared>
  void index_lanes();
  template <typename Bucket>
  bool insert(uint64_t hash, uint64_t reference);
  template <typename Bucket>
  bool insert_shared(uint64_t hash, uint64_t reference, size_t& spare);
  template <typename Bucket>
  size_t find_candidates(Probe* probes, size_t& count, Candidate* candidates) const;
  void emit_pairs(Batch rows, std::span<const Candidate> candidates, Output& out,
                  bool* matched) const;
  void note_matches(Batch rows, std::span<const Candidate> candidates, bool mark, bool* matched,
                    bool* done) const;

  Side side_;
  KeyHash hash_;
  RowStore store_;
  std::byte* buckets_;  // the heads of the chains, then the overflow area
  size_t heads_ = 0;
  size_t overflow_buckets_ = 0;
  std::atomic<size_t> overflow_used_{0};
  std::atomic<size_t> next_lane_{0};
};

}  // namespace joinbench::joins
