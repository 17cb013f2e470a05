#include "workloads/threads.h"

#include <algorithm>
#include <functional>

#include "io/error.h"
#include "joins/execute.h"
#include "workloads/dataset.h"

namespace joinbench::workloads {
namespace {

// `check` throws UsageError for a number of threads that will not do.
size_t most_threads_accepted(size_t cpus, const std::function<void(size_t threads)>& check) {
  for (size_t threads = std::min(cpus, kMostAutoThreads); threads > 1; --threads) {
    try {
      check(threads);
      return threads;
    } catch (const io::UsageError&) {
      continue;
    }
  }
  return 1;
}

}  // namespace

size_t auto_threads(const joins::Algorithm& algorithm, const joins::JoinSpec& spec,
                    size_t memory_bytes, size_t cpus) {
  if (!algorithm.parallel) return 1;
  return most_threads_accepted(cpus, [&](size_t threads) {
    joins::check_join(algorithm, spec, {memory_bytes, threads});
  });
}

bool can_use_threads(const Case& a_case) {
  return a_case.algorithm->parallel ||
         std::ranges::any_of(a_case.chain, &joins::Algorithm::parallel) ||
         std::ranges::any_of(a_case.further_joins, can_use_threads);
}

size_t auto_threads(const Case& a_case, size_t cpus) {
  if (!can_use_threads(a_case)) return 1;
  Case tried = a_case;
  return most_threads_accepted(cpus, [&](size_t threads) {
    tried.threads = threads;
    check_case(tried);
  });
}

}  // namespace joinbench::workloads
