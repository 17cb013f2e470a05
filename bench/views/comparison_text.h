// Summaries for people: on a terminal, or in Markdown.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "bench/results/run.h"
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

// results/INDEX.md: what has been committed, for those who browse the repository.

// Links are relative to `folder`. It depends on the files alone, so CI can tell if it is stale.
std::string markdown_index(std::span<const Run> runs, const std::filesystem::path& folder);

}  // namespace joinbench::bench
