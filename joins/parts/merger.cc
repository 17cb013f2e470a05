#include "joins/parts/merger.h"

#include <bit>

namespace joinbench::joins {

Merger::Merger(Worker& worker, std::span<const Relation> runs, io::Shape each, KeyRange keys) {
  for (const Relation& run : runs) {
    layout_ = run.info.layout;
    scans_.push_back(std::make_unique<Scan>(worker, run, each, ScanOptions{.keys = keys}));
  }
}

Batch Merger::next() {
  if (!started_ && scans_.size() == 1) return scans_.front()->next();
  if (!started_) {
    started_ = true;
    for (const auto& scan : scans_) {
      Source source{nullptr, nullptr, scan.get()};
      if (refill(source)) sources_.push_back(source);
    }
    rebuild();
  }
  return layout_.fixed() ? merge<true>() : merge<false>();
}

void Merger::add(std::unique_ptr<RowSource> source) {
  if (!sources_.empty()) {
    Source& last = sources_[winner_.source];
    if (last.next == last.end && !refill(last)) remove_winner();
  }
  Source added{nullptr, nullptr, scans_.emplace_back(std::move(source)).get()};
  if (refill(added)) sources_.push_back(added);
  rebuild();
}

void Merger::remove_winner() {
  Source& ended = sources_[winner_.source];
  std::erase_if(scans_, [&](const auto& scan) { return scan.get() == ended.scan; });
  ended = sources_.back();
  sources_.pop_back();
}

bool Merger::refill(Source& source) {
  const Batch rows = source.scan->next();
  source.next = rows.data();
  source.end = rows.data() + rows.size();
  return !rows.empty();
}

// A source that ends leaves the tree. The leaves are filled up to a power of two with rivals that
// never win, because a path whose length varied would end at a mispredicted branch.
void Merger::rebuild() {
  if (sources_.empty()) return;
  const size_t count = std::bit_ceil(sources_.size());
  winners_.resize(2 * count);
  losers_.resize(count);
  for (size_t source = 0; source < count; ++source) {
    winners_[count + source] =
        source < sources_.size() ? node_of(source) : Node{~uint64_t{0}, source};
  }
  for (size_t node = count - 1; node > 0; --node) {
    const bool right_wins = before<false>(winners_[2 * node + 1], winners_[2 * node]);
    winners_[node] = winners_[2 * node + (right_wins ? 1 : 0)];
    losers_[node] = winners_[2 * node + (right_wins ? 0 : 1)];
  }
  winner_ = winners_[1];
}

template <bool kFixed>
bool Merger::before(Node a, Node b) const {
  if (kFixed || a.word != b.word) return a.word < b.word;
  if (a.source >= sources_.size()) return false;
  const int order = layout_.compare(*sources_[a.source].next, *sources_[b.source].next);
  return inversion_ == 0 ? order < 0 : order > 0;
}

// Plays a source's next row up the tree. Each match is a coin toss, so it must not be a branch.
template <bool kFixed>
inline Merger::Node Merger::replay(size_t source) {
  Node winner = node_of(source);
  Node* losers = losers_.data();
  for (size_t node = (losers_.size() + source) / 2; node > 0; node /= 2) {
    const Node rival = losers[node];
    const uint64_t swap = -static_cast<uint64_t>(before<kFixed>(rival, winner));
    const Node change{(rival.word ^ winner.word) & swap, (rival.source ^ winner.source) & swap};
    losers[node] = {rival.word ^ change.word, rival.source ^ change.source};
    winner = {winner.word ^ change.word, winner.source ^ change.source};
  }
  return winner;
}

template <bool kFixed>
Batch Merger::merge() {
  if (sources_.empty()) return {};
  if (Source& last = sources_[winner_.source]; last.next == last.end) {
    if (refill(last)) {
      winner_ = replay<kFixed>(winner_.source);
    } else {
      remove_winner();
      if (sources_.empty()) return {};
      rebuild();
    }
  }
  Node winner = winner_;
  size_t count = 0;
  while (count < kBatchRows) {
    Source& source = sources_[winner.source];
    batch_[count++] = *source.next++;
    if (source.next == source.end) break;
    if (source.next + 1 != source.end) __builtin_prefetch(source.next[1]);
    winner = replay<kFixed>(winner.source);
  }
  winner_ = winner;
  return {batch_.data(), count};
}

}  // namespace joinbench::joins
