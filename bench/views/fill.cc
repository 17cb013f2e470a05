#include "bench/views/fill.h"

#include <algorithm>
#include <set>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/claim_text.h"
#include "bench/views/warnings.h"
#include "bench/views/wins.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr std::string_view kOpening = "<!-- joinbench:";
constexpr std::string_view kClosing = "-->";
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

enum class Marker { kDevices, kClaims, kWins, kEnd };

// A generated part, with the prose since the last one.
struct Part {
  std::string before;
  Marker marker = Marker::kEnd;    // only the last part has nothing to generate
  std::vector<std::string> names;  // after the marker's word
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
std::optional<std::vector<std::string>> marker_words(std::string_view line) {
  if (!line.starts_with(kOpening)) return std::nullopt;
  line = workloads::trim_any_space(line.substr(kOpening.size()));
  if (!line.ends_with(kClosing)) throw io::UsageError("a marker is a line that ends in -->");
  line.remove_suffix(kClosing.size());
  return workloads::split(workloads::trim(line), ' ');
}

void read_line(std::string_view line, Fences& fences, std::vector<Part>& parts) {
  static const std::vector<std::string> kMarkers = {"devices", "claims", "wins", "end"};
  const bool is_open = parts.back().marker != Marker::kEnd;
  std::optional<std::vector<std::string>> words =
      fences.enclose(line) ? std::nullopt : marker_words(line);
  if (!words) {
    if (!is_open) parts.back().before += line;
    return;
  }
  const auto marker = static_cast<Marker>(io::require_name("marker", words->front(), kMarkers));
  if (is_open != (marker == Marker::kEnd)) {
    throw io::UsageError(is_open ? "the marker before this one lacks its <!-- joinbench: end -->"
                                 : "this marker ends nothing");
  }
  if (is_open) parts.emplace_back();
  std::erase(*words, "");
  parts.back().before += line;
  parts.back().marker = marker;
  parts.back().names.assign(words->begin() + 1, words->end());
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
  if (parts.back().marker != Marker::kEnd) {
    throw io::UsageError(origin + ": the last marker lacks its <!-- joinbench: end -->");
  }
  if (parts.size() == 1) {
    throw io::UsageError(origin +
                         " has nothing to fill; add the lines <!-- joinbench: claims --> "
                         "and <!-- joinbench: end --> outside any code fence");
  }
  return parts;
}

std::string devices_markdown(std::span<const Run> runs) {
  TextTable table({{"Device"}, {"Provenance"}, {"Model"}, {"Processor"}, {"Build"}});
  std::set<std::vector<std::string>> seen;
  for (const Run& run : runs) {
    const std::vector<std::string> row = {run.device, run.provenance(), run.device_model,
                                          run.cpu_model, run.build};
    if (!run.is_probe() && seen.insert(row).second) table.add_row(row);
  }
  return table.markdown() + '\n';
}

std::string workload_markdown(std::span<const Comparison> comparisons, const std::string& name) {
  const auto found = std::ranges::find(comparisons, name, &Comparison::workload);
  const std::string verdicts = found == comparisons.end() ? "" : verdicts_markdown(*found);
  if (verdicts.empty())
    return fmt::format("No result of {} has claims.\n\n", escape_markdown(name));
  std::string warnings;
  for (const std::string& warning : warnings_of(*found)) {
    warnings += fmt::format("- Warning: {}\n", escape_markdown(warning));
  }
  return fmt::format("{}<details>\n<summary>Every figure</summary>\n\n{}{}</details>\n\n", verdicts,
                     claims_markdown(*found), warnings.empty() ? "" : warnings + '\n');
}

// Those that no marker names, so that no claim can be left out of a file.
std::string other_workloads_markdown(std::span<const Comparison> comparisons,
                                     std::span<const Part> parts) {
  std::string text;
  for (const Comparison& comparison : comparisons) {
    const auto names_it = [&](const Part& part) {
      return part.marker == Marker::kClaims &&
             std::ranges::count(part.names, comparison.workload) > 0;
    };
    if (std::ranges::any_of(parts, names_it) || verdicts_markdown(comparison).empty()) continue;
    text += fmt::format("### {}\n\n{}", escape_markdown(comparison.workload),
                        workload_markdown(comparisons, comparison.workload));
  }
  return text.empty() ? "No other result has claims.\n\n" : text;
}

std::vector<std::string> algorithms_in(std::span<const Run> runs) {
  std::set<std::string> names;
  for (const Run& run : runs) {
    for (const Case& a_case : run.cases) {
      if (!a_case.is_auto()) names.insert(a_case.algorithm);
    }
  }
  return {names.begin(), names.end()};
}

}  // namespace

std::string fill_markdown(std::string_view markdown, const std::string& origin,
                          std::span<const Run> runs) {
  const std::vector<Part> parts = read_parts(markdown, origin);
  const std::vector<Comparison> comparisons = compare_runs(runs);
  std::string text;
  for (const Part& part : parts) {
    text += part.before;
    if (part.marker == Marker::kEnd) break;
    std::string generated = "\n";
    if (part.marker == Marker::kDevices) {
      generated += devices_markdown(runs);
    } else if (part.marker == Marker::kWins) {
      generated +=
          wins_markdown(comparisons, part.names.empty() ? algorithms_in(runs) : part.names);
      generated += '\n';
    } else if (part.names.empty()) {
      generated += other_workloads_markdown(comparisons, parts);
    } else {
      for (const std::string& name : part.names) {
        generated += workload_markdown(comparisons, name);
      }
    }
    // Its lines end as its marker's does.
    for (const char letter : generated) {
      if (letter == '\n' && part.before.ends_with("\r\n")) text += '\r';
      text += letter;
    }
  }
  return text;
}

}  // namespace joinbench::bench
