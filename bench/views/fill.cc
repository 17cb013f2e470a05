// Rewrites the generated parts of a Markdown file from results, and leaves its prose alone.
// docs/claims.md lists the markers.
#include <algorithm>
#include <array>
#include <set>
#include <span>
#include <string>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "bench/summary/records.h"
#include "bench/summary/summary.h"
#include "bench/views/cells.h"
#include "bench/views/claim_text.h"
#include "bench/views/conclusion.h"
#include "bench/views/exports.h"
#include "bench/views/phrases.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

// <!-- joinbench: WORD NAME... -->
struct Marker {
  std::string word;
  std::vector<std::string> names;
};

struct MarkerContext {
  std::span<const Summary> summaries;
  std::span<const Marker> markers;  // all those of the file
};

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
  std::vector<std::pair<const Setting*, size_t>> shown;  // with a contender
  for (const CaseRow& row : rows_of(*experiment)) {
    const std::pair place(&row.setting, row.contender);
    if (passes(row.a_case(), names.subspan(1)) && std::ranges::count(shown, place) == 0)
      shown.push_back(place);
  }
  std::vector<TextTable::Column> columns = {{"Device"}};
  for (const auto& [setting, contender] : shown) {
    const std::string where = shown.front().first == shown.back().first
                                  ? ""
                                  : " at " + short_label(*experiment, *setting);
    columns.push_back(
        {short_name(*experiment, experiment->contenders[contender]) + where, kFigure});
  }
  TextTable table(columns);
  Notes notes;
  for (size_t run = 0; run < comparison.runs.size(); ++run) {
    std::vector<std::string> row = {device_of(*comparison.runs[run])};
    bool has_any = false;
    for (const auto& [setting, contender] : shown) {
      has_any |= setting->races[run].cases[contender] != nullptr;
      row.push_back(
          time_and_margin({*experiment, *setting, setting->races[run], contender}, notes));
    }
    if (has_any) table.add_row(std::move(row));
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

// Markdown that ends in a blank line. Throws UsageError for names that a table needs and no result
// has.
std::string generate(const Marker& marker, const MarkerContext& context) {
  return std::ranges::find(kDocTables, marker.word, &DocTable::word)
      ->markdown(marker.names, context);
}

constexpr std::string_view kOpening = "<!-- joinbench:";
constexpr std::string_view kClosing = "-->";
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view kEnd = "end";

// A generated part, with the prose since the last one.
struct Part {
  std::string before;
  Marker marker = {};  // only the last part has nothing to generate, and no word
};

// Follows CommonMark's fenced code blocks, whose markers are only examples.
class Fences {
 public:
  // Takes each line in turn, and says whether it belongs to a block.
  bool enclose(std::string_view line) {
    // An opening fence may follow the bullet or number of a list's item.
    const size_t indent = line.find_first_not_of(fence_.empty() ? " -*+.)0123456789" : " ");
    if (indent == line.npos || (line[indent] != '`' && line[indent] != '~')) return !fence_.empty();
    const size_t end = std::min(line.find_first_not_of(line[indent], indent), line.size());
    const std::string_view marks = line.substr(indent, end - indent);
    const std::string_view rest = workloads::trim_any_space(line.substr(end));
    if (!fence_.empty()) {
      if (marks.starts_with(fence_) && rest.empty() && indent < indent_ + 4) fence_ = {};
      return true;
    }
    const bool is_inline_code = marks[0] == '`' && rest.find('`') != rest.npos;
    if (marks.size() < 3 || is_inline_code || line.starts_with("    ")) return false;
    fence_ = marks;
    indent_ = indent;
    return true;
  }

 private:
  std::string_view fence_;  // that opened the block; empty outside one
  size_t indent_ = 0;
};

// The line's words if it is a marker.
std::optional<std::vector<std::string>> words_of_marker(std::string_view line) {
  if (!line.starts_with(kOpening)) return std::nullopt;
  line = workloads::trim_any_space(line.substr(kOpening.size()));
  if (!line.ends_with(kClosing)) throw io::UsageError("a marker is a line that ends in -->");
  line.remove_suffix(kClosing.size());
  return workloads::split(workloads::trim(line), ' ');
}

void read_line(std::string_view line, Fences& fences, std::vector<Part>& parts) {
  const bool is_open = !parts.back().marker.word.empty();
  std::optional<std::vector<std::string>> words =
      fences.enclose(line) ? std::nullopt : words_of_marker(line);
  if (!words) {
    if (!is_open) parts.back().before += line;
    return;
  }
  auto known =
      workloads::mapped(kDocTables, [](const DocTable& each) { return std::string(each.word); });
  known.emplace_back(kEnd);
  const std::string& word = known[io::require_name("marker", words->front(), known)];
  if (is_open != (word == kEnd)) {
    throw io::UsageError(is_open ? "the marker before this one lacks its <!-- joinbench: end -->"
                                 : "this marker ends nothing");
  }
  if (is_open) parts.emplace_back();
  std::erase(*words, "");
  parts.back().before += line;
  if (!is_open) parts.back().marker = {word, {words->begin() + 1, words->end()}};
}

std::vector<Part> read_parts(std::string_view markdown, const std::string& origin) {
  if (markdown.find('\0') != markdown.npos) {
    throw io::UsageError(origin + " is UTF-16 or binary; --fill takes Markdown in UTF-8");
  }
  std::vector<Part> parts(1);
  if (markdown.starts_with(kByteOrderMark)) {
    parts.back().before = kByteOrderMark;
    markdown.remove_prefix(kByteOrderMark.size());
  }
  Fences fences;
  for (size_t line = 1; !markdown.empty(); ++line) {
    const size_t length = std::min(markdown.find('\n'), markdown.size() - 1) + 1;
    try {
      read_line(markdown.substr(0, length), fences, parts);
    } catch (const io::UsageError& error) {
      throw io::UsageError(fmt::format("{}:{}: {}", origin, line, error.what()));
    }
    markdown.remove_prefix(length);
  }
  if (!parts.back().marker.word.empty()) {
    throw io::UsageError(origin + ": the last marker lacks its <!-- joinbench: end -->");
  }
  if (parts.size() == 1) {
    throw io::UsageError(origin +
                         " has nothing to fill; add the lines <!-- joinbench: claims --> "
                         "and <!-- joinbench: end --> outside any code fence");
  }
  return parts;
}

}  // namespace

std::string fill_markdown(std::string_view markdown, const std::string& origin,
                          std::span<const Run> runs) {
  const std::vector<Part> parts = read_parts(markdown, origin);
  const std::vector<Summary> summaries = summarize(runs);
  const std::vector<Marker> markers = workloads::mapped(parts, &Part::marker);
  std::string text;
  for (const Part& part : parts) {
    text += part.before;
    if (part.marker.word.empty()) break;
    // Its lines end as its marker's does.
    text += workloads::replaced('\n' + generate(part.marker, {summaries, markers}), "\n",
                                part.before.ends_with("\r\n") ? "\r\n" : "\n");
  }
  return text;
}

}  // namespace joinbench::bench
