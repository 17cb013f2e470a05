#include "bench/views/document.h"

#include <fmt/format.h>

#include "bench/views/screen.h"

namespace joinbench::bench {

std::string Document::line(std::string_view opening, std::string_view words) const {
  if (is_markdown_) return fmt::format("{}{}\n", opening, escape_markdown(words));
  return wrapped(fmt::format("{}{}", opening, words));
}

void Document::heading(size_t level, std::string_view words) {
  text_ += line(is_markdown_ ? std::string(level, '#') + ' ' : "", words) + '\n';
}

void Document::paragraph(std::string_view words) { text_ += line("", words) + '\n'; }

void Document::bullets(std::span<const std::string> items) {
  for (const std::string& item : items) {
    text_ += line("- ", item);
  }
  if (!items.empty()) text_ += '\n';
}

void Document::table(const TextTable& table) {
  if (!table.empty()) text_ += (is_markdown_ ? table.markdown() : table.terminal()) + '\n';
}

}  // namespace joinbench::bench
