// The report: one HTML page that needs no other file and no network.
//
// Verdicts are worked out by the code that `compare` uses. The scripts in page/ line them up
// and draw them.
#include <algorithm>
#include <array>
#include <map>
#include <numeric>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "bench/output/format.h"
#include "bench/results/entry.h"
#include "bench/results/json_file.h"
#include "bench/results/run.h"
#include "bench/results/version.h"
#include "bench/summary/columns.h"
#include "bench/summary/records.h"
#include "bench/views/conclusion.h"
#include "bench/views/exports.h"
#include "io/units.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {

using EmbeddedFiles = std::span<const std::pair<std::string_view, std::string_view>>;
EmbeddedFiles chart_library();
EmbeddedFiles page_files();

namespace {

using Keys = std::initializer_list<const char*>;

// As many columns of bars as fit beside each other, and as the first screen has sentences.
constexpr size_t kMostShown = 3;
// Traces and phases are most of a result file. Once the page has this much, older runs go without
// them, which keeps 500 files within what a browser reads in a second.
constexpr size_t kDetailedBytes = 16 * io::kMiB;
// Every pair among this many runs of a suite is judged. Pairs grow with the square of their number.
constexpr size_t kMostPairedRuns = 20;

Json pick(const Json& object, Keys keys) {
  Json picked = Json::object();
  for (const char* key : keys) {
    if (object.contains(key)) picked[key] = object.at(key);
  }
  return picked;
}

Json phase_json(const Json& phase) {
  Json json =
      pick(phase, {"name", "seconds", "cpu_seconds", "io_wait_seconds", "read_bytes", "write_bytes",
                   "sequential_requests", "skip_requests", "random_requests", "mean_depth"});
  for (const char* key : {"request_bytes", "seek_bytes"}) {
    if (phase.contains(key)) json[key] = pick(phase.at(key), {"p50"});
  }
  if (phase.contains("latency_seconds")) {
    json["latency_seconds"] = pick(phase.at("latency_seconds"), {"p99"});
  }
  return json;
}

// What the page draws of a case's first repetition, beyond what `compare` exports.
Json first_repetition_json(const Case& a_case, bool detailed) {
  const Json entry = repetition_json(a_case.first());
  Json json = pick(entry, {"settings"});
  json["seconds"] = a_case.first().seconds;
  json.update(pick(case_json(a_case).value("options", Json()), {"buffering"}));
  if (!detailed) return json;
  json.update(pick(entry, {"finish_seconds", "trace"}));
  for (const Json& join : entry.value("joins", Json::array())) {
    json["joins"].push_back(
        pick(join, {"algorithm", "chosen_algorithm", "memory_bytes", "start_seconds"}));
  }
  if (entry.contains("phases")) json["phases"] = workloads::mapped(entry.at("phases"), phase_json);
  return json;
}

Json context_json(const Run& run, bool detailed) {
  Json json = pick(*run.json, {"device", "filesystem", "cpu", "engine", "kernel", "readings"});
  Json profile = run.json->at("device_profile");
  profile.erase("cpu");
  if (!detailed) profile.erase("points");
  json["device_profile"] = std::move(profile);
  return json;
}

Json run_json(const Summary& alone, bool detailed) {
  const Run& run = *alone.runs.front().run;
  Json json = export_summary(alone);
  json.erase("findings");
  json.erase("warnings");  // they are among the doubts
  json["detailed"] = detailed;
  json["context"] = context_json(run, detailed);
  if (const std::optional<WriteRateChange>& change = alone.runs.front().rate_change) {
    json["rate_change"] = {{"written_bytes", change->written_bytes},
                           {"from", change->from_bytes_per_second},
                           {"to", change->to_bytes_per_second},
                           {"is_on_purpose", change->is_on_purpose}};
  }
  for (Json& experiment : json["experiments"]) {
    for (Json& setting : experiment["settings"]) {
      for (Json& found : setting["runs"][0]["cases"]) {
        const Case& a_case = *run.find(found["name"].get<std::string>());
        if (a_case.timed()) found["first"] = first_repetition_json(a_case, detailed);
      }
    }
  }
  return json;
}

Json index_line(const Run& run) {
  Json json;
  json["title"] = run.title;
  json["device"] = run.device;
  json["machine"] = run.machine;
  json["provenance"] = run.provenance();
  json["date"] = run.date;
  json["suite"] = run.workload;
  json["fingerprint"] = run.fingerprint;
  json["read_bytes_per_second"] = run.sequential_read_bytes_per_second;
  json["random_read_seconds"] = run.random_read_seconds;
  return json;
}

// Among the runs of each workload.
void add_relative_times(std::vector<Json>& lines, std::span<const Run> runs,
                        std::span<const Summary> summaries) {
  std::map<std::pair<std::string, std::string>, std::vector<const Summary*>> workloads;
  for (const Summary& alone : summaries) {
    workloads[{alone.comparison.workload, alone.runs.front().run->fingerprint}].push_back(&alone);
  }
  for (const auto& [workload, alike] : workloads) {
    const std::vector<std::optional<double>> times = relative_times(alike);
    for (size_t i = 0; i < alike.size(); ++i) {
      if (times[i]) lines[alike[i]->runs.front().run - runs.data()]["relative_time"] = *times[i];
    }
  }
}

Json columns_json() {
  constexpr std::array kUnits = {"text", "text", "number",  "time",
                                 "size", "rate", "percent", "ratio"};
  Json json;
  for (const CaseColumn& column : case_columns()) {
    json[column.key] = {{"title", column.title},
                        {"unit", kUnits.at(static_cast<size_t>(column.unit))}};
  }
  return json;
}

// What `compare` says of two runs together, for the opening ones and each suite's newest. The key
// is their positions, the lower first.
Json pair_conclusions(std::span<const Run> runs, std::span<const size_t> opening,
                      std::span<const size_t> newest) {
  std::map<std::string, std::set<size_t>> by_suite;
  for (const std::span<const size_t> positions : {opening, newest}) {
    for (const size_t position : positions) {
      if (runs[position].is_probe()) continue;
      std::set<size_t>& paired = by_suite[runs[position].workload];
      if (paired.size() < kMostPairedRuns) paired.insert(position);
    }
  }
  Json json = Json::object();
  for (const auto& [suite, paired] : by_suite) {
    for (auto first = paired.begin(); first != paired.end(); ++first) {
      for (auto second = std::next(first); second != paired.end(); ++second) {
        const Summary pair({&runs[*first], &runs[*second]});
        const Conclusion conclusion = conclude(pair);
        Json& each = json[fmt::format("{} {}", *first, *second)];
        each["baseline"] = &baseline_of(pair.comparison.runs) - runs.data();
        each["summary"] = conclusion.summary;
        each["speeds"] = conclusion.speeds;
        each["doubts"] = conclusion.doubts;
      }
    }
  }
  return json;
}

// Positions among the runs. Probe files have no date, and come last.
std::vector<size_t> newest_first(std::span<const Run> runs) {
  std::vector<size_t> order(runs.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
    return std::pair(!runs[a].is_probe(), runs[a].date) >
           std::pair(!runs[b].is_probe(), runs[b].date);
  });
  return order;
}

// A few runs of one suite are what the reader asked to compare. Among more it is the newest.
std::vector<size_t> opening_runs(std::span<const Run> runs, size_t newest) {
  if (runs[newest].is_probe()) return {};
  std::vector<size_t> all;
  for (size_t i = 0; i < runs.size(); ++i) {
    if (runs[i].is_probe()) continue;
    if (runs[i].workload != runs[newest].workload || all.size() == kMostShown) return {newest};
    all.push_back(i);
  }
  return all;
}

std::string page_files_of_type(std::string_view extension) {
  std::string text;
  for (const auto& [name, content] : page_files()) {
    if (name.ends_with(extension)) text += content;
  }
  return text;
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
std::string json_element(std::string_view id, const Json& json) {
  return fmt::format("<script id=\"{}\" type=\"application/json\">{}</script>\n", id,
                     workloads::replaced(json_text(json), "<", "\\u003c"));
}

std::string paragraphs(std::span<const std::string> sentences) {
  std::string text;
  for (const std::string& sentence : sentences) {
    std::string html = workloads::replaced(printable(sentence), "&", "&amp;");
    html = workloads::replaced(workloads::replaced(html, "<", "&lt;"), ">", "&gt;");
    text += fmt::format("<p class=\"lead\">{}</p>\n", html);
  }
  return text;
}

// The minified file ends by pointing at a source map, which is not there.
std::string chart_script() {
  const std::string_view script = chart_library().front().second;
  return std::string(script.substr(0, script.rfind("//# sourceMappingURL")));
}

}  // namespace

// Each run is judged alone and becomes a text of its own, which the page parses only when it shows
// that run. So a reader can set any two of hundreds side by side, and the page still opens at once.
std::string report_page(std::span<const Run> runs) {
  const std::vector<size_t> order = newest_first(runs);
  const std::vector<size_t> opening = opening_runs(runs, order.at(0));
  std::vector<std::string> elements(runs.size());
  std::vector<std::string> sentences;  // for a reader without JavaScript
  std::vector<Json> lines = workloads::mapped(runs, index_line);
  std::vector<Summary> summaries;
  size_t bytes = 0;
  for (const size_t position : order) {
    const Run& run = runs[position];
    const std::string id = fmt::format("run-{}", position);
    if (run.is_probe()) {
      elements[position] = json_element(id, {{"context", context_json(run, /*detailed=*/true)}});
      continue;
    }
    const Summary& alone = summaries.emplace_back(std::vector{&run});
    const bool opens = std::count(opening.begin(), opening.end(), position) > 0;
    const Json json = run_json(alone, opens || bytes < kDetailedBytes);
    elements[position] = json_element(id, json);
    bytes += elements[position].size();
    if (opens) sentences.push_back(json["conclusion"]["gists"].front());
  }
  add_relative_times(lines, runs, summaries);
  const Json index = {{"columns", columns_json()},
                      {"runs", std::move(lines)},
                      {"opening", opening},
                      {"pairs", pair_conclusions(runs, opening, order)}};
  return fill(page_files_of_type(".html"),
              {{"style", page_files_of_type(".css")},
               {"sentences", paragraphs(sentences)},
               {"source", fmt::format("{}, by joinbench {}", plural(runs.size(), "result file"),
                                      build_info().version)},
               {"data", fmt::format("{}{}", json_element("index", index), fmt::join(elements, ""))},
               {"chart", chart_script()},
               {"script", page_files_of_type(".js")}});
}

}  // namespace joinbench::bench
