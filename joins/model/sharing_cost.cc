// What joins cost each other.
//
// The device and the cores are two queues that the running joins visit in turn, as in mean value
// analysis: before each of its visits, a join waits for one visit of every other that it finds
// there. So a join of many short visits suffers most. That gives every join a pace, which holds
// until the next one ends.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/device_model.h"
#include "joins/core/buffering.h"
#include "joins/model/sharing.h"

namespace joinbench::joins {
namespace {

constexpr size_t kIterations = 24;
constexpr double kFullDepth = 32;
// A drive that gains this much from a full queue puts it in order, and so stays with a stream.
constexpr double kReorderingGain = 1.25;
// For about so long, before another join's requests get their turn. Fitted on `nearline`.
constexpr double kReorderedVisitSeconds = 0.1;

struct Running {
  const Slot* slot;
  size_t position;  // in the slot
  Prediction alone;
  double left_share = 1;
};

// What a join asks of the device among `company` joins, itself included.
struct Demand {
  double own_seconds;   // if it never had to wait for another
  double busy_seconds;  // of those, the time in which the device can serve no other
  double visits;
};

Demand demand_of(const Running& join, const io::DeviceModel& device, double company) {
  const Prediction& alone = join.alone;
  const auto small_seconds = [&](double depth) {
    return device.small_request_seconds(io::Op::kRead, depth);
  };
  const Resources& resources = join.slot->resources;
  const io::Shape stream = Buffering({}, device.profile(), io::kAlignment, resources.threads)
                               .stream(resources.memory_bytes);
  double visit_seconds =
      static_cast<double>(stream.requests_bytes()) / device.bytes_per_second(io::Op::kRead);
  const double jump_seconds = device.jump_seconds(io::Op::kRead, 1, 0);
  if (jump_seconds > 0 && small_seconds(1) > kReorderingGain * small_seconds(kFullDepth)) {
    visit_seconds = std::max(visit_seconds, kReorderedVisitSeconds);
  }
  // Alone, a stream reads on. In company it finds the arm elsewhere at each visit.
  const double stream_visits = alone.transfer_seconds / visit_seconds;
  const double streaming_seconds =
      alone.transfer_seconds + (company > 1 ? stream_visits * jump_seconds : 0);
  // Small requests of several joins make a deeper queue, which is no gain if one fills it already.
  const double pages = static_cast<double>(alone.read_bytes + alone.write_bytes) / io::kAlignment;
  const double positioning_seconds =
      std::max(alone.positioning_seconds * small_seconds(company) / small_seconds(1),
               std::min(alone.positioning_seconds, pages * small_seconds(kFullDepth)));
  return {streaming_seconds + alone.positioning_seconds, streaming_seconds + positioning_seconds,
          std::max(1.0, stream_visits + alone.positioning_seconds / small_seconds(1))};
}

// How long each would take from its start to its end, in this company.
std::vector<double> paces(std::span<const Running> running, const JoinBatch& batch) {
  const io::DeviceModel device(batch.device);
  const double cores = batch.cores > 0 ? batch.cores : HUGE_VAL;
  std::vector<Demand> demands;
  for (const Running& join : running) {
    demands.push_back(demand_of(join, device, static_cast<double>(running.size())));
  }
  std::vector<double> seconds(running.size());
  // What each holds up another's visit by, and the cores that it takes, on average.
  std::vector<double> delays(running.size());
  std::vector<double> busy_cores(running.size());
  for (size_t iteration = 0; iteration < kIterations; ++iteration) {
    const double all_delays = std::reduce(delays.begin(), delays.end());
    const double all_busy_cores = std::reduce(busy_cores.begin(), busy_cores.end());
    for (size_t i = 0; i < running.size(); ++i) {
      const Prediction& alone = running[i].alone;
      const auto [own_seconds, busy_seconds, visits] = demands[i];
      const double threads = std::min<double>(running[i].slot->resources.threads, cores);
      const double at_device =
          std::max(own_seconds, busy_seconds + visits * (all_delays - delays[i]));
      const double at_cores =
          alone.cpu_seconds * std::max(1.0, (threads + all_busy_cores - busy_cores[i]) / cores);
      const double unhidden =
          alone.seconds -
          std::hypot(alone.transfer_seconds + alone.positioning_seconds, alone.cpu_seconds);
      seconds[i] = std::max(std::hypot(at_device, at_cores) + unhidden, 1e-9);
      delays[i] = std::min(1.0, at_device / seconds[i]) * busy_seconds / visits;
      busy_cores[i] = threads * std::min(1.0, at_cores / seconds[i]);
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
