#include "joins/parts/join_table.h"

#include <array>
#include <bit>
#include <limits>

#include "io/error.h"
#include "joins/core/references.h"
#include "joins/parts/bucket.h"

namespace joinbench::joins {
namespace {

constexpr size_t kIndexBytesPerRow = 9;

size_t buckets_for(size_t rows) { return rows * kIndexBytesPerRow / kBucketBytes + 4; }

}  // namespace

struct JoinTable::Probe {
  const std::byte* bucket;
  uint16_t row;  // in the batch
  uint8_t tag;
};

struct JoinTable::Candidate {
  Row stored;
  size_t row;  // in the batch
};

JoinTable::JoinTable(io::MemoryBudget& memory, Side side, Layout layout, Capacity capacity,
                     uint64_t seed, size_t lanes)
    : side_(side),
      hash_(layout, seed),
      store_(memory, layout, capacity, lanes, buckets_for(capacity.rows * lanes) * kBucketBytes,
             RowStore::Reach::kWide),
      buckets_(store_.index().data()) {}

double JoinTable::overhead_bytes(const TableInfo& info) {
  return kIndexBytesPerRow + RowStore::mark_bytes(info);
}

bool JoinTable::wide() const { return store_.reference_bits() > kNarrowReferenceBits; }

void JoinTable::build(TeamMember member) {
  wide() ? build_with<WideBucket>(member) : build_with<NarrowBucket>(member);
}

template <typename Bucket>
void JoinTable::build_with(TeamMember member) {
  const size_t rows = store_.rows();
  if (try_build<Bucket>(member, rows / Bucket::kRowsPerHead + 1)) return;
  // Many duplicates need more overflow and fewer heads. With this many, no data can run out.
  const bool built = try_build<Bucket>(member, buckets_for(rows) - rows / Bucket::kSlots);
  JB_CHECK(built);
}

// Each thread goes through all rows and inserts those that hash to its share of the heads.
template <typename Bucket>
bool JoinTable::try_build(TeamMember member, size_t heads) {
  auto* buckets = reinterpret_cast<Bucket*>(buckets_);
  member.meet();
  if (member.rank == 0) {
    heads_ = heads;
    overflow_buckets_ =
        std::min<size_t>(buckets_for(store_.rows()) - heads, std::numeric_limits<uint32_t>::max());
    overflow_used_ = 0;
  }
  const auto [first, end] = member.share_of(heads);
  const size_t count = end - first;
  std::memset(buckets + first, 0, count * sizeof(Bucket));
  member.meet();

  std::array<std::pair<uint64_t, uint64_t>, 64> pending;
  size_t pending_count = 0;
  bool room = true;
  const auto insert_pending = [&] {
    for (size_t i = 0; i < pending_count && room; ++i) {
      room = insert<Bucket>(pending[i].first, pending[i].second);
    }
    pending_count = 0;
  };
  const KeyHash hash = hash_;
  for (const RowStore::Lane& lane : store_.lanes()) {
    lane.for_each([&](Row row) {
      const uint64_t row_hash = hash(row);
      const size_t head = pick(row_hash, heads);
      const bool ours = head - first < count;
      __builtin_prefetch(&buckets[ours ? head : first], 1);
      pending[pending_count] = {row_hash, store_.wide_reference(row)};
      pending_count += ours ? 1 : 0;
      if (pending_count == pending.size()) insert_pending();
    });
  }
  insert_pending();
  member.meet();
  return overflow_used_ <= overflow_buckets_;
}

template <typename Bucket>
inline bool JoinTable::insert(uint64_t hash, uint64_t reference) {
  auto* buckets = reinterpret_cast<Bucket*>(buckets_);
  Bucket& head = buckets[pick(hash, heads_)];
  size_t slot = std::countr_zero(slots_with(head, 0) | 1U << Bucket::kSlots);
  if (slot == Bucket::kSlots) {
    const size_t overflow = ++overflow_used_;
    if (overflow > overflow_buckets_) return false;
    buckets[heads_ + overflow - 1] = head;
    head.tags = {};
    head.next = static_cast<uint32_t>(overflow);
    slot = 0;
  }
  head.tags[slot] = tag_of(hash);
  head.set_reference(slot, reference);
  return true;
}

void JoinTable::probe(Batch rows, const uint64_t* hashes, Output& out, bool* matched) const {
  Probe probes[kBatchRows];
  Candidate candidates[kBatchRows * NarrowBucket::kSlots];
  bool done[kBatchRows] = {};
  size_t count = rows.size();
  for (size_t i = 0; i < count; ++i) {
    const std::byte* head = buckets_ + pick(hashes[i], heads_) * kBucketBytes;
    __builtin_prefetch(head);
    probes[i] = {head, static_cast<uint16_t>(i), tag_of(hashes[i])};
  }
  std::fill_n(matched, count, false);

  while (count > 0) {
    const std::span<const Candidate> found(
        candidates, wide() ? find_candidates<WideBucket>(probes, count, candidates)
                           : find_candidates<NarrowBucket>(probes, count, candidates));
    if (out.wants_pairs()) {
      emit_pairs(rows, found, out, matched);
    } else {
      note_matches(rows, found, out.wants_settled(side_), matched, done);
      count = std::remove_if(probes, probes + count, [&](Probe p) { return done[p.row]; }) - probes;
    }
  }
}

// Looks at one bucket for each probe, and leaves in `probes` those whose chain goes on.
template <typename Bucket>
size_t JoinTable::find_candidates(Probe* probes, size_t& count, Candidate* candidates) const {
  const std::byte* before_overflow = buckets_ + (heads_ - 1) * kBucketBytes;
  const uint64_t any_reference = store_.wide_reference(store_.index().data());
  size_t found = 0;
  size_t chained = 0;
  for (const Probe probe : std::span(probes, count)) {
    const auto& bucket = *reinterpret_cast<const Bucket*>(probe.bucket);
    for (unsigned slots = slots_with(bucket, probe.tag), first = 1; (slots | first) != 0;
         first = 0) {
      // The first turn runs without a match too, to no effect: a branch here would be a coin toss.
      const size_t slot = std::countr_zero(slots | 1U << (Bucket::kSlots - 1));
      const uint64_t hit = slots != 0 ? ~uint64_t{0} : 0;
      const uint64_t reference = (bucket.reference(slot) & hit) | (any_reference & ~hit);
      candidates[found] = {store_.row_at(reference), probe.row};
      __builtin_prefetch(candidates[found].stored);
      found += slots != 0 ? 1 : 0;
      slots &= slots - 1;
    }
    const std::byte* next = before_overflow + bucket.next * kBucketBytes;
    __builtin_prefetch(next);
    probes[chained] = {next, probe.row, probe.tag};
    chained += bucket.next != 0 ? 1 : 0;
  }
  count = chained;
  return found;
}

void JoinTable::emit_pairs(Batch rows, std::span<const Candidate> candidates, Output& out,
                           bool* matched) const {
  const Layout layout = store_.layout();
  const Side side = side_;
  const bool mark = out.wants_settled(side);
  for (const auto& [stored, row] : candidates) {
    if (!layout.same_key(stored, rows[row])) continue;
    matched[row] = true;
    if (mark) store_.mark(stored);
    out.pair(side, stored, rows[row]);
  }
}

// Without pairs to emit, a probe is done at its first match, unless it must mark the other rows of
// that key. Whoever marked one of them marks them all, so a hot key is not walked again and again.
void JoinTable::note_matches(Batch rows, std::span<const Candidate> candidates, bool mark,
                             bool* matched, bool* done) const {
  const Layout layout = store_.layout();
  for (const auto& [stored, row] : candidates) {
    if (done[row] || !layout.same_key(stored, rows[row])) continue;
    matched[row] = true;
    done[row] = !mark || store_.mark(stored);
  }
}

void JoinTable::probe_and_settle(Batch rows, const uint64_t* hashes, Output& out) const {
  bool matched[kBatchRows];
  probe(rows, hashes, out, matched);
  if (out.wants_settled(other(side_))) {
    for (size_t i = 0; i < rows.size(); ++i) {
      out.settle(other(side_), rows[i], matched[i]);
    }
  }
  out.flush();
}

void JoinTable::probe_and_settle(RowSource& rows, Output& out) const {
  for_each_batch(rows, [&](Batch batch) {
    uint64_t hashes[kBatchRows];
    hash_all(batch, hashes);
    probe_and_settle(batch, hashes, out);
  });
}

void JoinTable::hash_all(Batch rows, uint64_t* hashes) const {
  std::transform(rows.begin(), rows.end(), hashes, hash_);
}

void JoinTable::settle(Output& out, size_t lane) const {
  if (out.wants_settled(side_)) {
    store_.lanes()[lane].for_each([&](Row row) { out.settle(side_, row, store_.marked(row)); });
  }
  out.flush();
}

}  // namespace joinbench::joins
