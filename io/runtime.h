// Everything that a join runs on: the memory budget, the threads, a queue for each, and the
// accounting. Make one for each setting of memory and threads, and reuse it across repetitions.
#pragma once

#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "io/engine.h"
#include "io/folder.h"
#include "io/ledger.h"
#include "io/memory.h"
#include "io/queue.h"
#include "io/space.h"
#include "io/team.h"

namespace joinbench::io {

// Puts threads and buffers near a device.
class Placement {
 public:
  virtual ~Placement() = default;
  // Called on the thread itself.
  virtual void pin_thread(size_t thread, size_t threads) const = 0;
  // Undoes pin_thread, for the thread that made the Runtime.
  virtual void unpin_thread() const = 0;
  // Called before the memory is first touched.
  virtual void bind_memory(std::span<std::byte> memory) const = 0;
};

struct RuntimeConfig {
  std::vector<Folder> spill_folders;  // at least one; spill is striped over them
  size_t memory_bytes = 64 * kMiB;
  size_t headroom_bytes = 0;  // beyond the budget: see joins::headroom_bytes
  size_t threads = 1;
  size_t queue_depth = 64;  // for each thread
  EngineKind engine = EngineKind::kAuto;
  // Touch the budget and register it with the rings now, so that a timed join pays for neither.
  bool prefault = false;
  std::shared_ptr<const Placement> placement = {};
  std::function<std::unique_ptr<Engine>(size_t thread)> make_engine = {};  // replaces `engine`
};

class Runtime {
 public:
  explicit Runtime(RuntimeConfig config);
  ~Runtime();

  const RuntimeConfig& config() const { return config_; }
  EngineInfo engine_info() const;

  MemoryBudget& memory() { return *memory_; }
  Ledger& ledger() { return ledger_; }
  Team& team() { return *team_; }
  Queue& queue(size_t thread = 0) { return *queues_[thread]; }
  // For a reader, and for a writer, that all threads use under a lock of its own. With one thread
  // both are that thread's queue.
  Queue& shared_queue(Op op);

  // Begins a measurement: empties the ledger, forgets the peak of memory and any failed request,
  // and makes all work throw Stopped once `time_limit_seconds` have passed.
  void start(double time_limit_seconds = std::numeric_limits<double>::infinity(),
             Ledger::Observer observer = {});

  // Brings that limit forward to now. Any thread may call it.
  void stop();

  // For every queue, while no join runs. An empty one holds nothing up.
  void set_throttle(const Queue::Throttle& throttle);

  // Space for a join's temporary data. It stays allocated until drop_spaces, so that deleting it
  // is not part of the join's time, and the next join starts on fresh files.
  Space& open_space(Role role, SpillLayout layout, SpillIo way = SpillIo::kDirect);
  uint64_t allocated_bytes() const;  // by those spaces, each at its most
  void drop_spaces() { spaces_.clear(); }

 private:
  RuntimeConfig config_;
  Mapping mapping_;
  std::optional<MemoryBudget> memory_;
  Ledger ledger_;
  std::vector<std::unique_ptr<Space>> spaces_;
  std::vector<std::unique_ptr<Queue>> queues_;
  std::optional<Team> team_;
};

}  // namespace joinbench::io
