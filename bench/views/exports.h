// Results in the forms that leave the program: JSON, CSV, the HTML report, and filled Markdown.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "bench/results/json_file.h"
#include "bench/results/run.h"
#include "bench/summary/summary.h"

namespace joinbench::bench {

// For `compare --format json` and the report. docs/comparing.md describes it.
Json export_summary(const Summary& summary);

// CSV has plain numbers, and an empty cell for what is unknown. One row for each case, setting and
// run.
std::string summaries_as_csv(std::span<const Summary> summaries);

// One row for each timed join.
std::string repetitions_csv(std::span<const Run> runs);

// One HTML page that needs no other file and no network.
std::string report_page(std::span<const Run> runs);

// Rewrites the marked parts of a Markdown file. It depends on its arguments alone, so CI can tell
// if a file is stale. Throws UsageError, naming `origin` and the line, for a marker that is unknown
// or left open, or if there is none.
std::string fill_markdown(std::string_view markdown, const std::string& origin,
                          std::span<const Run> runs);

}  // namespace joinbench::bench
