#include "bench/run/forecast_text.h"

#include <fmt/format.h>

#include "bench/device/soak.h"
#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/run/budget.h"
#include "bench/run/databases.h"
#include "bench/views/screen.h"

namespace joinbench::bench {
namespace {

std::string budget_line(const Plan& plan) {
  if (!plan.run.budget_seconds) return "";
  const Cost further = further_rounds_cost(plan);
  if (further.seconds == 0) return "  budget   none for close races (--time-budget)\n";
  return fmt::format("  budget   up to {} and {} more, for close races (--time-budget)\n",
                     format_seconds(further.seconds), io::format_size(further.written_bytes));
}

}  // namespace

std::string cost_sentence(Plan& plan) {
  const Cost cost = first_rounds_cost(plan);
  std::string text =
      fmt::format("{} on {} is predicted to take {}, and writes about {} in {} of space.",
                  plan.workload->name, plan.site.target.label, format_seconds(cost.seconds),
                  io::format_size(cost.written_bytes), io::format_size(cost.space_bytes));
  if (const Cost further = further_rounds_cost(plan); further.seconds > 0) {
    text += fmt::format(" Close races may take up to {} and {} more.",
                        format_seconds(further.seconds), io::format_size(further.written_bytes));
    if (plan.site.gauge_bytes > 0 && !plan.site.is_slow) {
      text += " If the drive slows down, the first rounds are run and written again.";
    }
  }
  if (const std::string more = unpredicted_sentences(plan); !more.empty()) text += " " + more;
  if (plan.site.decoy_bytes == 0) return text;
  return fmt::format("{} Before each join it reads {} to empty the device's cache.", text,
                     io::format_size(plan.site.decoy_bytes));
}

std::string soak_sentence(const Plan& plan, uint64_t limit_bytes) {
  return fmt::format(
      "To bring {} to its lasting speed and hold it there, up to {} will be written, in "
      "{} of space (--write-limit).",
      plan.site.target.label, io::format_size(limit_bytes),
      io::format_size(Soak::file_bytes(limit_bytes)));
}

std::string forecast_text(Plan& plan, const Cost& probing, uint64_t soak_limit_bytes) {
  using enum TextTable::Align;
  TextTable table({{"case"}, {"joins", kRight}, {"predicted", kRight}, {"writes", kRight}, {""}});
  size_t joins = 0;
  for (const CasePlan& each : plan.cases) {
    if (!each.selected || (each.repetitions_left() == 0 && !each.result->is_unfinished())) continue;
    joins += each.repetitions_left();
    const char* unknown = each.spec->database && each.repetitions_left() > 0 ? "unknown" : "";
    table.add_row({each.spec->name, std::to_string(each.repetitions_left()),
                   each.forecast ? format_seconds(each.forecast->seconds) : unknown,
                   each.forecast ? io::format_size(each.forecast->write_bytes) : "",
                   each.result->is_unfinished() ? status_name(each.result->status) : ""});
  }
  if (const size_t twins = control_joins_left(plan); twins > 0) {
    joins += twins;
    table.add_row({plan.run.control.name, std::to_string(twins), "", "", "control"});
  }
  Cost cost = first_rounds_cost(plan);
  cost.seconds += probing.seconds;
  cost.written_bytes += probing.written_bytes;
  const io::Folder& folder = plan.site.target.folder;
  const std::string free = folder.reports_size()
                               ? fmt::format(", of {} free", io::format_size(folder.free_bytes()))
                               : "";
  const std::string unpredicted = unpredicted_sentences(plan);
  return fmt::format(
      "{}\n{} on {}{}, predicted:\n  time     {} for {}\n  space    {}{}\n  written  {}\n{}",
      table.terminal(), printable(plan.workload->name), printable(plan.site.target.label),
      plan.site.emulated() ? " (emulated)" : "", format_seconds(cost.seconds),
      plural(joins, "join"), io::format_size(cost.space_bytes), free,
      io::format_size(cost.written_bytes),
      budget_line(plan) + (unpredicted.empty() ? "" : wrapped(unpredicted)) +
          (soak_limit_bytes == 0 ? "" : wrapped(soak_sentence(plan, soak_limit_bytes))));
}

}  // namespace joinbench::bench
