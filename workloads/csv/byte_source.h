// The bytes of a user's file, read once from front to back so that pipes work too.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "workloads/csv/types.h"

namespace joinbench::workloads {

inline constexpr std::string_view kParquetMagic = "PAR1\x15";

struct DeclaredColumn {
  std::string name;
  ValueType type = ValueType::kText;
};

struct ByteSource {
  std::string name;  // for messages
  // Fills the buffer, or less of it at the end.
  std::function<size_t(std::span<char> buffer)> read;
  // If there are any, nothing is left to guess: the bytes are rows as PostgreSQL writes CSV.
  std::vector<DeclaredColumn> columns = {};
};

// "-" is standard input. Gzip is recognised by its content and unpacked. Throws UsageError for a
// file that cannot be opened, and while reading for another binary format, or for gzip that is
// damaged or followed by something else.
ByteSource open_file(const std::filesystem::path& path);

// `bytes` must outlive the source.
ByteSource open_bytes(std::string name, std::string_view bytes);

}  // namespace joinbench::workloads
