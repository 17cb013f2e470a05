// The bytes of a user's file, read once from front to back so that pipes work too.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/units.h"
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

// Parquet files, which DuckDB's program turns into CSV for us. The text comes through a pipe, so no
// copy of it is stored.

// A Parquet file, or else whatever open_file reads. Throws UsageError, also if DuckDB is missing or
// a column is nested.
ByteSource open_table_file(const std::filesystem::path& path);

// Turns a file's bytes into UTF-8 with iconv, a piece at a time.
bool can_decode(const std::string& encoding);

class Decoder {
 public:
  static constexpr size_t kPieceBytes = 128 * io::kKiB;  // at most

  // `encoding` comes from parse_encoding.
  Decoder(ByteSource source, const std::string& encoding);

  // Valid until the next call, and empty at the end. Absent at bytes that do not fit the encoding,
  // once everything before them has been delivered.
  std::optional<std::string_view> next();

 private:
  ByteSource source_;
  bool utf8_;
  std::unique_ptr<void, int (*)(void*)> converter_;
  std::vector<char> raw_ = std::vector<char>(kPieceBytes);
  std::vector<char> converted_ = std::vector<char>(kPieceBytes);
  size_t raw_bytes_ = 0;  // not yet decoded
  bool ended_ = false;
};

}  // namespace joinbench::workloads
