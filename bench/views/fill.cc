#include "bench/views/fill.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/views/doc_tables.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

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
  std::vector<std::string> known = marker_words();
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
  std::vector<Marker> markers(parts.size());
  std::ranges::transform(parts, markers.begin(), &Part::marker);
  std::string text;
  for (const Part& part : parts) {
    text += part.before;
    if (part.marker.word.empty()) break;
    // Its lines end as its marker's does.
    for (const char letter : '\n' + generate(part.marker, {summaries, markers})) {
      if (letter == '\n' && part.before.ends_with("\r\n")) text += '\r';
      text += letter;
    }
  }
  return text;
}

}  // namespace joinbench::bench
