// What joins cost each other.
//
// The device and the cores are two queues that the running joins visit in turn, as in mean value
// analysis: a join waits for each of the others as often as that one is found there. That gives
// every join a pace, which holds until the next one ends.
#include <algorithm>
#include <cmath>

#include "joins/model/sharing.h"

namespace joinbench::joins {
namespace {

constexpr size_t kIterations = 24;

struct Running {
  const Slot* slot;
  size_t position;  // in the slot
  Prediction alone;
  double left_share = 1;

  double device_seconds() const { return alone.transfer_seconds + alone.positioning_seconds; }
};

// How long each would take from its start to its end, in this company.
std::vector<double> paces(std::span<const Running> running, const JoinBatch& batch) {
  const double cores = batch.cores > 0 ? batch.cores : HUGE_VAL;
  std::vector<double> seconds(running.size());
  std::vector<double> at_device(running.size(), 1);
  std::vector<double> busy_cores(running.size(), 0);
  for (size_t iteration = 0; iteration < kIterations; ++iteration) {
    double all_at_device = 0;
    double all_busy_cores = 0;
    for (size_t i = 0; i < running.size(); ++i) {
      all_at_device += at_device[i];
      all_busy_cores += busy_cores[i];
    }
    for (size_t i = 0; i < running.size(); ++i) {
      const Prediction& alone = running[i].alone;
      const double threads = std::min<double>(running[i].slot->resources.threads, cores);
      const double device = running[i].device_seconds() * (1 + all_at_device - at_device[i]);
      const double processor =
          alone.cpu_seconds * std::max(1.0, (threads + all_busy_cores - busy_cores[i]) / cores);
      const double unhidden =
          alone.seconds - std::hypot(running[i].device_seconds(), alone.cpu_seconds);
      seconds[i] = std::max(std::hypot(device, processor) + unhidden, 1e-9);
      at_device[i] = std::min(1.0, device / seconds[i]);
      busy_cores[i] = threads * std::min(1.0, processor / seconds[i]);
    }
  }
  return seconds;
}

uint64_t saturated_sum(uint64_t a, uint64_t b) { return std::min(a + b, uint64_t{1} << 62U); }

}  // namespace

std::optional<BatchPrediction> predict_batch(const JoinBatch& batch, std::span<const Slot> slots) {
  BatchPrediction prediction{.total = {}, .finish_seconds = std::vector<double>(batch.joins)};
  Prediction& total = prediction.total;
  std::vector<Running> running;
  const auto start = [&](const Slot& slot, size_t position) {
    if (position == slot.joins.size()) return true;
    const std::optional<Prediction> alone = batch.predict(slot.joins[position], slot.resources);
    if (!alone) return false;
    running.push_back({&slot, position, *alone});
    total.read_bytes = saturated_sum(total.read_bytes, alone->read_bytes);
    total.write_bytes = saturated_sum(total.write_bytes, alone->write_bytes);
    // Nothing is deleted until the batch ends.
    total.peak_spill_bytes = saturated_sum(total.peak_spill_bytes, alone->peak_spill_bytes);
    return true;
  };
  for (const Slot& slot : slots) {
    if (!start(slot, 0)) return std::nullopt;
  }
  while (!running.empty()) {
    const std::vector<double> seconds = paces(running, batch);
    size_t first = 0;
    for (size_t i = 1; i < running.size(); ++i) {
      if (running[i].left_share * seconds[i] < running[first].left_share * seconds[first])
        first = i;
    }
    const Running ended = running[first];
    const double step_seconds = ended.left_share * seconds[first];
    for (size_t i = 0; i < running.size(); ++i) {
      running[i].left_share = std::max(0.0, running[i].left_share - step_seconds / seconds[i]);
    }
    total.seconds += step_seconds;
    prediction.finish_seconds[ended.slot->joins[ended.position]] = total.seconds;
    running.erase(running.begin() + static_cast<std::ptrdiff_t>(first));
    if (!start(*ended.slot, ended.position + 1)) return std::nullopt;
  }
  return prediction;
}

}  // namespace joinbench::joins
