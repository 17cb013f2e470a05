#include "bench/report/page.h"

#include <algorithm>
#include <map>
#include <string_view>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/cli/format.h"
#include "bench/cli/version.h"
#include "bench/results/export.h"
#include "bench/results/findings.h"

namespace joinbench::bench {

using EmbeddedFiles = std::span<const std::pair<std::string_view, std::string_view>>;
EmbeddedFiles chart_library();
EmbeddedFiles page_files();

namespace {

using Json = nlohmann::ordered_json;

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

// The context of each device's latest run.
Json export_devices(std::span<const Run> runs) {
  std::vector<const Run*> latest;
  for (const Run& run : runs) {
    const auto known = std::find_if(latest.begin(), latest.end(),
                                    [&](const Run* other) { return other->device == run.device; });
    if (known == latest.end()) {
      latest.push_back(&run);
    } else if (run.date > (*known)->date) {
      *known = &run;
    }
  }
  Json devices = Json::array();
  for (const Run* run : latest) {
    Json device = *run->context;
    device.erase("workload");
    device["name"] = run->device;
    devices.push_back(std::move(device));
  }
  return devices;
}

std::string page_data(std::span<const Run> runs, std::span<const Comparison> comparisons) {
  Json data;
  data["devices"] = export_devices(runs);
  data["suites"] = Json::array();
  for (const Comparison& comparison : comparisons) {
    data["suites"].push_back(export_comparison(comparison, /*entries=*/true));
  }
  // Without a "<", nothing in the data can end its script element.
  return escape(data.dump(-1, ' ', false, Json::error_handler_t::replace), {{'<', "\\u003c"}});
}

std::string findings_list(std::span<const Run> runs, std::span<const Comparison> comparisons) {
  std::vector<std::string> sentences = findings(comparisons);
  if (sentences.empty()) sentences.emplace_back("These files hold no timed joins to compare.");
  if (std::any_of(runs.begin(), runs.end(), [](const Run& run) { return run.emulated; })) {
    sentences.emplace_back(
        "Results marked emulated come from a block device that imitates the timing of a "
        "drive, not from a real one.");
  }
  std::vector<std::string> doubted;
  for (const Comparison& comparison : comparisons) {
    if (!comparison.warnings.empty()) doubted.push_back(comparison.workload);
  }
  if (!doubted.empty()) {
    sentences.push_back(fmt::format("Read the warnings under {}.", enumerate(doubted)));
  }
  std::string items;
  for (const std::string& sentence : sentences) {
    items += fmt::format("<li>{}</li>\n", escape(printable(sentence),
                                                 {{'<', "&lt;"}, {'>', "&gt;"}, {'&', "&amp;"}}));
  }
  return items;
}

// The minified file ends by pointing at a source map, which is not there.
std::string chart_script() {
  const std::string_view script = chart_library().front().second;
  return std::string(script.substr(0, script.rfind("//# sourceMappingURL")));
}

}  // namespace

std::string report_page(std::span<const Run> runs) {
  const std::vector<Comparison> comparisons = compare_runs(runs);
  return fill(page_files_of_type(".html"),
              {{"style", page_files_of_type(".css")},
               {"findings", findings_list(runs, comparisons)},
               {"source", fmt::format("{}, by joinbench {}", plural(runs.size(), "result file"),
                                      build_info().version)},
               {"data", page_data(runs, comparisons)},
               {"chart", chart_script()},
               {"script", page_files_of_type(".js")}});
}

}  // namespace joinbench::bench
