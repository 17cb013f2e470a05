// Turns a file's bytes into UTF-8 with iconv, a piece at a time.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/units.h"
#include "workloads/csv/byte_source.h"

namespace joinbench::workloads {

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
