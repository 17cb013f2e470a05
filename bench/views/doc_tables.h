// The tables that `report --fill` puts into a Markdown file. docs/claims.md describes them.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "bench/summary/summary.h"

namespace joinbench::bench {

// <!-- joinbench: WORD NAME... -->
struct Marker {
  std::string word;
  std::vector<std::string> names;
};

struct MarkerContext {
  std::span<const Summary> summaries;
  std::span<const Marker> markers;  // all those of the file
};

std::vector<std::string> marker_words();

// Markdown that ends in a blank line. Throws UsageError for names that a table needs and no result
// has.
std::string generate(const Marker& marker, const MarkerContext& context);

}  // namespace joinbench::bench
