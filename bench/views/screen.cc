#include "bench/views/screen.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/views/cells.h"
#include "bench/views/phrases.h"

namespace joinbench::bench {
namespace {

using Lines = std::vector<std::string>;

// One row of the screen, with the headings that stand before it.
struct ScreenRow {
  std::string headings;
  const Experiment* experiment;
  const Setting* setting;
  size_t contender;
};

size_t widest(const Lines& lines) {
  return width_of(std::ranges::max(lines, {}, [](const auto& line) { return width_of(line); }));
}

std::string padded(const std::string& text, size_t width) {
  return text + std::string(width - std::min(width, width_of(text)), ' ');
}

Lines lines_of(const std::string& text) {
  Lines lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    lines.push_back(line);
  }
  return lines;
}

// A bar follows the margin, so that the bars of a race are in the order of its verdict.
double bar_seconds(const Race& race, size_t contender) {
  const Case* each = race.cases[contender];
  if (each == nullptr || !each->timed()) return 0;
  const std::optional<Ratio>& margin = race.margins[contender];
  return margin ? margin->value * race.fastest().median_seconds() : each->median_seconds();
}

// Against the slowest of its race. A lone contender is held against itself in other settings.
std::string bar(const ScreenRow& row, size_t run, size_t columns) {
  constexpr std::array kEnds = {"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"};
  double longest = 0;
  for (const Setting& setting : row.experiment->settings) {
    if (&setting != row.setting && row.experiment->contenders.size() > 1) continue;
    for (size_t i = 0; i < row.experiment->contenders.size(); ++i) {
      longest = std::max(longest, bar_seconds(setting.races[run], i));
    }
  }
  const double share = bar_seconds(row.setting->races[run], row.contender) / longest;
  const auto eighths = static_cast<size_t>(std::max(1L, std::lround(share * columns * 8)));
  std::string text;
  for (size_t i = 0; i < eighths / 8; ++i) {
    text += "█";
  }
  return text + kEnds.at(eighths % 8);
}

// The pattern of its requests is then the kernel's, and not all that it wrote need reach the
// device.
bool spills_through_page_cache(const Case& a_case) {
  return std::ranges::any_of(a_case.options,
                             [](const auto& each) { return each.first == "spill_io"; });
}

// Whether its screen has the columns for memory and temporary space.
bool shows_sizes(const Run& run) {
  return std::ranges::any_of(
      run.cases, [](const Case& each) { return each.is_database() || each.seeks_least_memory(); });
}

class Screen {
 public:
  // Beside two runs' times there is no room for their sizes, which then get a screen of their own.
  enum class Content { kTimes, kSizes };

  Screen(const Comparison& comparison, std::span<const size_t> positions, bool in_colour,
         Content content)
      : comparison_(comparison),
        positions_(positions),
        in_colour_(in_colour),
        of_sizes_(content == Content::kSizes) {
    for (const Experiment& experiment : comparison.experiments) {
      add_rows(experiment);
    }
  }

  std::string text() {
    if (rows_.empty()) return "";
    std::vector<Lines> blocks;
    size_t name_width = kScreenColumns;
    for (const size_t run : positions_) {
      name_width -= std::min(name_width, 2 + widest(blocks.emplace_back(block(run))));
    }
    Lines names = {""};
    for (const ScreenRow& row : rows_) {
      names.push_back("  " + name_of(row));
    }
    name_width = std::min(name_width, widest(names));

    std::string text = is_pair() ? titles(blocks, name_width) : "";
    for (size_t i = 0; i < names.size(); ++i) {
      if (i > 0) text += rows_[i - 1].headings;
      // A name that does not fit has a line to itself.
      const bool fits = width_of(names[i]) <= name_width;
      if (!fits) text += wrapped(names[i]);
      std::string line = padded(fits ? names[i] : "", name_width);
      for (size_t at = 0; at < blocks.size(); ++at) {
        const bool is_last = at + 1 == blocks.size();
        const std::string cells = padded(blocks[at][i], is_last ? 0 : widest(blocks[at]));
        line += "  " + (i > 0 && leads(rows_[i - 1], positions_[at]) ? paint("32", cells) : cells);
      }
      text += line + '\n';
    }
    for (const std::string& note : of_sizes_ ? Notes() : notes_) {
      text += wrapped(note);
    }
    return text;
  }

 private:
  bool is_pair() const { return positions_.size() > 1; }

  std::string paint(const char* code, const std::string& text) const {
    return in_colour_ ? fmt::format("\x1b[{}m{}\x1b[0m", code, text) : text;
  }

  static bool leads(const ScreenRow& row, size_t run) {
    const Verdict& verdict = row.setting->races[run].verdict;
    return verdict.is_contested() && verdict.is_led_by(row.contender);
  }

  void add_rows(const Experiment& experiment) {
    const bool is_implied = experiment.has_one_algorithm() && experiment.contenders.size() > 1;
    std::string headings =
        paint("1", wrapped(experiment.title() +
                           (is_implied ? ": " + experiment.contenders.front().algorithm : "")));
    if (!rows_.empty()) headings.insert(0, "\n");
    for (const Setting& setting : experiment.settings) {
      std::vector<size_t> order;
      for (const size_t run : positions_) {
        for (const size_t contender : setting.races[run].standings()) {
          if (std::ranges::count(order, contender) == 0) order.push_back(contender);
        }
      }
      if (order.empty()) continue;
      const Verdict& verdict = setting.races[positions_.front()].verdict;
      const bool has_verdict = !is_pair() && experiment.contenders.size() > 1;
      headings += wrapped(" " + setting.label() +
                          (has_verdict ? ": " + describe(verdict, experiment) : ""));
      for (const size_t contender : order) {
        rows_.push_back({std::exchange(headings, ""), &experiment, &setting, contender});
      }
    }
  }

  // With what `auto` or a planner chose, if that was the same in every run.
  std::string name_of(const ScreenRow& row) {
    std::set<std::string> chosen;
    for (const size_t run : positions_) {
      const Race& race = row.setting->races[run];
      if (race.cases[row.contender] == nullptr) continue;
      for (const char* key : {"chosen_algorithm", "chosen_plan"}) {
        chosen.insert(cell_text({*row.experiment, *row.setting, race, row.contender}, key, notes_));
      }
    }
    chosen.erase("");
    const std::string name = short_name(*row.experiment, row.experiment->contenders[row.contender]);
    return printable(chosen.size() == 1 ? name + ": " + *chosen.begin() : name);
  }

  std::vector<std::string_view> keys_for(size_t run) const {
    if (of_sizes_) return {"temp_peak_bytes", "peak_rss_bytes"};
    std::vector<std::string_view> keys = {"median_seconds", "margin"};
    const std::vector<Case>& cases = comparison_.runs[run]->cases;
    if (std::ranges::all_of(cases, &Case::seeks_least_memory)) keys.pop_back();
    if (std::ranges::any_of(cases, &Case::seeks_least_memory))
      keys.emplace_back("least_memory_bytes");
    if (!is_pair() && shows_sizes(*comparison_.runs[run])) {
      keys.insert(keys.end(), {"spill_write_bytes", "temp_peak_bytes", "peak_rss_bytes"});
    } else if (!is_pair()) {
      const bool is_cached = std::ranges::any_of(cases, spills_through_page_cache);
      keys.insert(keys.end(),
                  {"spill_write_bytes", is_cached ? "device_write_bytes" : "random_share"});
    }
    if (run > 0 && !comparison_.is_of_one_file()) keys.emplace_back("ratio_to_first");
    return keys;
  }

  // One run's columns: a line of their titles, and a line for each row.
  Lines block(size_t run) {
    const std::vector<std::string_view> keys = keys_for(run);
    std::vector<TextTable::Column> columns = {{""}};
    for (const std::string_view key : keys) {
      columns.push_back({column_for(key).title, TextTable::Align::kRight});
    }
    columns.push_back({""});
    TextTable table(columns);
    for (const ScreenRow& row : rows_) {
      const CaseRow found{*row.experiment, *row.setting, row.setting->races[run], row.contender};
      if (found.race.cases[row.contender] == nullptr) {
        table.add_row({"not run"});
      } else if (!found.a_case().timed()) {
        table.add_row({cell_text(found, "median_seconds", notes_)});
      } else {
        Lines cells = {
            found.race.verdict.is_search || of_sizes_ ? "" : bar(row, run, is_pair() ? 8 : 12)};
        for (const std::string_view key : keys) {
          cells.push_back(cell_text(found, key, notes_));
        }
        if (is_pair() && !of_sizes_) cells[2] += standing_of(found);
        if (!of_sizes_) cells.push_back(marks_of(found, notes_));
        table.add_row(std::move(cells));
      }
    }
    return lines_of(table.terminal());
  }

  // Each run's name over its columns.
  std::string titles(const std::vector<Lines>& blocks, size_t name_width) const {
    const size_t width = widest(blocks[0]);
    Lines left = lines_of(wrapped(comparison_.runs[positions_[0]]->title, width));
    Lines right = lines_of(wrapped(comparison_.runs[positions_[1]]->title, widest(blocks[1])));
    left.resize(std::max(left.size(), right.size()));
    right.resize(left.size());
    std::string text;
    for (size_t i = 0; i < left.size(); ++i) {
      text += paint("1", padded("", name_width + 2) + padded(left[i], width + 2) + right[i]) + '\n';
    }
    return text;
  }

  const Comparison& comparison_;
  std::span<const size_t> positions_;
  bool in_colour_;
  bool of_sizes_;
  std::vector<ScreenRow> rows_;
  Notes notes_;
};

}  // namespace

std::string race_screen(const Comparison& comparison, std::span<const size_t> positions,
                        bool in_colour) {
  std::string text = Screen(comparison, positions, in_colour, Screen::Content::kTimes).text();
  if (positions.size() == 1 || !shows_sizes(*comparison.runs[positions.front()])) return text;
  return text + '\n' + Screen(comparison, positions, in_colour, Screen::Content::kSizes).text();
}

std::string wrapped(std::string_view text, size_t columns) {
  std::string lines = printable(text);
  size_t column = 0;
  size_t space = std::string::npos;
  size_t space_column = 0;
  bool is_code = false;  // between backticks, which may be pasted and so stays on one line
  for (size_t i = 0; i < lines.size(); ++i) {
    if (!starts_letter(lines[i])) continue;
    ++column;
    is_code ^= lines[i] == '`';
    if (lines[i] == ' ' && !is_code) {
      space = i;
      space_column = column;
    }
    if (column <= columns) continue;
    if (space == std::string::npos) {  // a word that is longer than the line
      lines.insert(i++, 1, '\n');
      column = 1;
    } else {
      lines[std::exchange(space, std::string::npos)] = '\n';
      column -= space_column;
    }
  }
  return lines + '\n';
}

}  // namespace joinbench::bench
