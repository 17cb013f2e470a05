// Merges sorted relations into one stream, through a tournament tree of losers.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "joins/core/scan.h"

namespace joinbench::joins {

class Merger final : public RowSource {
 public:
  // Takes `each`.bytes() from the worker for every run, and starts reading them.
  Merger(Worker& worker, std::span<const Relation> runs, io::Shape each);

  // Over sorted rows from anywhere.
  Merger(Layout layout, std::vector<std::unique_ptr<RowSource>> sources)
      : layout_(layout), scans_(std::move(sources)) {}

  // Of no sources yet. With `descending`, theirs is that order.
  Merger(Layout layout, bool descending)
      : layout_(layout), inversion_(descending ? ~uint64_t{0} : 0), started_(true) {}

  // After that constructor: adds rows that do not come before the last one delivered. Like next, it
  // ends the life of the last batch.
  void add(std::unique_ptr<RowSource> source);

  // A batch ends where one of the runs' does, since refilling that run ends the life of its rows.
  Batch next() override;

 private:
  struct Source {
    const Row* next;
    const Row* end;
    RowSource* scan;
    uint64_t later_word = 0;  // of the row after the next, so that a match need not wait for it
  };
  struct Node {
    uint64_t word;
    size_t source;
  };
  bool refill(Source& source);
  void remove_winner();
  Node node_of(size_t source) const {
    return {key_word(*sources_[source].next) ^ inversion_, source};
  }
  void rebuild();
  template <bool kFixed>
  bool before(Node a, Node b) const;
  template <bool kFixed>
  Node replay(Node winner);
  template <bool kFixed>
  Batch merge();

  Layout layout_;
  uint64_t inversion_ = 0;
  std::vector<std::unique_ptr<RowSource>> scans_;
  std::vector<Source> sources_;  // those that have rows left
  std::vector<Node> losers_;     // node n has the children 2n and 2n + 1; sources are the leaves
  std::vector<Node> winners_;    // only while the tree is rebuilt
  Node winner_{};
  bool started_ = false;
  std::array<Row, kBatchRows> batch_;
};

}  // namespace joinbench::joins
