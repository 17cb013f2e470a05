// Summaries for people: on a terminal, or in Markdown.
#pragma once

#include <span>
#include <string>

#include "bench/summary/summary.h"

namespace joinbench::bench {

struct Terminal {
  bool verbose = false;  // with every figure of each case, and the claims' workings
  bool in_colour = false;
};

// For `run`, which has said what ran where: the tables, and what they come to.
std::string screen_of(const Summary& summary, Terminal terminal);

std::string summaries_as_text(std::span<const Summary> summaries, Terminal terminal);
std::string summaries_as_markdown(std::span<const Summary> summaries);

// "Next: joinbench report 'a b.json' ...", ready to paste into a shell.
std::string suggest_report(std::span<const std::string> paths);

}  // namespace joinbench::bench
