// Left-deep chains of joins. The steps run one after another, each with the whole budget.
#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"
#include "joins/core/table_sink.h"
#include "joins/execute.h"

namespace joinbench::joins {
namespace {

void add_step(JoinReport& chain, const JoinReport& step, size_t number) {
  const std::string prefix = fmt::format("step_{}_", number);
  for (const auto& [name, value] : step.counters) {
    chain.counters[prefix + name] = value;
  }
  for (const auto& [name, text] : step.notes) {
    chain.notes[prefix + name] = text;
  }
  chain.notes[prefix + "algorithm"] = step.algorithm;
  chain.warnings.insert(chain.warnings.end(), step.warnings.begin(), step.warnings.end());
}

}  // namespace

std::vector<JoinSpec> chain_specs(const JoinSpec& first, std::span<const ChainStep> steps) {
  std::vector<JoinSpec> specs;
  JoinSpec spec = first;
  for (const ChainStep& step : steps) {
    spec.left = {describe_result(spec, static_cast<uint64_t>(expected_matches(spec)))};
    spec.right = step.right;
    spec.expected_matches.reset();
    specs.push_back(spec);
  }
  return specs;
}

JoinReport run_chain(io::Runtime& runtime, const Algorithm& algorithm, const JoinSpec& first,
                     std::span<const ChainStep> steps, Sink& sink) {
  if (steps.empty()) return run_join(runtime, algorithm, first, sink);
  if (first.kind != Kind::kInner)
    throw io::UsageError("a chain of joins must be of the kind inner");
  const double started_seconds = io::now_seconds();
  const io::RuntimeConfig& config = runtime.config();
  io::Space& space = runtime.open_space(io::Role::kSpill, io::SpillLayout::kFiles);
  JoinReport chain{algorithm.name};
  JoinSpec spec = first;
  std::shared_ptr<Table> joined;
  const Algorithm* current = &algorithm;
  for (size_t done = 0; done < steps.size(); ++done) {
    // Only the last step's result is the output.
    spec.options.output = OutputMode::kCount;
    ResultWriter writer(runtime, space, Plan(*current, spec, {config.memory_bytes, config.threads}),
                        done > 0);
    add_step(chain, run_join(runtime, *current, spec, writer), done + 1);
    std::shared_ptr<Table> result = writer.finish();
    spec.left = Input::of(*result);
    joined = std::move(result);
    chain.counters[fmt::format("step_{}_rows", done + 1)] = static_cast<double>(joined->info.rows);

    current = steps[done].algorithm;
    spec.right = steps[done].right;
    spec.expected_matches.reset();
    add_indexes(runtime, space, *current, spec);
  }
  spec.options.output = first.options.output;
  const double last_started_seconds = io::now_seconds() - started_seconds;
  const JoinReport last = run_join(runtime, *current, spec, sink);
  add_step(chain, last, steps.size() + 1);
  if (last.first_row_seconds)
    chain.first_row_seconds = last_started_seconds + *last.first_row_seconds;
  return chain;
}

}  // namespace joinbench::joins
