// Rewrites the generated parts of a Markdown file from results, and leaves its prose alone.
// docs/claims.md lists the markers.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "bench/results/run.h"

namespace joinbench::bench {

// It depends on its arguments alone, so CI can tell if a file is stale. Throws UsageError, naming
// `origin` and the line, for a marker that is unknown or left open, or if there is none.
std::string fill_markdown(std::string_view markdown, const std::string& origin,
                          std::span<const Run> runs);

}  // namespace joinbench::bench
