// What the report's scripts draw from.
//
// Each run is judged alone and becomes a text of its own, which the page parses only when it shows
// that run. So a reader can set any two of hundreds side by side, and the page still opens at once.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "bench/results/run.h"

namespace joinbench::bench {

struct PageData {
  std::string index;                           // JSON: a line on every run, and which to open with
  std::vector<std::string> runs;               // JSON, in the order given
  std::vector<std::string> opening_sentences;  // for a reader without JavaScript
};

PageData page_data(std::span<const Run> runs);

}  // namespace joinbench::bench
