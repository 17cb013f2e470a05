#include "workloads/threads.h"

#include <algorithm>
#include <vector>

#include "io/error.h"
#include "joins/execute.h"
#include "workloads/dataset.h"

namespace joinbench::workloads {
namespace {

bool accepts(const joins::Algorithm& algorithm, const joins::JoinSpec& spec,
             joins::Resources resources) {
  try {
    joins::check_join(algorithm, spec, resources);
    return true;
  } catch (const io::UsageError&) {
    return false;
  }
}

}  // namespace

size_t auto_threads(const joins::Algorithm& algorithm, const joins::JoinSpec& spec,
                    size_t memory_bytes, size_t cpus) {
  size_t threads = algorithm.parallel ? std::clamp<size_t>(cpus, 1, kMostAutoThreads) : 1;
  while (threads > 1 && !accepts(algorithm, spec, {memory_bytes, threads})) {
    --threads;
  }
  return threads;
}

size_t auto_threads(const Case& a_case, size_t cpus) {
  const Query query = estimate_query(a_case);
  size_t threads = std::clamp<size_t>(cpus, 1, kMostAutoThreads);
  bool parallel = false;
  const auto allow = [&](const joins::Algorithm& algorithm, const joins::JoinSpec& spec) {
    if (!algorithm.parallel) return;
    parallel = true;
    threads = auto_threads(algorithm, spec, a_case.memory_bytes, threads);
  };
  allow(*a_case.algorithm, query.spec);
  if (!query.steps.empty()) {
    const std::vector<joins::JoinSpec> specs = joins::chain_specs(query.spec, query.steps);
    for (size_t step = 0; step < specs.size(); ++step) {
      allow(*query.steps[step].algorithm, specs[step]);
    }
  }
  return parallel ? threads : 1;
}

}  // namespace joinbench::workloads
