#include "bench/views/run_text.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/phrases.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

using Row = std::vector<std::string>;
using Notes = std::set<std::string>;
using Standings = std::map<std::string, std::string>;  // by the name of a case

// "dynamic-hash" and "memory:64MiB threads:2"
Row name_cells(const Case& a_case) {
  std::string settings;
  for (const workloads::Parameter& parameter : a_case.parameters) {
    settings += settings.empty() ? parameter.text : " " + parameter.key + ":" + parameter.text;
  }
  if (a_case.threads_are_auto) settings += fmt::format(" ({})", plural(*a_case.threads, "thread"));
  return {a_case.algorithm, settings};
}

std::string shares(const Repetition& each) {
  const std::optional<RequestShares> found = request_shares(each);
  if (!found) return "";
  return fmt::format("{:.0f}/{:.0f}/{:.0f}", 100 * found->sequential, 100 * found->skip,
                     100 * found->random);
}

// A case that is in several races shows a standing only if it is the same in all.
Standings standings_of(const Comparison& comparison, size_t position) {
  Standings standings;
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      const Race& race = setting.races[position];
      for (size_t i = 0; i < race.cases.size(); ++i) {
        if (race.cases[i] == nullptr) continue;
        const std::string standing = standing_in(race, i);
        std::string& known = standings.emplace(race.cases[i]->name, standing).first->second;
        if (known != standing) known = "varies";
      }
    }
  }
  return standings;
}

std::string share_of(std::optional<double> part, double whole) {
  return part ? format_percent(*part / whole) : "";
}

Row timed_cells(const Run& run, const Case& a_case, const std::string& standing, Notes& notes) {
  const Repetition& middle = a_case.middle();
  const double seconds = a_case.median_seconds();
  if (middle.bound == "processor") {
    notes.insert("Where the bound is the processor, the time says little about the device.");
  }
  return {format_median(a_case),
          format_spread(a_case.seconds()),
          std::to_string(a_case.seconds().size()),
          standing,
          middle.predicted_seconds ? format_seconds(*middle.predicted_seconds) : "",
          middle.read_bytes ? format_rate(middle.moved_bytes() / seconds) : "",
          middle.spill_write_bytes
              ? io::format_size(static_cast<uint64_t>(*middle.spill_write_bytes))
              : "",
          shares(middle),
          share_of(middle.io_wait_seconds, middle.seconds * *a_case.threads),
          share_of(middle.cpu_seconds, middle.seconds),
          middle.bound,
          marks_of(run, a_case, notes)};
}

Row unfinished_cells(const Case& a_case, Notes& notes) {
  return {why_untimed(a_case, notes), "", "", "",
          a_case.forecast_seconds ? format_seconds(*a_case.forecast_seconds) : ""};
}

std::string cases_table(const Run& run, const std::string& experiment, const Standings& standings,
                        Notes& notes) {
  using enum TextTable::Align;
  TextTable table({{"algorithm"},
                   {"memory"},
                   {"time", kRight},
                   {"interval", kRight},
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
  for (const Case& a_case : run.cases) {
    if (a_case.experiment != experiment) continue;
    Row row = name_cells(a_case);
    const auto found = standings.find(a_case.name);
    const std::string standing = found == standings.end() ? "" : found->second;
    const Row rest = a_case.timed() ? timed_cells(run, a_case, standing, notes)
                                    : unfinished_cells(a_case, notes);
    row.insert(row.end(), rest.begin(), rest.end());
    table.add_row(std::move(row));
  }
  return table.empty() ? "" : table.terminal();
}

template <typename Value>
std::string cell(const std::optional<Value>& value) {
  return value ? fmt::to_string(*value) : "";
}

}  // namespace

std::string run_tables(const Comparison& comparison, size_t position) {
  const Run& run = *comparison.runs[position];
  const Standings standings = standings_of(comparison, position);
  std::string text;
  Notes notes;
  for (const workloads::Experiment& experiment : run.experiments) {
    const std::string table = cases_table(run, experiment.name, standings, notes);
    if (table.empty()) continue;
    const std::string title = experiment.title.empty() ? "" : ": " + experiment.title;
    text += fmt::format("\n{}\n{}", printable(experiment.name + title), table);
  }
  text +=
      "\nTimes are medians, with their 95% interval or, below six rounds, their range.\n"
      "Every timed answer was verified.\n";
  for (const std::string& note : notes) {
    text += note + '\n';
  }
  return text;
}

std::string repetitions_csv(std::span<const Run> runs) {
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
                   {"cache_served"},
                   {"device_state"}});
  for (const Run& run : runs) {
    for (const Case& a_case : run.cases) {
      for (const Repetition& each : a_case.repetitions) {
        // A repetition that was resumed from a folded result has only its times.
        const auto known = [&](const auto& value) {
          return each.read_bytes ? fmt::to_string(value) : "";
        };
        table.add_row({a_case.name, "1", fmt::to_string(each.seconds), cell(each.cpu_seconds), "s",
                       run.label, run.provenance(), known(each.moved_bytes()),
                       cell(each.spill_write_bytes), cell(each.io_wait_seconds), each.bound,
                       known(each.disturbed == true), known(each.stalled == true),
                       known(each.cache_served == true), state_name(each.state())});
      }
    }
  }
  return table.csv();
}

}  // namespace joinbench::bench
