// The small text files of /proc and /sys. Any of them may be missing, which is never an error.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace joinbench::io {

inline constexpr uint64_t kSectorBytes = 512;  // the unit of sysfs, whatever the device's own

// Without the blanks around it.
std::string trimmed(std::string_view text);

// The first line, without the blanks around it. Empty if it cannot be read.
std::string read_attribute(const std::filesystem::path& file);
std::optional<uint64_t> read_number(const std::filesystem::path& file);

// The value of the first "key: value" line with this key.
std::optional<std::string> read_field(const std::filesystem::path& file, std::string_view key);
// The same for a value that begins with a number.
std::optional<uint64_t> read_number_field(const std::filesystem::path& file, std::string_view key);

// A folder's entries in order of name, with links resolved.
std::vector<std::filesystem::path> resolved_entries(const std::filesystem::path& folder);
// Empty if the path leads nowhere.
std::filesystem::path resolve(const std::filesystem::path& path);

}  // namespace joinbench::io
