#include "io/runtime_group.h"

#include <sys/resource.h>

#include <atomic>
#include <utility>

namespace joinbench::io {
namespace {

// Each runtime would pin its threads to the same cores, so they are left to the scheduler.
class MemoryPlacement final : public Placement {
 public:
  explicit MemoryPlacement(std::shared_ptr<const Placement> whole) : whole_(std::move(whole)) {}

  void pin_thread(size_t /*thread*/, size_t /*threads*/) const override {}
  void unpin_thread() const override {}
  void bind_memory(std::span<std::byte> memory) const override { whole_->bind_memory(memory); }

 private:
  std::shared_ptr<const Placement> whole_;
};

}  // namespace

RuntimeGroup::RuntimeGroup(std::vector<RuntimeConfig> configs) : leaders_(configs.size()) {
  const bool is_alone = configs.size() == 1;
  for (RuntimeConfig& config : configs) {
    if (!is_alone && config.placement) {
      config.placement = std::make_shared<MemoryPlacement>(config.placement);
    }
    Runtime& runtime = runtimes_.emplace_back(std::move(config));
    if (!is_alone) runtime.ledger().share_devices_with(runtimes_.front().ledger());
  }
}

size_t RuntimeGroup::threads() const {
  size_t threads = 0;
  for (const Runtime& runtime : runtimes_) {
    threads += runtime.config().threads;
  }
  return threads;
}

void RuntimeGroup::run(const std::function<void(size_t)>& work) {
  std::atomic<bool> has_failed = false;
  leaders_.run([&](size_t member) {
    try {
      work(member);
    } catch (...) {
      if (has_failed.exchange(true)) return;
      for (Runtime& runtime : runtimes_) {
        runtime.stop();
      }
      throw;
    }
  });
}

void RuntimeGroup::on_every_thread(const std::function<void(size_t)>& work) {
  run([&](size_t member) {
    size_t first = 0;
    for (size_t earlier = 0; earlier < member; ++earlier) {
      first += runtimes_[earlier].config().threads;
    }
    runtimes_[member].team().run([&](size_t thread) { work(first + thread); });
  });
}

Account RuntimeGroup::finish(double seconds, double cpu_seconds) {
  if (size() == 1) return runtimes_.front().ledger().finish();
  Account all;
  for (Runtime& runtime : runtimes_) {
    const Account account = runtime.ledger().finish();
    all.total += account.total;
    for (const auto& [path, traffic] : account.folders) {
      all.folders[path] += traffic;
    }
  }
  all.phases = {{"batch", seconds, cpu_seconds, all.total}};
  return all;
}

void raise_open_file_limit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);  // if this fails, opening a file will say what is short
}

}  // namespace joinbench::io
