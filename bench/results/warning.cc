#include "bench/results/warning.h"

#include <array>
#include <cstdlib>

#include <nlohmann/json.hpp>

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

struct Spelling {
  const char* name;
  const char* old_words = nullptr;  // that tell it in a file without codes
};

// In the order of the codes.
constexpr auto kSpellings = std::to_array<Spelling>({
    {"other"},
    {"folder"},
    {"probe"},
    {"foreign_profile", "The device profile is that of another device"},
    {"company", "Another joinbench shares this device"},
    {"cache_kept", "The device's cache is not emptied"},
    {"cache_served", "Some joins went faster than the medium allows"},
    {"engine_fallback", " ran on pread and pwrite: "},
    {"algorithm"},
    {"race_closed", " got no further rounds: "},
    {"no_gauge"},
    {"no_slowdown"},
    {"write_limit"},
    {"read_ahead"},
});

std::optional<double> scale_in(const std::string& text) {
  constexpr std::string_view kFlag = "--scale ";
  const size_t flag = text.find(kFlag);
  if (flag == std::string::npos) return std::nullopt;
  return std::strtod(text.c_str() + flag + kFlag.size(), nullptr);
}

}  // namespace

Json warning_code_json(const Warning& warning) {
  Json json;
  json["code"] = kSpellings.at(static_cast<size_t>(warning.code)).name;
  if (warning.scale) json["scale"] = *warning.scale;
  return json;
}

Warning warning_from(const std::string& text, const Json& code) {
  Warning warning{Warning::Code::kOther, text};
  for (size_t i = 0; i < kSpellings.size(); ++i) {
    const auto& [name, old_words] = kSpellings[i];
    const bool fits = code.is_null()
                          ? old_words != nullptr && text.find(old_words) != std::string::npos
                          : code.at("code") == name;
    if (fits) warning.code = static_cast<Warning::Code>(i);
  }
  if (code.contains("scale")) {
    warning.scale = code.at("scale").get<double>();
  } else if (warning.code == Warning::Code::kCacheServed) {
    warning.scale = scale_in(text);
  }
  return warning;
}

}  // namespace joinbench::bench
