// Left-deep chains of joins. The steps run one after another, each with the whole budget.
#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"
#include "joins/core/table_sink.h"
#include "joins/execute.h"
#include "joins/run/checked_plan.h"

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

void require_inner(const JoinSpec& first) {
  if (first.kind == Kind::kInner) return;
  throw io::UsageError("a chain of joins must be of the kind inner");
}

// Every step but the last writes its result, whatever becomes of the chain's output.
JoinRequest writing(JoinRequest step) {
  step.spec.options.output = OutputMode::kDevice;
  return step;
}

}  // namespace

std::vector<JoinSpec> chain_specs(const JoinSpec& first, std::span<const ChainStep> steps) {
  std::vector<JoinSpec> specs;
  JoinSpec spec = first;
  for (const ChainStep& step : steps) {
    spec.left = {.info = describe_result(spec, static_cast<uint64_t>(expected_matches(spec))),
                 .joined = true};
    spec.right = step.right;
    spec.expected_matches.reset();
    specs.push_back(spec);
  }
  return specs;
}

void check_chain(const Algorithm& algorithm, const JoinSpec& first,
                 std::span<const ChainStep> steps, Resources resources) {
  if (!steps.empty()) require_inner(first);
  std::vector<JoinRequest> joins = {{&algorithm, first}};
  const std::vector<JoinSpec> specs = chain_specs(first, steps);
  for (size_t step = 0; step < steps.size(); ++step) {
    joins.back() = writing(joins.back());
    joins.push_back({steps[step].algorithm, specs[step]});
  }
  check_joins(joins, resources);
}

JoinReport run_chain(io::Runtime& runtime, const Algorithm& algorithm, const JoinSpec& first,
                     std::span<const ChainStep> steps, Sink& sink) {
  if (steps.empty()) return run_join(runtime, algorithm, first, sink);
  require_inner(first);
  const double started_seconds = io::now_seconds();
  io::Space& space =
      runtime.open_space(io::Role::kSpill, io::SpillLayout::kFiles, first.options.spill_io);
  JoinReport chain{algorithm.name};
  JoinSpec spec = first;
  std::shared_ptr<Table> joined;
  const Algorithm* current = &algorithm;
  for (size_t done = 0; done < steps.size(); ++done) {
    const CheckedPlan step(runtime, runtime.config().threads, writing({current, spec}));
    ResultWriter writer(runtime, space, step.plan());
    add_step(chain, step.run(writer), done + 1);
    std::shared_ptr<Table> result = writer.finish();
    spec.left = {.info = result->info, .table = result.get(), .joined = true};
    joined = std::move(result);
    chain.counters[fmt::format("step_{}_rows", done + 1)] = static_cast<double>(joined->info.rows);

    current = steps[done].algorithm;
    spec.right = steps[done].right;
    spec.expected_matches.reset();
    add_indexes(runtime, space, *current, spec);
  }
  const double last_started_seconds = io::now_seconds() - started_seconds;
  const JoinReport last = run_join(runtime, *current, spec, sink);
  add_step(chain, last, steps.size() + 1);
  if (last.first_row_seconds)
    chain.first_row_seconds = last_started_seconds + *last.first_row_seconds;
  return chain;
}

}  // namespace joinbench::joins
