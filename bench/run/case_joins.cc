#include "bench/run/case_joins.h"

#include <utility>

namespace joinbench::bench {
namespace {

// The indexes need not have been built yet.
std::optional<joins::Prediction> predict_join(const JoinStep& step, joins::Resources resources) {
  const auto without_index = joins::predict(*step.algorithm, step.spec, resources);
  if (!without_index || step.indexed_like == nullptr) return without_index;
  return joins::predict_choice(step.spec, resources, step.indexed_like->indexes);
}

// Absent unless every step has a model.
std::optional<joins::Prediction> predict_steps(std::span<const JoinStep> steps,
                                               joins::Resources resources) {
  joins::Prediction total;
  for (const JoinStep& step : steps) {
    const auto part = predict_join(step, resources);
    if (!part) return std::nullopt;
    total.seconds += part->seconds;
    total.transfer_seconds += part->transfer_seconds;
    total.positioning_seconds += part->positioning_seconds;
    total.cpu_seconds += part->cpu_seconds;
    total.read_bytes += part->read_bytes;
    total.write_bytes += part->write_bytes;
    total.peak_spill_bytes += part->peak_spill_bytes;  // nothing is deleted until a chain ends
  }
  return total;
}

}  // namespace

std::vector<JoinStep> steps_of(const workloads::Case& a_case, const workloads::Query& query) {
  std::vector<JoinStep> steps = {{a_case.algorithm, query.spec, a_case.indexed_like}};
  if (query.steps.empty()) return steps;
  for (joins::JoinSpec& spec : joins::chain_specs(query.spec, query.steps)) {
    steps.push_back({query.steps[steps.size() - 1].algorithm, std::move(spec)});
  }
  return steps;
}

workloads::Query with_profile(workloads::Query query, const io::DeviceProfile& device,
                              const joins::CpuProfile& cpu) {
  query.spec.device = device;
  query.spec.cpu = cpu;
  return query;
}

joins::JoinBatch batch_of(const workloads::Case& a_case, std::vector<workloads::Query> queries) {
  joins::JoinBatch batch{.joins = queries.size(),
                         .pool = a_case.pool(),
                         .device = queries.front().spec.device,
                         .cores = queries.front().spec.cpu.cores};
  batch.predict = [all = a_case.all_joins(), queries = std::move(queries)](
                      size_t join, joins::Resources resources) {
    return predict_steps(steps_of(*all[join], queries[join]), resources);
  };
  return batch;
}

std::vector<joins::Slot> slots_of(const workloads::Case& a_case, const joins::JoinBatch& batch) {
  return joins::share_out(a_case.sharing.value_or(joins::Sharing::kQueue), batch);
}

}  // namespace joinbench::bench
