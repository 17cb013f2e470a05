// The parsers of sizes, numbers and conditions take any text. A size reads back from its spelling.
#include <cstdint>

#include "io/error.h"
#include "io/units.h"
#include "workloads/csv/condition.h"
#include "workloads/load/values.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  namespace io = joinbench::io;
  namespace workloads = joinbench::workloads;
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  if (const std::optional<uint64_t> bytes = workloads::parse_size(text)) {
    JB_CHECK(io::parse_size(io::exact_size(*bytes)) == bytes);
  }
  if (const std::optional<uint64_t> count = workloads::parse_count(text)) {
    JB_CHECK(workloads::parse_count(std::to_string(*count)) == count);
  }
  workloads::parse_pages(text);
  workloads::parse_seconds(text);
  workloads::parse_fraction(text);
  try {
    workloads::parse_condition(text).judge({&text, 1});
  } catch (const io::UsageError&) {
    return 0;
  }
  return 0;
}
