// results/INDEX.md: what has been committed, for those who browse the repository.
#pragma once

#include <filesystem>
#include <span>
#include <string>

#include "bench/results/run.h"

namespace joinbench::bench {

// Links are relative to `folder`. It depends on the files alone, so CI can tell if it is stale.
std::string markdown_index(std::span<const Run> runs, const std::filesystem::path& folder);

}  // namespace joinbench::bench
