#include "bench/views/doc_tables.h"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/summary/records.h"
#include "bench/views/cells.h"
#include "bench/views/claim_text.h"
#include "bench/views/doubt_text.h"
#include "bench/views/phrases.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

using Words = std::span<const std::string>;

constexpr TextTable::Align kFigure = TextTable::Align::kRight;

const Summary* find_summary(const MarkerContext& context, std::string_view workload) {
  const auto found = std::ranges::find(
      context.summaries, workload, [](const Summary& each) { return each.comparison.workload; });
  return found == context.summaries.end() ? nullptr : &*found;
}

// Of the workload that the first name gives, before any "/".
const Summary& named_summary(Words names, const MarkerContext& context) {
  const std::string workload =
      names.empty() ? "" : names.front().substr(0, names.front().find('/'));
  if (const Summary* summary = find_summary(context, workload)) return *summary;
  throw io::UsageError(
      fmt::format("a marker names the workload '{}', which no result has", workload));
}

std::string devices_markdown(Words /*names*/, const MarkerContext& context) {
  TextTable table({{"Device"}, {"Provenance"}, {"Model"}, {"Processor"}, {"Build"}});
  std::set<std::vector<std::string>> seen;
  for (const Summary& summary : context.summaries) {
    for (const Run* run : summary.comparison.runs) {
      const std::vector<std::string> row = {run->device, run->provenance(), run->device_model,
                                            run->cpu_model, run->build};
      if (seen.insert(row).second) table.add_row(row);
    }
  }
  return table.markdown() + '\n';
}

std::string workload_claims(const Summary* summary, const std::string& name) {
  if (summary == nullptr || summary->claims.empty()) {
    return fmt::format("No result of {} has claims.\n\n", escape_markdown(name));
  }
  Document details(Document::Form::kMarkdown);
  add_claims(details, *summary);
  std::vector<std::string> warnings;
  for (const Doubt& doubt : summary->doubts) {
    if (doubt.is_warning()) warnings.push_back("Warning: " + describe(doubt));
  }
  details.bullets(warnings);
  return fmt::format("{}\n<details>\n<summary>Every figure</summary>\n\n{}</details>\n\n",
                     verdicts_table(*summary).markdown(), details.text());
}

// Without names, the workloads that no other marker names, so that no claim can be left out.
std::string claims_markdown(Words names, const MarkerContext& context) {
  std::string text;
  for (const std::string& name : names) {
    text += workload_claims(find_summary(context, name), name);
  }
  if (!names.empty()) return text;
  for (const Summary& summary : context.summaries) {
    const std::string& name = summary.comparison.workload;
    const auto names_it = [&](const Marker& marker) {
      return marker.word == "claims" && std::ranges::count(marker.names, name) > 0;
    };
    if (std::ranges::any_of(context.markers, names_it) || summary.claims.empty()) continue;
    text += fmt::format("### {}\n\n{}", escape_markdown(name), workload_claims(&summary, name));
  }
  return text.empty() ? "No other result has claims.\n\n" : text;
}

std::string verdicts_markdown(Words names, const MarkerContext& context) {
  const Summary& summary = named_summary(names, context);
  const TextTable table = verdicts_table(summary, names.subspan(1));
  if (table.empty())
    throw io::UsageError(fmt::format("no claim matches '{}'", fmt::join(names, " ")));
  return table.markdown() + '\n';
}

std::string wins_markdown(Words names, const MarkerContext& context) {
  std::set<std::string> all;
  for (const Summary& summary : context.summaries) {
    for (const Experiment& experiment : summary.comparison.experiments) {
      for (const Contender& each : experiment.contenders) {
        if (each.algorithm != "auto") all.insert(each.algorithm);
      }
    }
  }
  TextTable table({{"Algorithm"},
                   {"Device"},
                   {"Won", kFigure},
                   {"Level", kFigure},
                   {"Lost", kFigure},
                   {"Undecided", kFigure},
                   {"Where it won"}});
  for (const std::string& algorithm : names.empty() ? std::vector(all.begin(), all.end())
                                                    : std::vector(names.begin(), names.end())) {
    const auto records = win_records(context.summaries, algorithm);
    if (records.empty()) table.add_row({algorithm, "raced on none"});
    for (const auto& [device, record] : records) {
      const auto& [emulated, name] = device;
      table.add_row({algorithm, emulated ? name : name + " (measured)", std::to_string(record.won),
                     std::to_string(record.level), std::to_string(record.lost),
                     std::to_string(record.undecided),
                     fmt::format("{}", fmt::join(record.experiments_won, ", "))});
    }
  }
  return table.markdown() + '\n';
}

// "1.25 s, 1.58×", or "792 ms, winner".
std::string time_and_margin(const CaseRow& row, Notes& notes) {
  if (row.race.cases[row.contender] == nullptr) return "not run";
  const std::string margin = standing_of(row) + cell_text(row, "margin", notes);
  return cell_text(row, "median_seconds", notes) + (margin.empty() ? "" : ", " + margin);
}

// A filter is an algorithm or a KEY:VALUE. Of those with one key, a case must match any.
bool passes(const Case& a_case, Words filters) {
  const auto allows = [&](const std::string& opening, const std::string& part) {
    const auto has_key = [&](const std::string& each) {
      return each.substr(0, each.find(':') + 1) == opening;
    };
    return std::ranges::none_of(filters, has_key) || std::ranges::count(filters, part) > 0;
  };
  return allows("", a_case.algorithm) &&
         std::ranges::all_of(a_case.parameters, [&](const auto& each) {
           return allows(each.key + ':', each.key + ':' + each.text);
         });
}

// The names are WORKLOAD/EXPERIMENT, and then any filters.
std::string times_markdown(Words names, const MarkerContext& context) {
  const Comparison& comparison = named_summary(names, context).comparison;
  const auto experiment = std::ranges::find(
      comparison.experiments, names.front(),
      [&](const Experiment& each) { return comparison.workload + '/' + each.spec.name; });
  if (experiment == comparison.experiments.end()) {
    throw io::UsageError(fmt::format("no result has '{}', as WORKLOAD/EXPERIMENT", names.front()));
  }
  std::vector<TextTable::Column> columns = {{"Device"}};
  std::vector<std::vector<std::string>> rows;
  for (const Run* run : comparison.runs) {
    rows.push_back({device_of(*run)});
  }
  Notes notes;
  for (const Setting& setting : experiment->settings) {
    for (size_t i = 0; i < experiment->contenders.size(); ++i) {
      const auto is_wanted = [&](const Race& race) {
        return race.cases[i] != nullptr && passes(*race.cases[i], names.subspan(1));
      };
      if (std::ranges::none_of(setting.races, is_wanted)) continue;
      const std::string where =
          experiment->settings.size() > 1 ? " at " + short_label(*experiment, setting) : "";
      columns.push_back({short_name(*experiment, experiment->contenders[i]) + where, kFigure});
      for (size_t run = 0; run < rows.size(); ++run) {
        rows[run].push_back(time_and_margin({*experiment, setting, setting.races[run], i}, notes));
      }
    }
  }
  TextTable table(columns);
  for (std::vector<std::string>& row : rows) {
    table.add_row(std::move(row));
  }
  Document document(Document::Form::kMarkdown);
  document.table(table);
  if (!notes.empty()) document.paragraph(fmt::format("{}", fmt::join(notes, " ")));
  return document.text();
}

std::string model_markdown(Words names, const MarkerContext& context) {
  TextTable table({{"Device"},
                   {"Median error", kFigure},
                   {"Worst error", kFigure},
                   {"The model's choice over the best, at worst", kFigure}});
  for (const RunSummary& each : named_summary(names, context).runs) {
    if (!each.model) continue;
    const auto& [median, worst, choice] = *each.model;
    table.add_row({device_of(*each.run), format_percent(median), format_percent(worst),
                   choice ? format_ratio(*choice) : "not run"});
  }
  return table.markdown() + '\n';
}

struct DocTable {
  const char* word;
  std::string (*markdown)(Words names, const MarkerContext& context);
};

constexpr auto kDocTables = std::to_array<DocTable>({{"devices", devices_markdown},
                                                     {"claims", claims_markdown},
                                                     {"verdicts", verdicts_markdown},
                                                     {"wins", wins_markdown},
                                                     {"times", times_markdown},
                                                     {"model", model_markdown}});

}  // namespace

std::vector<std::string> marker_words() {
  std::vector<std::string> words(kDocTables.size());
  std::ranges::transform(kDocTables, words.begin(), &DocTable::word);
  return words;
}

std::string generate(const Marker& marker, const MarkerContext& context) {
  return std::ranges::find(kDocTables, marker.word, &DocTable::word)
      ->markdown(marker.names, context);
}

}  // namespace joinbench::bench
