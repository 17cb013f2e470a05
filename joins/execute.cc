#include "joins/execute.h"

#include <atomic>

#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"
#include "io/names.h"
#include "joins/core/join.h"
#include "joins/core/table_sink.h"
#include "joins/index/late_join.h"
#include "joins/model/predict.h"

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

void check_kind(const Algorithm& algorithm, Kind kind) {
  if (algorithm.offers(kind)) return;
  std::vector<std::string> offering;
  for (const Algorithm* candidate : algorithms()) {
    if (candidate->offers(kind)) offering.push_back(candidate->name);
  }
  throw io::UsageError(fmt::format("{} does not offer the kind {}; these do: {}", algorithm.name,
                                   name_of(kind), io::list_names(offering)));
}

void check_inputs(const Plan& plan) {
  const JoinSpec& spec = plan.spec;
  if (spec.left.info.layout.fixed() != spec.right.info.layout.fixed()) {
    throw io::UsageError("the rows of the two inputs must be both fixed or both variable");
  }
  for (const Side side : {Side::kLeft, Side::kRight}) {
    const Input& input = spec.input(side);
    if (input.declared_sorted && input.table != nullptr && !input.info.sorted) {
      throw io::UsageError(fmt::format("the {} input is declared sorted, but is not in key order",
                                       side == Side::kLeft ? "left" : "right"));
    }
  }
  if (is_set_operation(spec.kind)) {
    if (spec.left.output_layout().fixed_bytes != spec.right.output_layout().fixed_bytes) {
      throw io::UsageError(
          fmt::format("{} needs rows of one size in both inputs", name_of(spec.kind)));
    }
    if (plan.late() || plan.options.join_filter != JoinFilter::kNone) {
      throw io::UsageError(fmt::format(
          "{} compares whole rows, so it takes neither a join_filter nor late materialization",
          name_of(spec.kind)));
    }
  }
  // Textbook buffering does not count a few dozen pages of each thread.
  if (plan.buffering.textbook() &&
      24 * plan.buffering.page_bytes() * plan.threads > kTextbookHeadroomBytes) {
    throw io::UsageError(
        fmt::format("textbook buffering cannot take pages of {} on {} threads; use tuned buffering",
                    io::format_size(plan.buffering.page_bytes()), plan.threads));
  }
}

}  // namespace

size_t headroom_bytes(const Options& options) {
  return options.buffering == BufferPolicy::kTextbook ? kTextbookHeadroomBytes : 0;
}

size_t minimum_memory_bytes(const Algorithm& algorithm, const JoinSpec& spec, size_t threads) {
  return Plan(algorithm, spec, {0, threads}).minimum_bytes;
}

void check_join(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  check_kind(algorithm, spec.kind);
  const Plan plan(algorithm, spec, resources);
  check_inputs(plan);
  if (resources.memory_bytes >= plan.minimum_bytes) return;
  throw io::UsageError(
      fmt::format("too little memory: {} needs at least {} for this join{}, and has {}",
                  algorithm.name, io::exact_size(plan.minimum_bytes),
                  plan.threads > 1 ? fmt::format(" on {} threads", plan.threads) : "",
                  io::exact_size(resources.memory_bytes)));
}

JoinReport run_join(io::Runtime& runtime, const Algorithm& algorithm, const JoinSpec& spec,
                    Sink& sink) {
  const io::RuntimeConfig& config = runtime.config();
  JB_CHECK(config.headroom_bytes >= headroom_bytes(spec.options));
  const size_t taken_bytes =
      spec.options.buffering == BufferPolicy::kTextbook ? 0 : runtime.memory().used_bytes();
  const Resources resources{io::minus_or_zero(config.memory_bytes, taken_bytes), config.threads};
  check_join(algorithm, spec, resources);
  if (algorithm.run == nullptr) {
    return run_join(runtime, *rank_algorithms(spec, resources).at(0).algorithm, spec, sink);
  }

  const Plan plan(algorithm, spec, resources);
  JoinReport report{algorithm.name};
  io::Space& spill = runtime.open_space(io::Role::kSpill, plan.options.spill_layout);
  std::optional<ResultWriter> result;
  if (plan.options.output == OutputMode::kDevice) {
    result.emplace(runtime, runtime.open_space(io::Role::kOutput, io::SpillLayout::kFiles), plan);
  }
  FinalSink final_sink(sink, result ? &*result : nullptr);
  if (plan.late()) {
    run_late_join(runtime, algorithm, plan, spill, final_sink, report);
  } else {
    Join join(runtime, plan, spill, final_sink, report);
    algorithm.run(join);
    join.finish();
  }
  if (result) report.counters["output_bytes"] = static_cast<double>(result->finish()->info.bytes());
  report.first_row_seconds = final_sink.first_row_seconds();
  return report;
}

}  // namespace joinbench::joins
