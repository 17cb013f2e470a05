// Which join to use, and what would make it faster. Every figure here is a prediction.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "bench/device/drives.h"
#include "joins/model/predict.h"
#include "joins/model/sharing.h"

namespace joinbench::bench {

// The model cannot tell times apart that are closer than this.
inline constexpr double kModelError = 0.15;
// A join that takes this many times the best is beyond any error that the model has shown.
inline constexpr double kHopelessRatio = 3;

struct AdvisedDevice {
  std::string label;
  std::string provenance;
  io::DeviceProfile profile;
  const Drive* drive = nullptr;  // if it is built in
  std::vector<std::string> warnings = {};
  std::optional<uint64_t> probed_write_bytes = {};  // the longest writing that the profile saw
};

// No list is empty. The first of each is what the user has now.
struct AdviceRequest {
  joins::JoinSpec spec;   // with the processor, but without a device
  std::string processor;  // the label of the profile that it is from; empty if it is assumed
  bool indexed = false;
  bool asks_compression = false;
  size_t concurrent = 1;  // joins like this one, which have the memory between them
  std::vector<AdvisedDevice> devices;
  std::vector<size_t> memory_bytes;
  std::vector<size_t> threads;

  uint64_t input_bytes() const { return spec.left.info.bytes() + spec.right.info.bytes(); }
};

// An algorithm that can keep many index probes in flight is ranked both with and without.
struct PricedJoin {
  const joins::Algorithm* algorithm;
  joins::Prediction prediction;
  size_t probes_in_flight = 1;

  std::string name() const;
};

// The fastest join whose spill is compressed.
struct Compressed {
  std::string codec;
  PricedJoin contender;
  double speedup;  // over the fastest without

  bool pays() const { return speedup > 1 + kModelError; }
};

// The fastest join for a batch that shares in this way.
struct Shared {
  joins::Sharing sharing;
  PricedJoin contender;
  std::vector<joins::Slot> slots;
  joins::BatchPrediction prediction;

  double seconds() const { return prediction.total.seconds; }
  double mean_finish_seconds() const;
};

// One device, memory and count of threads.
struct Scenario {
  const AdvisedDevice* device;
  joins::Resources resources;
  std::vector<PricedJoin> ranking;            // the fastest first; not empty
  std::optional<Compressed> compressed = {};  // if it is asked about, and anything spills
  // For several joins, in the order of the enum. Equal shares are missing if they are too small.
  std::vector<Shared> sharings = {};

  const PricedJoin& best() const { return ranking.front(); }
  double seconds() const { return best().prediction.seconds; }
  bool is_hopeless(const PricedJoin& ranked) const;
  // Of `sharings`, which is not empty. A queue ends its first joins early, so another way must gain
  // more than the model's error.
  const Shared& best_sharing() const;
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

// Points into its AdviceRequest.
struct Advice {
  std::vector<Scenario> scenarios;  // by device, then memory, then threads
  // Of each kind the best that was asked about, or else four times the memory and the threads.
  // The greatest gain is first.
  std::vector<Upgrade> upgrades;
  std::vector<std::string> warnings;
};

// Throws UsageError if no algorithm can run one of the scenarios.
Advice advise(const AdviceRequest& question);

// What most of the time goes to: "the transfer rate", "seeks", "small requests", "the processor".
const char* limit_of(const joins::Prediction& prediction, bool seek_bound);

}  // namespace joinbench::bench
