// Which join to use, and what would make it faster: the cost model, asked about several devices,
// budgets and counts of threads.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "joins/model/predict.h"
#include "joins/model/sharing.h"

namespace joinbench::joins {

// The model cannot tell times apart that are closer than this.
inline constexpr double kModelError = 0.15;
// A join that takes this many times the best is beyond any error that the model has shown.
inline constexpr double kHopelessRatio = 3;

// No list is empty. The first of each is what the user has now.
struct AdviceRequest {
  JoinSpec spec;  // with the processor, but without a device
  bool indexed = false;
  bool asks_compression = false;
  size_t concurrent = 1;  // joins like this one, which have the memory between them
  std::vector<io::DeviceProfile> devices;
  std::vector<size_t> memory_bytes;
  std::vector<size_t> threads;

  uint64_t input_bytes() const { return spec.left.info.bytes() + spec.right.info.bytes(); }
};

// An algorithm that can keep many index probes in flight is ranked both with and without.
struct PricedJoin {
  const Algorithm* algorithm;
  Prediction prediction;
  size_t probes_in_flight = 1;

  std::string name() const;
};

// The fastest join whose spill is compressed.
struct CompressedJoin {
  std::string codec;
  PricedJoin contender;
  double speedup;  // over the fastest without

  bool pays() const { return speedup > 1 + kModelError; }
};

// The fastest join for a batch that shares in this way.
struct SharedBatch {
  Sharing sharing;
  PricedJoin contender;
  std::vector<Slot> slots;
  BatchPrediction prediction;

  double seconds() const { return prediction.total.seconds; }
  double mean_finish_seconds() const;
};

// One device, memory and count of threads.
struct Scenario {
  size_t device;  // among the request's
  Resources resources;
  std::vector<PricedJoin> ranking;                // the fastest first
  std::optional<CompressedJoin> compressed = {};  // if it is asked about, and anything spills
  // For several joins, in the order of the enum. Equal shares are missing if they are too small.
  std::vector<SharedBatch> sharings = {};

  const PricedJoin& best() const { return ranking.front(); }
  double seconds() const { return best().prediction.seconds; }
  bool is_hopeless(const PricedJoin& ranked) const;
  // Of `sharings`, which is not empty. A queue ends its first joins early, so another way must gain
  // more than the model's error.
  const SharedBatch& best_sharing() const;
  // The algorithms that the model cannot tell from the best.
  std::vector<std::string> close_rivals() const;
};

// The first scenario with one thing changed.
struct Upgrade {
  enum class Kind { kMemory, kCores, kDevice };
  Kind kind;
  Scenario scenario;
  double speedup;

  bool helps() const { return speedup > 1 + kModelError; }
};

// Its ranking is empty if no algorithm can run the join. Throws UsageError if the threads of
// concurrent joins leave them no memory.
Scenario predict_scenario(const AdviceRequest& request, size_t device, Resources resources);

// Of each kind the best that was asked about, or else four times the memory and the threads. The
// greatest gain is first.
std::vector<Upgrade> find_upgrades(const AdviceRequest& request, const Scenario& now);

// What most of the time goes to: "the transfer rate", "seeks", "small requests", "the processor".
const char* limit_of(const Prediction& prediction, bool seek_bound);

}  // namespace joinbench::joins
