#include "io/runtime.h"

#include "io/clock.h"
#include "io/error.h"

namespace joinbench::io {
namespace {

constexpr size_t kSharedQueues = 2;

// The shared queues come after the threads' own.
std::unique_ptr<Engine> engine_of_queue(const RuntimeConfig& config, size_t number) {
  const bool shared = number >= config.threads;
  if (config.make_engine) return config.make_engine(shared ? 0 : number);
  return make_engine(config.engine, config.queue_depth,
                     shared ? RingUsers::kManyThreads : RingUsers::kOneThread);
}

}  // namespace

Runtime::Runtime(RuntimeConfig config)
    : config_(std::move(config)),
      mapping_(round_down(config_.memory_bytes + config_.headroom_bytes, kAlignment)) {
  JB_CHECK(!config_.spill_folders.empty());
  if (config_.placement) config_.placement->bind_memory(mapping_.bytes());
  std::span<std::byte> registered;
  if (config_.prefault) {
    registered = mapping_.bytes().first(round_down(config_.memory_bytes, kAlignment));
    mapping_.prefault(registered.size());
  }
  memory_.emplace(mapping_.bytes());

  std::vector<std::unique_ptr<Engine>> engines;
  const size_t queues = config_.threads + (config_.threads > 1 ? kSharedQueues : 0);
  engines.reserve(queues);
  for (size_t number = 0; number < queues; ++number) {
    engines.push_back(engine_of_queue(config_, number));
  }
  // Rings and their buffers draw on one allowance of locked memory, and the rings need it more.
  for (std::unique_ptr<Engine>& engine : engines) {
    engine->register_buffers(registered);
    queues_.push_back(std::make_unique<Queue>(std::move(engine), config_.queue_depth, ledger_));
  }
  team_.emplace(config_.threads);
  if (config_.placement) {
    team_->run([&](size_t thread) { config_.placement->pin_thread(thread, config_.threads); });
  }
}

Runtime::~Runtime() {
  if (config_.placement) config_.placement->unpin_thread();
}

// A limit may allow one ring what it denies another, so report the least of them.
EngineInfo Runtime::engine_info() const {
  EngineInfo least = queues_.front()->engine_info();
  bool registered_buffers = true;
  uint64_t registered_io_bytes = 0;
  for (const auto& queue : queues_) {
    const EngineInfo info = queue->engine_info();
    if (!info.fallback_reason.empty()) least = info;
    registered_buffers = registered_buffers && info.registered_buffers;
    registered_io_bytes += info.registered_io_bytes;
  }
  least.registered_buffers = registered_buffers;
  least.registered_io_bytes = registered_io_bytes;
  return least;
}

Queue& Runtime::shared_queue(Op op) {
  return config_.threads == 1 ? queue() : queue(config_.threads + (op == Op::kRead ? 0 : 1));
}

void Runtime::start(double time_limit_seconds, Ledger::Observer observer) {
  memory_->reset_peak();
  ledger_.start(std::move(observer));
  for (const auto& queue : queues_) {
    queue->reset(now_seconds() + time_limit_seconds);
  }
}

void Runtime::stop() {
  for (const auto& queue : queues_) {
    queue->stop();
  }
}

uint64_t Runtime::allocated_bytes() const {
  uint64_t bytes = 0;
  for (const auto& space : spaces_) {
    bytes += space->allocated_bytes();
  }
  return bytes;
}

void Runtime::set_throttle(const Queue::Throttle& throttle) {
  for (const auto& queue : queues_) {
    queue->set_throttle(throttle);
  }
}

Space& Runtime::open_space(Role role, SpillLayout layout, SpillIo way) {
  return *spaces_.emplace_back(std::make_unique<Space>(config_.spill_folders, role, layout, way));
}

}  // namespace joinbench::io
