#include "joins/execute.h"

#include <atomic>

#include "io/clock.h"
#include "joins/core/join.h"
#include "joins/core/table_sink.h"
#include "joins/index/btree.h"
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

class NoSink final : public Sink {
 public:
  void consume(size_t /*thread*/, std::span<const Pair> /*pairs*/) override {}
};

}  // namespace

size_t headroom_bytes(const Options& options) {
  return options.buffering == BufferPolicy::kTextbook ? kTextbookHeadroomBytes : 0;
}

size_t minimum_memory_bytes(const Algorithm& algorithm, const JoinSpec& spec, size_t threads) {
  const JoinRequest request{&algorithm, spec};
  return enough_memory_bytes({&request, 1}, {0, threads});
}

void check_join(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  const JoinRequest request{&algorithm, spec};
  check_joins({&request, 1}, resources);
}

JoinReport run_join(io::Runtime& runtime, const Algorithm& algorithm, const JoinSpec& spec,
                    Sink& sink) {
  return run_join_on(runtime, runtime.config().threads, algorithm, spec, sink);
}

JoinReport run_join_on(io::Runtime& runtime, size_t threads, const Algorithm& algorithm,
                       const JoinSpec& spec, Sink& sink) {
  const CheckedPlan join(runtime, threads, {&algorithm, spec});
  std::optional<ResultWriter> result;
  if (spec.options.output == OutputMode::kDevice) {
    io::Space& space = runtime.open_space(io::Role::kOutput, io::SpillLayout::kFiles);
    result.emplace(runtime, space, join.plan());
  }
  FinalSink final_sink(sink, result ? &*result : nullptr);
  JoinReport report = join.run(final_sink);
  if (result) report.counters["output_bytes"] = static_cast<double>(result->finish()->info.bytes());
  report.first_row_seconds = final_sink.first_row_seconds();
  return report;
}

// Building a join's indexes, which is not part of the join.
void add_indexes(io::Runtime& runtime, io::Space& space, const Algorithm& algorithm,
                 JoinSpec& spec) {
  if (algorithm.indexes == Indexes::kNone) return;
  const size_t memory_bytes = runtime.config().memory_bytes;
  check_join(algorithm, spec, {memory_bytes});

  // The sorts run as those of a tuned join of the two tables would.
  const JoinSpec building{
      .left = {spec.left.info}, .right = {spec.right.info}, .device = spec.device};
  const Plan plan(algorithm, building, {memory_bytes});
  io::Space spill(runtime.config().spill_folders, io::Role::kSpill);
  NoSink sink;
  JoinReport report;
  Join join(runtime, plan, spill, sink, report);
  const auto build = [&](const Input& input, uint32_t included_bytes,
                         std::optional<uint32_t> column) {
    join.phase("build index");
    return std::make_shared<const Index>(join.worker(), space, *input.table, included_bytes,
                                         column);
  };

  Input& right = spec.right;
  if (!right.index) right.index = build(right, right.included_bytes, std::nullopt);
  if (algorithm.indexes == Indexes::kBoth && !spec.left.index && spec.left.table != nullptr) {
    spec.left.index = build(spec.left, 0, std::nullopt);
  }
  while (right.index_predicate_columns &&
         right.term_indexes.size() < right.predicate.terms.size()) {
    right.term_indexes.push_back(
        build(right, 0, right.predicate.terms[right.term_indexes.size()].column));
  }
}

}  // namespace joinbench::joins
