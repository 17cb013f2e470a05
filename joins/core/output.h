// One thread's end of the sink. It knows the kind of join, so algorithms need only say which rows
// pair up and, for each row, whether it found a match.
#pragma once

#include <array>
#include <utility>

#include "io/queue.h"
#include "joins/kind.h"
#include "joins/sink.h"

namespace joinbench::joins {

// Only pointers are kept: flush before the memory of any row given here is reused.
class Output {
 public:
  // If there is a `queue`, each flush asks it whether it is time to stop.
  Output(Kind kind, Sink& sink, size_t thread, const io::Queue* queue)
      : kind_(kind), sink_(sink), thread_(thread), queue_(queue) {}

  Kind kind() const { return kind_; }
  bool wants_pairs() const { return emits_pairs(kind_); }
  bool wants_unmatched(Side side) const { return emits_alone(kind_, side, false); }
  // Whether `settle` must be called, once, for each row of this side.
  bool wants_settled(Side side) const {
    return wants_unmatched(side) || emits_alone(kind_, side, true);
  }

  // `row` is of `side`.
  void pair(Side side, Row row, Row partner) {
    pairs_[count_] = side == Side::kLeft ? Pair{row, partner} : Pair{partner, row};
    if (++count_ == pairs_.size()) flush();
  }
  // For a loop that makes up to `count` pairs, at most kBatchRows: it writes them here, and then
  // says how many there are.
  Pair* room_for(size_t count) {
    if (count_ + count > pairs_.size()) flush();
    return &pairs_[count_];
  }
  void filled(size_t count) {
    count_ += count;
    if (count_ == pairs_.size()) flush();
  }
  void settle(Side side, Row row, bool matched) {
    if (emits_alone(kind_, side, matched)) pair(side, row, nullptr);
  }
  // For set operations: `row` stands for all that equal it.
  void settle_distinct(Row row, bool in_left, bool in_right) {
    if (in_result(kind_, in_left, in_right)) pair(Side::kLeft, row, nullptr);
  }

  void flush() {
    if (count_ == 0) return;
    sink_.consume(thread_, std::span(pairs_).first(std::exchange(count_, 0)));
    if (queue_ != nullptr) queue_->check_stop();
  }

 private:
  Kind kind_;
  Sink& sink_;
  size_t thread_;
  const io::Queue* queue_;
  size_t count_ = 0;
  std::array<Pair, kBatchRows> pairs_;
};

}  // namespace joinbench::joins
