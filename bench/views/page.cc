#include "bench/views/page.h"

#include <map>
#include <string_view>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/results/version.h"
#include "bench/views/page_data.h"

namespace joinbench::bench {

using EmbeddedFiles = std::span<const std::pair<std::string_view, std::string_view>>;
EmbeddedFiles chart_library();
EmbeddedFiles page_files();

namespace {

std::string page_files_of_type(std::string_view extension) {
  std::string text;
  for (const auto& [name, content] : page_files()) {
    if (name.ends_with(extension)) text += content;
  }
  return text;
}

std::string escape(std::string_view text, const std::map<char, std::string_view>& escapes) {
  std::string escaped;
  for (const char letter : text) {
    const auto found = escapes.find(letter);
    escaped += found == escapes.end() ? std::string_view(&letter, 1) : found->second;
  }
  return escaped;
}

// One pass, so that a label which looks like a slot is never filled in itself.
std::string fill(std::string_view form, const std::map<std::string_view, std::string>& slots) {
  std::string text;
  for (size_t start = 0; (start = form.find("{{")) != std::string_view::npos;) {
    const size_t end = form.find("}}", start);
    text += form.substr(0, start);
    text += slots.at(form.substr(start + 2, end - start - 2));
    form.remove_prefix(end + 2);
  }
  return text.append(form);
}

// Without a "<", nothing in the data can end its script element.
std::string json_element(std::string_view id, std::string_view json) {
  return fmt::format("<script id=\"{}\" type=\"application/json\">{}</script>\n", id,
                     escape(json, {{'<', "\\u003c"}}));
}

std::string data_elements(const PageData& data) {
  std::string text = json_element("index", data.index);
  for (size_t i = 0; i < data.runs.size(); ++i) {
    text += json_element(fmt::format("run-{}", i), data.runs[i]);
  }
  return text;
}

std::string paragraphs(std::span<const std::string> sentences) {
  std::string text;
  for (const std::string& sentence : sentences) {
    text +=
        fmt::format("<p class=\"lead\">{}</p>\n",
                    escape(printable(sentence), {{'<', "&lt;"}, {'>', "&gt;"}, {'&', "&amp;"}}));
  }
  return text;
}

// The minified file ends by pointing at a source map, which is not there.
std::string chart_script() {
  const std::string_view script = chart_library().front().second;
  return std::string(script.substr(0, script.rfind("//# sourceMappingURL")));
}

}  // namespace

std::string report_page(std::span<const Run> runs) {
  const PageData data = page_data(runs);
  return fill(page_files_of_type(".html"),
              {{"style", page_files_of_type(".css")},
               {"sentences", paragraphs(data.opening_sentences)},
               {"source", fmt::format("{}, by joinbench {}", plural(runs.size(), "result file"),
                                      build_info().version)},
               {"data", data_elements(data)},
               {"chart", chart_script()},
               {"script", page_files_of_type(".js")}});
}

}  // namespace joinbench::bench
