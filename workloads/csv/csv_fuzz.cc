// Any bytes are read as CSV or refused. What is read comes back the same from its own text.
#include <algorithm>
#include <cstdint>
#include <string>

#include "io/error.h"
#include "workloads/csv/reader.h"

namespace joinbench::workloads {
namespace {

void read_all(std::string_view bytes, unsigned flags) {
  CsvSettings settings;
  settings.format.quotes = (flags & 1U) == 0;
  settings.format.pad_rows = (flags & 2U) != 0;
  if ((flags & 4U) != 0) settings.format.header = (flags & 8U) != 0;
  if ((flags & 16U) != 0) settings.format.skip_lines = 1;
  if ((flags & 32U) != 0) settings.wanted_columns = {"a"};
  settings.format.backslash_escapes = (flags & 64U) != 0;
  settings.format.row_names = (flags & 128U) != 0;
  CsvReader reader(open_bytes("fuzz", bytes), settings);
  Record again;
  while (reader.next()) {
    JB_CHECK(reader.fields().size() == reader.columns().size());
    const std::string line = std::string(reader.text()) + "\n";
    JB_CHECK(again.parse(line, true, {}) == Record::Status::kComplete);
    JB_CHECK(again.bytes() == line.size());
    JB_CHECK(std::ranges::equal(again.fields(), reader.fields()));
  }
}

}  // namespace
}  // namespace joinbench::workloads

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  try {
    joinbench::workloads::read_all({reinterpret_cast<const char*>(data) + 1, size - 1}, data[0]);
  } catch (const joinbench::io::UsageError&) {
    return 0;
  }
  return 0;
}
