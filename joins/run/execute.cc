#include "joins/execute.h"

#include <atomic>

#include "io/clock.h"
#include "io/error.h"
#include "joins/core/table_sink.h"
#include "joins/materialize/materialize.h"
#include "joins/model/ranking.h"
#include "joins/run/checked_plan.h"

namespace joinbench::joins {
namespace {

// The user's sink, with the time of its first row and perhaps a copy for the device.
class FinalSink final : public Sink {
 public:
  FinalSink(Sink& sink, Sink* copy) : sink_(sink), copy_(copy) {}

  void consume(size_t thread, std::span<const Pair> pairs) override {
    if (!any_.load(std::memory_order_relaxed) && !any_.exchange(true)) {
      first_row_seconds_ = io::now_seconds() - started_seconds_;
    }
    sink_.consume(thread, pairs);
    if (copy_ != nullptr) copy_->consume(thread, pairs);
  }
  std::optional<double> first_row_seconds() const { return first_row_seconds_; }

 private:
  Sink& sink_;
  Sink* copy_;
  double started_seconds_ = io::now_seconds();
  std::atomic<bool> any_{false};
  std::optional<double> first_row_seconds_;
};

JoinReport run_plan(io::Runtime& runtime, const Plan& plan, Sink& sink) {
  JoinReport report{plan.algorithm.name};
  io::Space& spill = runtime.open_space(io::Role::kSpill, plan.options.spill_layout);
  std::optional<ResultWriter> result;
  if (plan.options.output == OutputMode::kDevice) {
    result.emplace(runtime, runtime.open_space(io::Role::kOutput, io::SpillLayout::kFiles), plan);
  }
  FinalSink final_sink(sink, result ? &*result : nullptr);
  run_algorithm(runtime, plan, spill, final_sink, report);
  if (result) report.counters["output_bytes"] = static_cast<double>(result->finish()->info.bytes());
  report.first_row_seconds = final_sink.first_row_seconds();
  return report;
}

}  // namespace

size_t headroom_bytes(const Options& options) {
  return options.buffering == BufferPolicy::kTextbook ? kTextbookHeadroomBytes : 0;
}

size_t minimum_memory_bytes(const Algorithm& algorithm, const JoinSpec& spec, size_t threads) {
  return Plan(algorithm, spec, {0, threads}).minimum_bytes;
}

void check_join(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  checked_plan(algorithm, spec, resources);
}

JoinReport run_join(io::Runtime& runtime, const Algorithm& algorithm, const JoinSpec& spec,
                    Sink& sink) {
  const io::RuntimeConfig& config = runtime.config();
  JB_CHECK(config.headroom_bytes >= headroom_bytes(spec.options));
  const size_t taken_bytes =
      spec.options.buffering == BufferPolicy::kTextbook ? 0 : runtime.memory().used_bytes();
  const Resources resources{io::minus_or_zero(config.memory_bytes, taken_bytes), config.threads};
  const Plan plan = checked_plan(algorithm, spec, resources);
  if (algorithm.run != nullptr) return run_plan(runtime, plan, sink);

  const Choice choice = choose_plan(spec, resources);
  JoinSpec chosen = spec;
  chosen.options = choice.options;
  JoinReport report = run_plan(runtime, Plan(*choice.algorithm, chosen, resources), sink);
  if (chosen.options.probes_in_flight != spec.options.probes_in_flight)
    report.counters["chosen_probes_in_flight"] =
        static_cast<double>(chosen.options.probes_in_flight);
  return report;
}

}  // namespace joinbench::joins
