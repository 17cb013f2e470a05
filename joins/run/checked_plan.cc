#include "joins/run/checked_plan.h"

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "io/team.h"
#include "joins/materialize/materialize.h"
#include "joins/model/predict.h"

namespace joinbench::joins {
namespace {

// The most buffers of one thread that textbook buffering takes from its headroom.
constexpr size_t kUncountedPages = 24;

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
  if (plan.buffering.textbook() && plan.options.compression != Compression::kNone) {
    throw io::UsageError(
        "textbook buffering counts whole pages of rows, as the papers do, so it takes no "
        "compression; use tuned buffering, or compression none");
  }
  if (plan.buffering.textbook() &&
      kUncountedPages * plan.buffering.page_bytes() * plan.threads > kTextbookHeadroomBytes) {
    throw io::UsageError(
        fmt::format("textbook buffering cannot take pages of {} on {} threads; use tuned buffering",
                    io::format_size(plan.buffering.page_bytes()), plan.threads));
  }
}

// The amount is one for the user to give, so it includes what the threads will take of it.
[[noreturn]] void refuse_memory(std::span<const JoinRequest> joins, Resources resources,
                                size_t enough_bytes) {
  const size_t threads_bytes = io::bytes_taken_by_threads(resources.threads);
  const Algorithm& algorithm = *joins.front().algorithm;
  const size_t threads =
      Plan(algorithm, joins.front().spec, {enough_bytes, resources.threads}).threads;
  throw io::UsageError(fmt::format(
      "too little memory: {} needs at least {} for this {}{}, and has {}{}", algorithm.name,
      io::exact_size(enough_bytes + threads_bytes), joins.size() > 1 ? "chain" : "join",
      threads > 1 ? fmt::format(" on {} threads", threads) : "",
      io::exact_size(resources.memory_bytes),
      threads_bytes > 0 ? " beside what the threads take" : ""));
}

}  // namespace

// A plan's minimum can grow with its budget, which may bring larger frames or more threads.
size_t enough_memory_bytes(std::span<const JoinRequest> joins, Resources resources) {
  for (const auto& [algorithm, spec] : joins) {
    const Plan plan(*algorithm, spec, resources);
    if (plan.budget_bytes >= plan.minimum_bytes) continue;
    return enough_memory_bytes(joins, {plan.minimum_bytes, resources.threads});
  }
  return resources.memory_bytes;
}

void check_joins(std::span<const JoinRequest> joins, Resources resources) {
  const size_t enough_bytes = enough_memory_bytes(joins, resources);
  // A fault that more memory would not mend comes first.
  for (const auto& [algorithm, spec] : joins) {
    check_kind(*algorithm, spec.kind);
    check_inputs(Plan(*algorithm, spec, {enough_bytes, resources.threads}));
  }
  if (enough_bytes > resources.memory_bytes) refuse_memory(joins, resources, enough_bytes);
}

CheckedPlan::CheckedPlan(io::Runtime& runtime, size_t threads, JoinRequest request)
    : runtime_(runtime),
      request_(std::move(request)),
      asked_probes_in_flight_(request_.spec.options.probes_in_flight) {
  const io::RuntimeConfig& config = runtime.config();
  auto& [algorithm, spec] = request_;
  const bool textbook = spec.options.buffering == BufferPolicy::kTextbook;
  JB_CHECK(!textbook || config.headroom_bytes >= kTextbookHeadroomBytes);
  JB_CHECK(threads > 0 && threads <= config.threads);
  const size_t taken_bytes = textbook ? 0 : runtime.memory().used_bytes();
  const Resources resources{io::minus_or_zero(config.memory_bytes, taken_bytes), threads};
  check_joins({&request_, 1}, resources);
  if (algorithm->run == nullptr) {
    const Choice choice = choose_plan(spec, resources);
    algorithm = choice.algorithm;
    spec = choice.spec;
  }
  plan_.emplace(*algorithm, spec, resources);
}

JoinReport CheckedPlan::run(Sink& sink) const {
  JoinReport report{plan_->algorithm.name};
  io::Space& spill =
      runtime_.open_space(io::Role::kSpill, plan_->options.spill_layout, plan_->options.spill_io);
  run_algorithm(runtime_, *plan_, spill, sink, report);
  const size_t probes_in_flight = request_.spec.options.probes_in_flight;
  if (probes_in_flight != asked_probes_in_flight_) {
    report.counters["chosen_probes_in_flight"] = static_cast<double>(probes_in_flight);
  }
  return report;
}

}  // namespace joinbench::joins
