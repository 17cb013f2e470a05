#include "joins/parts/merger.h"

#include <bit>

namespace joinbench::joins {

Merger::Merger(Worker& worker, std::span<const Relation> runs, io::Shape each) {
  for (const Relation& run : runs) {
    layout_ = run.info.layout;
    scans_.push_back(std::make_unique<Scan>(worker, run, each));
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
  if (rows.size() > 1) source.later_word = key_word(rows[1]) ^ inversion_;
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
inline Merger::Node Merger::replay(Node winner) {
  Node* losers = losers_.data();
  for (size_t node = (losers_.size() + winner.source) / 2; node > 0; node /= 2) {
    const Node rival = losers[node];
    const uint64_t swap = -static_cast<uint64_t>(before<kFixed>(rival, winner));
    const size_t change = (rival.source ^ winner.source) & swap;
    const uint64_t lower = std::min(rival.word, winner.word);
    losers[node] = {rival.word ^ winner.word ^ lower, rival.source ^ change};
    winner = {lower, winner.source ^ change};
  }
  return winner;
}

template <bool kFixed>
Batch Merger::merge() {
  if (sources_.empty()) return {};
  if (Source& last = sources_[winner_.source]; last.next == last.end) {
    if (refill(last)) {
      winner_ = replay<kFixed>(node_of(winner_.source));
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
    winner.word = source.later_word;
    const ptrdiff_t left = source.end - source.next;
    if (left > 2) __builtin_prefetch(source.next[2]);
    if (left > 1) source.later_word = key_word(source.next[1]) ^ inversion_;
    winner = replay<kFixed>(winner);
  }
  winner_ = winner;
  return {batch_.data(), count};
}

}  // namespace joinbench::joins
