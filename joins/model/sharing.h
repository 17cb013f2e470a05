// Several joins on one device and in one budget: who gets what, and how long they will take.
//
// The memory is cut into slots. Slots run side by side, and each runs its joins one after another.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "joins/cost/prediction.h"
#include "joins/spec.h"

namespace joinbench::joins {

// A slot for each join, all of one size; one slot for all; or whatever is predicted to end first.
enum class Sharing { kEqual, kQueue, kPlanned };
inline constexpr std::array<std::string_view, 3> kSharingNames = {"equal", "queue", "planned"};

inline constexpr size_t kMostConcurrentJoins = 64;

struct Slot {
  Resources resources;
  std::vector<size_t> joins;  // in their order
};

// What the joins of a batch have between them.
struct Pool {
  size_t memory_bytes = 0;
  size_t threads = 1;  // for each slot, unless they are divided
  bool divides_threads = false;

  // What is left once the slots' threads and rings have taken theirs, in equal parts.
  Resources equal_share(size_t slots) const;
};

struct JoinBatch {
  size_t joins = 1;
  Pool pool;
  io::DeviceProfile device;
  double cores = 0;  // as in CpuProfile
  // Shapiro's efficiency graph: a join's cost on its own. Absent if it cannot run in so little, or
  // has no model.
  std::function<std::optional<Prediction>(size_t join, Resources resources)> predict;
};

// Where nothing can be predicted, the plan is to queue.
std::vector<Slot> share_out(Sharing sharing, const JoinBatch& batch);

struct BatchPrediction {
  Prediction total;  // only the time, the bytes and the space are set
  std::vector<double> finish_seconds;
};

// Absent unless every join has a prediction in its slot.
std::optional<BatchPrediction> predict_batch(const JoinBatch& batch, std::span<const Slot> slots);

}  // namespace joinbench::joins
