#include "bench/run/summary.h"

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/cli/text_table.h"
#include "bench/compare/views.h"
#include "bench/results/statistics.h"
#include "bench/run/effort.h"
#include "bench/run/plan.h"
#include "bench/run/result_text.h"

namespace joinbench::bench {
namespace {

constexpr auto kRight = TextTable::Align::kRight;
using Row = std::vector<std::string>;
using Notes = std::set<std::string>;
using Standings = std::map<std::string, std::string>;  // by the name of a case

std::string heading(const RunRecord& run) {
  std::string text = fmt::format("{} on {}", printable(run.workload->name), run.target.headline());
  for (const Target& stripe : run.stripes) {
    text += "; spill also on " + stripe.headline();
  }
  return text;
}

// "dynamic-hash" and "memory:64MiB threads:2"
Row name_cells(const workloads::Case& a_case) {
  std::string settings;
  for (const workloads::Parameter& parameter : a_case.parameters) {
    settings += settings.empty() ? parameter.text : " " + parameter.key + ":" + parameter.text;
  }
  if (a_case.threads_are_auto) settings += fmt::format(" ({})", plural(a_case.threads, "thread"));
  return {a_case.algorithm->name, settings};
}

std::string shares(const io::PatternCounts& requests) {
  if (requests.total() == 0) return "";
  const auto percent = [&](uint64_t count) {
    return 100 * static_cast<double>(count) / static_cast<double>(requests.total());
  };
  return fmt::format("{:.0f}/{:.0f}/{:.0f}", percent(requests.sequential), percent(requests.skip),
                     percent(requests.random));
}

std::string marks(const RunRecord& run, const CaseRecord& record, Notes& notes) {
  const auto count = [&](bool Repetition::*flag) {
    return std::count_if(record.repetitions.begin(), record.repetitions.end(), std::mem_fn(flag));
  };
  std::string text;
  if (marks_case(count(&Repetition::disturbed), record.repetitions.size())) {
    text += "!";
    notes.insert("! Other I/O on the device disturbed a repetition.");
  }
  if (marks_case(count(&Repetition::stalled), record.repetitions.size())) {
    text += "s";
    notes.insert(
        "s A repetition was stalled: by other processes, a CPU quota, the host or a pause.");
  }
  const auto beat_medium = [](const Repetition& each) {
    return each.scale_to_avoid_cache.has_value();
  };
  if (std::any_of(record.repetitions.begin(), record.repetitions.end(), beat_medium)) {
    text += "c";
    notes.insert(fmt::format(
        "c Faster than the medium allows: the device's cache served it. --scale {:g} avoids that.",
        *run.scale_to_avoid_cache()));
  } else if (count(&Repetition::cache_served) > 0) {
    text += "c";
    notes.insert("c A cache served reads that should have reached the device.");
  }
  if (!record.repetitions.front().by_address) {
    text += "f";
    notes.insert("f Shares are by position in each file, for want of physical addresses.");
  }
  return text;
}

// A case that is in several races shows a standing only if it is the same in all.
Standings standings_of(const Comparison& comparison, size_t position) {
  Standings standings;
  for (const Contest& contest : comparison.contests) {
    for (const Setting& setting : contest.settings) {
      const Race& race = setting.races[position];
      for (size_t i = 0; i < race.samples.size(); ++i) {
        if (race.samples[i] == nullptr) continue;
        const std::string standing = standing_in(race, i);
        std::string& known = standings.emplace(race.samples[i]->name, standing).first->second;
        if (known != standing) known = "varies";
      }
    }
  }
  return standings;
}

Row timed_cells(const RunRecord& run, const CaseRecord& record, const std::string& standing,
                Notes& notes) {
  std::vector<const Repetition*> by_time;
  std::vector<double> times;
  for (const Repetition& repetition : record.repetitions) {
    if (!repetition.json.empty()) by_time.push_back(&repetition);
    times.push_back(repetition.seconds);
  }
  std::sort(by_time.begin(), by_time.end(),
            [](const Repetition* a, const Repetition* b) { return a->seconds < b->seconds; });
  const Repetition& middle = *by_time[(by_time.size() - 1) / 2];
  const double seconds = median(times);
  const auto threads = static_cast<double>(record.spec->threads);
  if (middle.bound == "processor") {
    notes.insert("Where the bound is the processor, the time says little about the device.");
  }
  return {format_seconds(seconds),
          format_reach(times),
          std::to_string(times.size()),
          standing,
          middle.predicted_seconds ? format_seconds(*middle.predicted_seconds) : "",
          format_rate(static_cast<double>(middle.moved_bytes) / seconds),
          io::format_size(middle.spill_write_bytes),
          shares(middle.requests),
          format_percent(middle.io_wait_seconds / middle.seconds / threads),
          format_percent(middle.cpu_seconds / middle.seconds),
          middle.bound,
          marks(run, record, notes)};
}

Row unfinished_cells(const CaseRecord& record, Notes& notes) {
  const Unfinished& unfinished = *record.unfinished;
  std::string status = name_of(unfinished.status);
  std::replace(status.begin(), status.end(), '_', ' ');
  if (unfinished.is_failure()) {
    notes.insert(fmt::format("{}: {}", status, printable(unfinished.message)));
  } else if (unfinished.status == Unfinished::Status::kSkipped) {
    notes.insert("skipped: predicted to need over twice the time limit; --try-all runs it anyway.");
  } else {
    notes.insert(fmt::format("timed out: {}; --time-limit allows more.", unfinished.message));
  }
  return {status, "", "", "", record.forecast ? format_seconds(record.forecast->seconds) : ""};
}

std::string experiment_table(const RunRecord& run, const std::string& experiment,
                             const Standings& standings, Notes& notes) {
  TextTable table({{"algorithm"},
                   {"memory"},
                   {"time", kRight},
                   {"", kRight},
                   {"rounds", kRight},
                   {"verdict"},
                   {"predicted", kRight},
                   {"I/O rate", kRight},
                   {"spilled", kRight},
                   {"seq/skip/rand %", kRight},
                   {"I/O wait", kRight},
                   {"CPU", kRight},
                   {"bound"},
                   {""}});
  for (const CaseRecord& record : run.cases) {
    if (record.spec->experiment != experiment) continue;
    if (!record.unfinished && record.repetitions.empty()) continue;
    Row row = name_cells(*record.spec);
    const auto found = standings.find(record.spec->name);
    const std::string standing = found == standings.end() ? "" : found->second;
    const Row rest = record.unfinished ? unfinished_cells(record, notes)
                                       : timed_cells(run, record, standing, notes);
    row.insert(row.end(), rest.begin(), rest.end());
    table.add_row(std::move(row));
  }
  return table.empty() ? "" : table.terminal();
}

std::string budget_line(const RunRecord& run) {
  if (!run.effort.budget_seconds) return "";
  const Cost further = further_rounds_cost(run);
  if (further.seconds == 0) return "  budget   none for close races (--time-budget)\n";
  return fmt::format("  budget   up to {} and {} more, for close races (--time-budget)\n",
                     format_seconds(further.seconds), io::format_size(further.written_bytes));
}

}  // namespace

std::string summary_text(const RunRecord& run, const Comparison& comparison, size_t position) {
  const Standings standings = standings_of(comparison, position);
  std::string text = "\n" + heading(run) + (run.partial() ? ", partial\n" : "\n");
  if (run.emulated()) text += "The device's timing is emulated: this is not a real disk.\n";
  Notes notes;
  for (const workloads::Experiment& experiment : run.workload->experiments) {
    const std::string table = experiment_table(run, experiment.name, standings, notes);
    if (table.empty()) continue;
    const std::string title = experiment.title.empty() ? "" : ": " + experiment.title;
    text += fmt::format("\n{}\n{}", printable(experiment.name + title), table);
  }
  text += "\nTimes are medians, ± their confidence interval. Every timed answer was verified.\n";
  for (const std::string& note : notes) {
    text += note + '\n';
  }
  return text;
}

std::string summary_csv(std::span<const RunRecord* const> runs) {
  TextTable table({{"name"},
                   {"iterations"},
                   {"real_time"},
                   {"cpu_time"},
                   {"time_unit"},
                   {"label"},
                   {"provenance"},
                   {"moved_bytes"},
                   {"spill_write_bytes"},
                   {"io_wait_seconds"},
                   {"bound"},
                   {"disturbed"},
                   {"stalled"},
                   {"cache_served"}});
  for (const RunRecord* run : runs) {
    for (const CaseRecord& record : run->cases) {
      for (const Repetition& each : record.repetitions) {
        // A repetition that was resumed from a folded result has only its times.
        const auto known = [&](const auto& value) {
          return each.bound.empty() && each.json.empty() ? "" : fmt::to_string(value);
        };
        table.add_row({record.spec->name, "1", fmt::format("{}", each.seconds),
                       fmt::format("{}", each.cpu_seconds), "s", run->target.label,
                       run->emulated() ? "emulated" : "measured", known(each.moved_bytes),
                       known(each.spill_write_bytes), known(each.io_wait_seconds), each.bound,
                       known(each.disturbed), known(each.stalled), known(each.cache_served)});
      }
    }
  }
  return table.csv();
}

std::string cost_sentence(RunRecord& run) {
  const Cost cost = first_rounds_cost(run);
  std::string text =
      fmt::format("{} on {} is predicted to take {}, and writes about {} in {} of space.",
                  run.workload->name, run.target.label, format_seconds(cost.seconds),
                  io::format_size(cost.written_bytes), io::format_size(cost.space_bytes));
  if (const Cost further = further_rounds_cost(run); further.seconds > 0) {
    text += fmt::format(" Close races may take up to {} more.", format_seconds(further.seconds));
  }
  if (run.decoy_bytes == 0) return text;
  return fmt::format("{} Before each join it reads {} to empty the device's cache.", text,
                     io::format_size(run.decoy_bytes));
}

std::string forecast_text(RunRecord& run, const Cost& probing) {
  TextTable table({{"case"}, {"joins", kRight}, {"predicted", kRight}, {"writes", kRight}, {""}});
  size_t joins = 0;
  for (const CaseRecord& record : run.cases) {
    if (!record.selected || (record.repetitions_left() == 0 && !record.unfinished)) continue;
    joins += record.repetitions_left();
    table.add_row({record.spec->name, std::to_string(record.repetitions_left()),
                   record.forecast ? format_seconds(record.forecast->seconds) : "",
                   record.forecast ? io::format_size(record.forecast->write_bytes) : "",
                   record.unfinished ? name_of(record.unfinished->status) : ""});
  }
  if (const size_t twins = control_joins_left(run); twins > 0) {
    joins += twins;
    table.add_row({run.effort.control.name, std::to_string(twins), "", "", "control"});
  }
  Cost cost = first_rounds_cost(run);
  cost.seconds += probing.seconds;
  cost.written_bytes += probing.written_bytes;
  const io::Folder& folder = run.target.folder;
  const std::string free = folder.reports_size()
                               ? fmt::format(", of {} free", io::format_size(folder.free_bytes()))
                               : "";
  return fmt::format(
      "{}\n{} on {}{}, predicted:\n  time     {} for {}\n  space    {}{}\n  written  {}\n{}",
      table.terminal(), printable(run.workload->name), printable(run.target.label),
      run.emulated() ? " (emulated)" : "", format_seconds(cost.seconds), plural(joins, "join"),
      io::format_size(cost.space_bytes), free, io::format_size(cost.written_bytes),
      budget_line(run));
}

}  // namespace joinbench::bench
