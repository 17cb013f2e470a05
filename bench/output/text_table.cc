#include "bench/output/text_table.h"

#include <algorithm>
#include <utility>

#include <fmt/ranges.h>

#include "bench/output/format.h"
#include "io/error.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

using Row = std::vector<std::string>;

std::string escape_csv(std::string_view text) {
  std::string cell = printable(text);
  const size_t first = cell.find_first_not_of(' ');
  if (first != std::string::npos && std::string_view("=+-@").find(cell[first]) != cell.npos) {
    cell.insert(0, 1, '\'');
  }
  // Spreadsheets in many countries split at semicolons.
  if (cell.find_first_of(",;\"") == std::string::npos) return cell;
  return '"' + workloads::replaced(cell, "\"", "\"\"") + '"';
}

std::string csv_line(const Row& cells) {
  return fmt::format("{}\n", fmt::join(workloads::mapped(cells, escape_csv), ","));
}

}  // namespace

TextTable::TextTable(std::vector<Column> columns) : columns_(std::move(columns)) {
  JB_CHECK(!columns_.empty());
}

void TextTable::add_row(Row cells) {
  JB_CHECK(cells.size() <= columns_.size());
  cells.resize(columns_.size());
  rows_.push_back(std::move(cells));
}

std::string TextTable::terminal() const {
  std::vector<Row> lines = rows_;
  lines.insert(lines.begin(), workloads::mapped(columns_, &Column::title));
  std::vector<size_t> widths(columns_.size());
  for (Row& line : lines) {
    for (size_t i = 0; i < line.size(); ++i) {
      line[i] = printable(line[i]);
      widths[i] = std::max(widths[i], width_of(line[i]));
    }
  }
  std::string text;
  for (const Row& line : lines) {
    for (size_t i = 0; i < line.size(); ++i) {
      const std::string padding(widths[i] - width_of(line[i]), ' ');
      text += columns_[i].align == Align::kLeft ? line[i] + padding : padding + line[i];
      text += "  ";
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string TextTable::markdown() const {
  std::string text = "|";
  std::string rule = "|";
  for (const Column& column : columns_) {
    text += ' ' + escape_markdown(column.title) + " |";
    rule += column.align == Align::kLeft ? "---|" : "--:|";
  }
  text += '\n' + rule + '\n';
  for (const Row& row : rows_) {
    text += '|';
    for (size_t i = 0; i < row.size(); ++i) {
      text += ' ' + (columns_[i].is_markdown ? row[i] : escape_markdown(row[i])) + " |";
    }
    text += '\n';
  }
  return text;
}

std::string TextTable::csv() const {
  std::string text = csv_line(workloads::mapped(columns_, &Column::title));
  for (const Row& row : rows_) {
    text += csv_line(row);
  }
  return text;
}

std::string escape_markdown(std::string_view text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    if (letter == '<') {
      escaped += "&lt;";
    } else if (letter == '>') {
      escaped += "&gt;";
    } else if (letter == '&') {
      escaped += "&amp;";
    } else {
      if (std::string_view("\\`*_[]|~#$").find(letter) != std::string_view::npos) escaped += '\\';
      escaped += letter;
    }
  }
  return escaped;
}

}  // namespace joinbench::bench
