#include "joins/parts/join_table.h"

#include <array>
#include <bit>
#include <limits>

#include "io/error.h"
#include "joins/core/buffering.h"
#include "joins/parts/bucket.h"

namespace joinbench::joins {
namespace {

constexpr size_t kIndexBytesPerRow = 9;
// About as many as a core can have misses in flight. Asking for more at once would only stall it.
constexpr size_t kProbesAhead = 24;

size_t buckets_for(size_t rows) { return rows * kIndexBytesPerRow / kBucketBytes + 4; }

// How far beyond its first byte a row is worth prefetching. The processor follows a longer one.
ptrdiff_t prefetch_reach(Layout layout) {
  constexpr ptrdiff_t kMostBytes = 8 * kCacheLineBytes;
  if (!layout.fixed()) return 2 * kCacheLineBytes;
  if (kCacheLineBytes % layout.fixed_bytes == 0) return 0;
  return std::min<ptrdiff_t>(layout.fixed_bytes, kMostBytes) - 1;
}

// Takes the first empty slot, if there is one, beside other threads that do the same.
template <typename Bucket>
bool claim_slot(Bucket& bucket, uint8_t tag, uint64_t reference) {
  for (unsigned empty = empty_slots_now(bucket); empty != 0; empty &= empty - 1) {
    const size_t slot = std::countr_zero(empty);
    uint8_t expected = 0;
    const std::atomic_ref slot_tag(bucket.tags[slot]);
    if (slot_tag.load(std::memory_order_relaxed) == 0 &&
        slot_tag.compare_exchange_strong(expected, tag, std::memory_order_relaxed)) {
      bucket.set_reference(slot, reference);
      return true;
    }
  }
  return false;
}

}  // namespace

struct JoinTable::Probe {
  const std::byte* bucket;
  uint32_t row;  // in the batch
  Tags tags;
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
  member.meet();
  const size_t rows = store_.rows();
  if (try_build<Bucket>(member, rows / Bucket::kRowsPerHead + 1)) return;
  // Many duplicates need more overflow and fewer heads. With this many no data can run out, but for
  // a bucket that each thread may be left with. Where those cannot be spared, one thread does it.
  const size_t heads = buckets_for(rows) - rows / Bucket::kSlots;
  const auto build = [&](TeamMember builder) {
    const bool built = try_build<Bucket>(builder, heads - (builder.size > 1 ? builder.size : 0));
    JB_CHECK(built);
  };
  member.meet();
  if (heads > 2 * member.size) return build(member);
  member.alone([&] { build({}); });
}

template <typename Bucket>
bool JoinTable::try_build(TeamMember member, size_t heads) {
  if (member.rank == 0) {
    heads_ = heads;
    overflow_buckets_ =
        std::min<size_t>(buckets_for(store_.rows()) - heads, std::numeric_limits<uint32_t>::max());
    overflow_used_ = 0;
    next_lane_ = 0;
  }
  const auto [first, end] = member.share_of(heads);
  std::memset(buckets_ + first * kBucketBytes, 0, (end - first) * kBucketBytes);
  member.meet();
  member.size > 1 ? index_lanes<Bucket, true>() : index_lanes<Bucket, false>();
  member.meet();
  return overflow_used_ <= overflow_buckets_;
}

// Stops when the overflow area runs out.
template <typename Bucket, bool kShared>
void JoinTable::index_lanes() {
  std::array<std::pair<uint64_t, uint64_t>, 64> pending;  // whose buckets are being prefetched
  size_t pending_count = 0;
  size_t spare = 0;
  bool room = true;
  const auto insert_pending = [&] {
    for (size_t i = 0; i < pending_count && room; ++i) {
      const auto [hash, reference] = pending[i];
      room =
          kShared ? insert_shared<Bucket>(hash, reference, spare) : insert<Bucket>(hash, reference);
    }
    pending_count = 0;
  };
  const KeyHash hash = hash_;
  for (size_t lane = next_lane_++; lane < store_.lanes().size() && room; lane = next_lane_++) {
    store_.lanes()[lane].for_each([&](Row row) {
      const uint64_t row_hash = hash(row);
      __builtin_prefetch(buckets_ + pick(row_hash, heads_) * kBucketBytes, 1);
      pending[pending_count++] = {row_hash, store_.wide_reference(row)};
      if (pending_count == pending.size()) insert_pending();
    });
  }
  insert_pending();
}

// A full head cannot move while others may be writing to it, so new buckets go in behind it.
// `spare` is an overflow bucket that this thread has taken and not yet linked.
template <typename Bucket>
inline bool JoinTable::insert_shared(uint64_t hash, uint64_t reference, size_t& spare) {
  auto* buckets = reinterpret_cast<Bucket*>(buckets_);
  Bucket& head = buckets[pick(hash, heads_)];
  if (claim_slot(head, tag_of(hash), reference)) return true;
  const std::atomic_ref link(head.next);
  for (uint32_t newest = link.load(std::memory_order_acquire);;) {
    if (newest != 0 && claim_slot(buckets[heads_ + newest - 1], tag_of(hash), reference))
      return true;
    if (spare == 0) spare = ++overflow_used_;
    if (spare > overflow_buckets_) return false;
    Bucket& fresh = buckets[heads_ + spare - 1];
    fresh.tags = {tag_of(hash)};
    fresh.set_reference(0, reference);
    fresh.next = newest;
    if (link.compare_exchange_strong(newest, static_cast<uint32_t>(spare),
                                     std::memory_order_acq_rel)) {
      spare = 0;
      return true;
    }
  }
}

template <typename Bucket>
inline bool JoinTable::insert(uint64_t hash, uint64_t reference) {
  auto* buckets = reinterpret_cast<Bucket*>(buckets_);
  Bucket& head = buckets[pick(hash, heads_)];
  size_t slot = std::countr_zero(slots_with(head, repeat(0)) | 1U << Bucket::kSlots);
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
  const std::byte* buckets = buckets_;
  const size_t heads = heads_;
  size_t count = rows.size();
  for (size_t i = 0; i < count; ++i) {
    const std::byte* head = buckets + pick(hashes[i], heads) * kBucketBytes;
    if (i < kProbesAhead) __builtin_prefetch(head);
    probes[i] = {head, static_cast<uint32_t>(i), repeat(tag_of(hashes[i]))};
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

// Looks at one bucket for each probe, and leaves in `probes` those whose chain goes on. Nearly all
// find at most one candidate and no chain, and the first loop does that much without a branch.
template <typename Bucket>
size_t JoinTable::find_candidates(Probe* probes, size_t& count, Candidate* candidates) const {
  const Row first_row = store_.lanes().front().front();
  const uint64_t first_row_reference = store_.wide_reference(first_row);
  const size_t reference_bytes = store_.reference_bytes();
  // The key of a variable row is compared next, and often lies in its second cache line.
  const bool variable = !store_.layout().fixed();
  const Probe* unfinished[kBatchRows];
  size_t unfinished_count = 0;
  size_t found = 0;
  for (size_t i = 0, all = count; i < all; ++i) {
    const Probe& probe = probes[i];
    if (i + kProbesAhead < all) __builtin_prefetch(probes[i + kProbesAhead].bucket);
    const auto& bucket = *reinterpret_cast<const Bucket*>(probe.bucket);
    const unsigned slots = slots_with(bucket, probe.tags);
    const uint64_t hit = slots != 0 ? 1 : 0;
    const uint64_t reference =
        bucket.reference(std::countr_zero(slots | 1U << (Bucket::kSlots - 1)));
    const Row stored = first_row + ((reference - first_row_reference) * reference_bytes & -hit);
    __builtin_prefetch(stored);
    if (variable) __builtin_prefetch(stored + kCacheLineBytes);
    candidates[found] = {stored, probe.row};
    found += hit;
    unfinished[unfinished_count] = &probe;
    unfinished_count += ((slots & (slots - 1)) | bucket.next) != 0 ? 1 : 0;
  }

  const std::byte* before_overflow = buckets_ + (heads_ - 1) * kBucketBytes;
  size_t chained = 0;
  for (const Probe* place : std::span(unfinished, unfinished_count)) {
    const Probe probe = *place;
    const auto& bucket = *reinterpret_cast<const Bucket*>(probe.bucket);
    for (unsigned slots = slots_with(bucket, probe.tags); (slots &= slots - 1) != 0; ++found) {
      candidates[found] = {store_.row_at(bucket.reference(std::countr_zero(slots))), probe.row};
      __builtin_prefetch(candidates[found].stored);
    }
    probes[chained] = {before_overflow + bucket.next * kBucketBytes, probe.row, probe.tags};
    __builtin_prefetch(probes[chained].bucket);
    chained += bucket.next != 0 ? 1 : 0;
  }
  count = chained;
  return found;
}

void JoinTable::emit_pairs(Batch rows, std::span<const Candidate> candidates, Output& out,
                           bool* matched) const {
  const bool mark = out.wants_settled(side_);
  const ptrdiff_t reach = prefetch_reach(store_.layout());
  const auto stored_side = side_ == Side::kLeft ? &Pair::left : &Pair::right;
  const auto probe_side = side_ == Side::kLeft ? &Pair::right : &Pair::left;
  while (!candidates.empty()) {
    const std::span<const Candidate> some =
        candidates.first(std::min(candidates.size(), kBatchRows));
    candidates = candidates.subspan(some.size());
    Pair* const first = out.room_for(some.size());
    Pair* pair = first;
    with_format(store_.layout(), [&](Layout layout) {
      for (const auto [stored, row] : some) {
        if (!layout.same_key(stored, rows[row])) continue;
        pair->*stored_side = stored;
        pair->*probe_side = rows[row];
        ++pair;
        matched[row] = true;
        if (mark) store_.mark(stored);
        for (ptrdiff_t offset = reach; offset > 0; offset -= ptrdiff_t{kCacheLineBytes}) {
          __builtin_prefetch(stored + offset);
        }
      }
    });
    out.filled(pair - first);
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

void JoinTable::hash_all(Batch rows, uint64_t* hashes) const { hash_.hash_all(rows, hashes); }

void JoinTable::settle_all(Output& out, TeamMember member) const {
  for (size_t lane = member.rank; lane < store_.lanes().size(); lane += member.size) {
    settle(out, lane);
  }
}

void JoinTable::settle(Output& out, size_t lane) const {
  if (out.wants_settled(side_)) {
    store_.lanes()[lane].for_each([&](Row row) { out.settle(side_, row, store_.marked(row)); });
  }
  out.flush();
}

}  // namespace joinbench::joins
