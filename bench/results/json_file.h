// JSON as result and probe files hold it.
#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>

#include <nlohmann/json_fwd.hpp>

#include "io/units.h"

namespace joinbench::bench {

using Json = nlohmann::ordered_json;

inline constexpr int kResultFormatVersion = 1;

// To six digits, which is more than any measurement here is good for and keeps files small. Whole
// numbers stay exact, and are written without a fraction.
Json rounded(double value);
// On one line. Bytes that are not UTF-8 are replaced.
std::string json_text(const Json& value);

inline constexpr size_t kLargestJsonBytes = 32 * io::kMiB;
inline constexpr size_t kDeepestJsonNesting = 64;
inline constexpr size_t kMostJsonValues = 2'000'000;

// Throws UsageError, naming the file, if it is unreadable or larger than that.
std::string read_whole_file(const std::filesystem::path& path, size_t most_bytes);

// Throws UsageError, naming the file, if it is unreadable, not strict JSON, or beyond the limits.
Json read_json_file(const std::filesystem::path& path);

// results/schema.json, built into the program. Whatever reads a file that passed may trust its
// types.
//
// The first place where a result or probe file departs from the schema, and how.
std::optional<std::string> schema_violation(const Json& document);

}  // namespace joinbench::bench
