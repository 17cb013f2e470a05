// Numbers as people write them. Each function returns nothing for a text that is not one.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "io/units.h"

namespace joinbench::workloads {

using io::parse_count;
using io::parse_seconds;
using io::parse_size;

// "0.1", "1e-3", "10%"
std::optional<double> parse_fraction(std::string_view text);

// "100 pages"
std::optional<uint64_t> parse_pages(std::string_view text);

// on, yes, true; off, no, false
std::optional<bool> parse_switch(std::string_view text);

}  // namespace joinbench::workloads
