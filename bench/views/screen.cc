#include "bench/views/screen.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <sstream>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/output/text_table.h"
#include "bench/views/phrases.h"

namespace joinbench::bench {
namespace {

constexpr size_t kBarColumns = 12;

// In eighths of a column.
std::string bar(double share) {
  constexpr std::array kEnds = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
  const auto eighths = static_cast<size_t>(std::max(1L, std::lround(share * kBarColumns * 8)));
  std::string text;
  for (size_t i = 0; i < eighths / 8; ++i) {
    text += "█";
  }
  return text + kEnds.at(eighths % 8);
}

std::string random_share(const Repetition& each) {
  const std::optional<RequestShares> shares = request_shares(each);
  return shares ? format_percent(shares->random) : "";
}

std::vector<std::string> timed_row(const Race& race, size_t contender, std::string name,
                                   std::set<std::string>& notes) {
  const Case& a_case = *race.cases[contender];
  double longest_seconds = 0;
  for (const Case* each : race.cases) {
    if (each == nullptr || !each->timed()) continue;
    longest_seconds = std::max(longest_seconds, each->median_seconds());
  }
  std::string margin;
  if (race.verdict.is_contested() && contender != race.verdict.leaders.front()) {
    const Case& fastest = *race.cases[race.verdict.leaders.front()];
    margin = format_ratio(judge(times_of(a_case), times_of(fastest)).value);
  }
  const Repetition& middle = a_case.middle();
  if (!middle.chosen_algorithm.empty()) name += ": " + middle.chosen_algorithm;
  const auto spill_bytes =
      static_cast<uint64_t>(std::min(middle.spill_write_bytes.value_or(0), 0x1p63));
  return {"  " + name,
          bar(a_case.median_seconds() / longest_seconds),
          format_median(a_case),
          margin,
          spill_bytes == 0 ? "" : io::format_size(spill_bytes),
          random_share(middle),
          marks_of(*race.run, a_case, notes)};
}

// The leaders first, and `auto` last.
std::vector<size_t> by_standing(const Race& race) {
  std::vector<size_t> order = race.verdict.leaders;
  const size_t leaders = order.size();
  for (size_t i = 0; i < race.cases.size(); ++i) {
    if (race.cases[i] != nullptr && !race.verdict.is_led_by(i)) order.push_back(i);
  }
  std::ranges::stable_sort(std::span(order).subspan(leaders), {}, [&](size_t contender) {
    const Case& each = *race.cases[contender];
    return std::pair(each.is_auto(), each.timed() ? each.median_seconds() : HUGE_VAL);
  });
  return order;
}

// What stands before a row of the table, and how that row is set.
struct Decoration {
  std::string headings;
  bool leads;
};

}  // namespace

std::string screen_text(const Comparison& comparison, size_t position, bool in_colour) {
  using enum TextTable::Align;
  const auto paint = [&](const char* code, const std::string& line) {
    return in_colour ? fmt::format("\x1b[{}m{}\x1b[0m", code, line) : line;
  };
  TextTable table({{""},
                   {""},
                   {"median", kRight},
                   {"margin", kRight},
                   {"spill", kRight},
                   {"random", kRight},
                   {""}});
  std::vector<Decoration> decorations = {{"", false}};
  std::set<std::string> notes;
  for (const Experiment& experiment : comparison.experiments) {
    const std::string& title = experiment.spec.title;
    std::string headings = paint("1", wrapped(title.empty() ? experiment.spec.name : title));
    if (decorations.size() > 1) headings.insert(0, "\n");
    for (const Setting& setting : experiment.settings) {
      const Race& race = setting.races[position];
      const std::vector<size_t> order = by_standing(race);
      if (order.empty()) continue;
      headings += wrapped(
          fmt::format(" {}: {}", setting.label(), describe(race.verdict, experiment.contenders)));
      for (const size_t contender : order) {
        const Case& a_case = *race.cases[contender];
        const std::string& name = experiment.contenders[contender];
        table.add_row(a_case.timed() ? timed_row(race, contender, name, notes)
                                     : std::vector{"  " + name, why_untimed(a_case, notes)});
        decorations.push_back({std::exchange(headings, ""),
                               race.verdict.is_contested() && race.verdict.is_led_by(contender)});
      }
    }
  }
  if (table.empty()) return "";
  std::istringstream lines(table.terminal());
  std::string text;
  for (const auto& [headings, leads] : decorations) {
    std::string line;
    std::getline(lines, line);
    text += headings + (leads ? paint("32", line) : line) + '\n';
  }
  for (const std::string& note : notes) {
    text += wrapped(note);
  }
  return text;
}

std::string wrapped(std::string_view text) {
  std::string lines = printable(text);
  size_t column = 0;
  size_t space = std::string::npos;
  size_t space_column = 0;
  for (size_t i = 0; i < lines.size(); ++i) {
    if ((lines[i] & 0xC0) != 0x80) ++column;
    if (lines[i] == ' ') {
      space = i;
      space_column = column;
    }
    if (column <= kScreenColumns || space == std::string::npos) continue;
    lines[std::exchange(space, std::string::npos)] = '\n';
    column -= space_column;
  }
  return lines + '\n';
}

}  // namespace joinbench::bench
