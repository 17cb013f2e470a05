// Chooses the slots. For each number of them it starts from equal shares, deals out the joins
// longest first, and then moves memory between slots for as long as that is predicted to help.
#include "joins/model/sharing.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <tuple>

#include "io/team.h"

namespace joinbench::joins {
namespace {

// A plan must gain this much over a simpler one, since the model cannot tell smaller differences.
constexpr double kLeastGain = 1.03;
// Among more slots, all shares are so small that equal ones do as well as any.
constexpr size_t kMostUnequalSlots = 8;
// No share is cut to less than this part of the memory.
constexpr size_t kFinestParts = 256;

// The search asks for the same predictions again and again.
JoinBatch remembering(JoinBatch batch) {
  using Known = std::map<std::tuple<size_t, size_t, size_t>, std::optional<Prediction>>;
  batch.predict = [predict = batch.predict, known = Known()](size_t join,
                                                             Resources resources) mutable {
    const auto [found, is_new] =
        known.try_emplace({join, resources.memory_bytes, resources.threads});
    if (is_new) found->second = predict(join, resources);
    return found->second;
  };
  return batch;
}

struct Candidate {
  std::vector<Slot> slots;
  double seconds = HUGE_VAL;
};

Candidate priced(const JoinBatch& batch, std::vector<Slot> slots) {
  const std::optional<BatchPrediction> prediction = predict_batch(batch, slots);
  return {std::move(slots), prediction ? prediction->total.seconds : HUGE_VAL};
}

// Each join goes to the slot that has the least to do, and keeps its place in the batch's order.
std::vector<Slot> dealt(const JoinBatch& batch, size_t count) {
  std::vector<Slot> slots(count, {batch.pool.equal_share(count), {}});
  std::vector<std::pair<double, size_t>> by_length;
  for (size_t join = 0; join < batch.joins; ++join) {
    const auto alone = batch.predict(join, {batch.pool.equal_share(1).memory_bytes, 1});
    by_length.emplace_back(alone ? -alone->seconds : 0, join);
  }
  std::ranges::sort(by_length);
  std::vector<std::pair<double, size_t>> loads(count);
  for (const auto& [negated_seconds, join] : by_length) {
    const auto lightest = std::ranges::min_element(loads);
    *lightest = {lightest->first - negated_seconds, lightest->second + 1};
    slots[lightest - loads.begin()].joins.push_back(join);
  }
  for (Slot& slot : slots) {
    std::ranges::sort(slot.joins);
  }
  return slots;
}

// The others give the taker half of what they have, or as much of that as leaves their joins
// able to run.
std::vector<Slot> favouring(const JoinBatch& batch, std::vector<Slot> slots, size_t taker) {
  for (Slot& giver : slots) {
    const size_t kept_bytes = io::round_down(giver.resources.memory_bytes / 2, io::kAlignment);
    const auto can_run = [&](size_t join) {
      return batch.predict(join, {kept_bytes, giver.resources.threads}).has_value();
    };
    if (&giver == &slots[taker] || kept_bytes < batch.pool.memory_bytes / kFinestParts ||
        !std::ranges::all_of(giver.joins, can_run)) {
      continue;
    }
    slots[taker].resources.memory_bytes += giver.resources.memory_bytes - kept_bytes;
    giver.resources.memory_bytes = kept_bytes;
  }
  return slots;
}

// A join's time falls in steps as its memory grows, so each taker is tried to the very end.
Candidate best_shares(const JoinBatch& batch, const std::vector<Slot>& equal) {
  Candidate best = priced(batch, equal);
  if (equal.size() > kMostUnequalSlots) return best;
  for (size_t taker = 0; taker < equal.size(); ++taker) {
    std::vector<Slot> slots = equal;
    for (size_t parts = 2; parts <= kFinestParts; parts *= 2) {
      slots = favouring(batch, std::move(slots), taker);
      Candidate tried = priced(batch, slots);
      if (tried.seconds * kLeastGain < best.seconds) best = std::move(tried);
    }
  }
  return best;
}

std::vector<Slot> queued(const JoinBatch& batch) {
  Slot slot{batch.pool.equal_share(1), std::vector<size_t>(batch.joins)};
  std::iota(slot.joins.begin(), slot.joins.end(), 0);
  return {slot};
}

std::vector<Slot> planned(const JoinBatch& batch) {
  Candidate best = priced(batch, queued(batch));
  for (size_t count = 1; count < batch.joins;) {
    count = std::min(count + std::max<size_t>(1, count / 3), batch.joins);
    Candidate tried = best_shares(batch, dealt(batch, count));
    if (tried.seconds * kLeastGain < best.seconds) best = std::move(tried);
  }
  return best.slots;
}

}  // namespace

Resources Pool::equal_share(size_t slots) const {
  // Beside its threads a slot has rings and a heap of its own, which count as this many more.
  constexpr size_t kThreadsPerSlot = 3;
  const size_t each = divides_threads ? std::max<size_t>(1, threads / slots) : threads;
  const size_t bytes =
      io::budget_beside_threads(memory_bytes, slots * each + (slots - 1) * kThreadsPerSlot);
  return {slots == 1 ? bytes : io::round_down(bytes / slots, io::kAlignment), each};
}

std::vector<Slot> share_out(Sharing sharing, const JoinBatch& batch) {
  if (sharing == Sharing::kQueue || batch.joins == 1) return queued(batch);
  if (sharing == Sharing::kPlanned) return planned(remembering(batch));
  std::vector<Slot> slots;
  for (size_t join = 0; join < batch.joins; ++join) {
    slots.push_back({batch.pool.equal_share(batch.joins), {join}});
  }
  return slots;
}

}  // namespace joinbench::joins
