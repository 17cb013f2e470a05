#include "joins/run/checked_plan.h"

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"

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

}  // namespace

Plan checked_plan(const Algorithm& algorithm, const JoinSpec& spec, Resources resources) {
  check_kind(algorithm, spec.kind);
  Plan plan(algorithm, spec, resources);
  check_inputs(plan);
  if (plan.feasible()) return plan;
  throw io::UsageError(
      fmt::format("too little memory: {} needs at least {} for this join{}, and has {}",
                  algorithm.name, io::exact_size(plan.minimum_bytes),
                  plan.threads > 1 ? fmt::format(" on {} threads", plan.threads) : "",
                  io::exact_size(resources.memory_bytes)));
}

}  // namespace joinbench::joins
