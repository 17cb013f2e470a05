// The values of flags that several commands take. They are spelt as in workload files, and
// are above zero. Each function throws UsageError, naming the flag.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/engine.h"

namespace joinbench::bench {

double parse_positive(std::string_view flag, std::string_view text);
uint64_t parse_count(std::string_view flag, std::string_view text, uint64_t most);
double parse_duration(std::string_view flag, std::string_view text);
uint64_t parse_bytes(std::string_view flag, std::string_view text);

const std::vector<std::string>& engine_names();
// Empty text means `auto`.
io::EngineKind parse_engine(std::string_view text);

}  // namespace joinbench::bench
