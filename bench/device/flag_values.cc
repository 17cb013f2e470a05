#include "bench/device/flag_values.h"

#include <optional>

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "workloads/load/values.h"

namespace joinbench::bench {
namespace {

template <typename Number>
Number above_zero(std::optional<Number> value, std::string_view flag, std::string_view text,
                  std::string_view wanted) {
  if (value && *value > 0) return *value;
  throw io::UsageError(fmt::format("{} takes {}, not '{}'", flag, wanted, text));
}

}  // namespace

double parse_positive(std::string_view flag, std::string_view text) {
  return above_zero(workloads::parse_fraction(text), flag, text,
                    "a number above zero, such as 0.5 or 4");
}

uint64_t parse_count(std::string_view flag, std::string_view text, uint64_t most) {
  const uint64_t count = workloads::parse_count(text).value_or(0);
  return above_zero<uint64_t>(count <= most ? count : 0, flag, text,
                              fmt::format("a whole number from 1 to {}", most));
}

double parse_duration(std::string_view flag, std::string_view text) {
  return above_zero(workloads::parse_seconds(text), flag, text, "a time such as 90s or 2min");
}

uint64_t parse_bytes(std::string_view flag, std::string_view text) {
  return above_zero(io::parse_size(text), flag, text, "a size such as 64MiB");
}

const std::vector<std::string>& engine_names() {
  static const std::vector<std::string> names = {"auto", "io_uring", "sync"};  // as EngineKind
  return names;
}

io::EngineKind parse_engine(std::string_view text) {
  if (text.empty()) return io::EngineKind::kAuto;
  if (text == "uring") return io::EngineKind::kUring;
  return static_cast<io::EngineKind>(io::require_name("engine", text, engine_names()));
}

}  // namespace joinbench::bench
