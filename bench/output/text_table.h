// A table of text, written for a terminal, as Markdown or as CSV. Each form escapes its cells, so
// that users' labels stay text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace joinbench::bench {

class TextTable {
 public:
  enum class Align { kLeft, kRight };
  struct Column {
    std::string title;
    Align align = Align::kLeft;
    bool is_markdown = false;  // its cells are Markdown already, such as links
  };

  explicit TextTable(std::vector<Column> columns);

  // Missing cells at the end are empty.
  void add_row(std::vector<std::string> cells);
  bool empty() const { return rows_.empty(); }

  // Each ends with a line break.
  std::string terminal() const;
  std::string markdown() const;
  // A cell that a spreadsheet would take for a formula gets a leading apostrophe.
  std::string csv() const;

 private:
  std::vector<Column> columns_;
  std::vector<std::vector<std::string>> rows_;
};

std::string escape_markdown(std::string_view text);

}  // namespace joinbench::bench
