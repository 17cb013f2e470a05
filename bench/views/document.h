// Headings, paragraphs and tables, for a terminal or in Markdown. Users' text stays text in both.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "bench/output/text_table.h"

namespace joinbench::bench {

class Document {
 public:
  enum class Form { kTerminal, kMarkdown };

  explicit Document(Form form) : is_markdown_(form == Form::kMarkdown) {}

  // Each ends in a blank line.
  void heading(size_t level, std::string_view words);
  void paragraph(std::string_view words);
  void bullets(std::span<const std::string> items);
  void table(const TextTable& table);

  const std::string& text() const { return text_; }

 private:
  std::string line(std::string_view opening, std::string_view words) const;

  bool is_markdown_;
  std::string text_;
};

}  // namespace joinbench::bench
