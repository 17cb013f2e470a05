#include "bench/results/run.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include <nlohmann/json.hpp>

#include "bench/results/statistics.h"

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

bool counts(const Case& a_case, const Repetition& each) { return each.state() == a_case.state; }

size_t count_marked(const Case& a_case, std::optional<bool> Repetition::*mark) {
  return std::ranges::count_if(a_case.repetitions, [&](const Repetition& each) {
    return counts(a_case, each) && each.*mark == true;
  });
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

const char* state_name(DeviceState state) {
  constexpr std::array kNames = {"steady", "burst", "mixed", "sustained"};
  return kNames.at(static_cast<size_t>(state));
}

bool Case::seeks_least_memory() const {
  return !parameters.empty() && parameters.front().key == "memory" &&
         parameters.front().text == "least";
}

bool Case::is_batch() const {
  return std::ranges::count(parameters, "sharing", &workloads::Parameter::key) > 0;
}

bool Case::timed() const {
  return status == Status::kTimed &&
         std::ranges::any_of(repetitions, [&](const auto& each) { return counts(*this, each); });
}

std::vector<const Repetition*> Case::counted() const {
  std::vector<const Repetition*> all;
  for (const auto* list : {&repetitions, &time_outs}) {
    for (const Repetition& each : *list) {
      if (status <= Status::kTimedOut && counts(*this, each)) all.push_back(&each);
    }
  }
  if (!time_outs.empty()) std::ranges::stable_sort(all, {}, &Repetition::round);
  return all;
}

size_t Case::count_in(DeviceState of_state) const {
  return std::ranges::count(repetitions, of_state, &Repetition::state) +
         std::ranges::count(time_outs, of_state, &Repetition::state);
}

size_t Case::count_time_outs() const {
  return std::ranges::count(time_outs, state, &Repetition::state);
}

const Repetition& Case::first() const {
  const auto found = std::ranges::find_if(
      repetitions, [&](const Repetition& each) { return counts(*this, each) && !each.is_folded; });
  return found == repetitions.end() ? repetitions.front() : *found;
}

const Repetition& Case::middle() const {
  std::vector<const Repetition*> whole = counted();
  std::erase_if(whole, [](const Repetition* each) { return each->is_folded || !each->has_ended; });
  if (seeks_least_memory() && !whole.empty()) {
    return *std::ranges::max(whole, {}, &Repetition::least_memory_bytes);
  }
  std::ranges::sort(whole, {}, &Repetition::seconds);
  return whole.empty() ? first() : *whole[(whole.size() - 1) / 2];
}

std::vector<double> Case::seconds() const {
  std::vector<double> seconds;
  if (!timed()) return seconds;
  for (const Repetition* each : counted()) {
    seconds.push_back(each->seconds);
  }
  return seconds;
}

double Case::median_seconds() const { return median(seconds()); }

std::optional<double> Case::predicted_seconds() const {
  return repetitions.empty() ? forecast_seconds : (timed() ? middle() : first()).predicted_seconds;
}

std::string Case::bound() const {
  const std::vector<const Repetition*> all = counted();
  const auto votes = [&](const char* bound) {
    return std::ranges::count(all, bound, &Repetition::bound);
  };
  const auto known = std::ssize(all) - votes("");
  for (const char* candidate : {"device", "processor"}) {
    if (2 * votes(candidate) > known) return candidate;
  }
  return known == 0 ? "" : "both";
}

bool Case::disturbed() const {
  return 10 * count_marked(*this, &Repetition::disturbed) > count_in(state);
}

bool Case::stalled() const {
  return 10 * count_marked(*this, &Repetition::stalled) > count_in(state);
}

bool Case::cache_served() const { return count_marked(*this, &Repetition::cache_served) > 0; }

std::optional<double> Case::scale_to_avoid_cache() const {
  std::optional<double> scale;
  for (const Repetition* each : counted()) {
    scale = std::max(scale, each->scale_to_avoid_cache);
  }
  return scale;
}

std::string status_name(Case::Status status) {
  constexpr std::array kNames = {"timed", "timed_out", "skipped", "failed", "wrong_answer"};
  return kNames.at(static_cast<size_t>(status));
}

const Case* Run::find(std::string_view name) const {
  const auto found = std::ranges::find(cases, name, &Case::name);
  return found == cases.end() ? nullptr : &*found;
}

bool Run::has_results() const { return std::ranges::any_of(cases, &Case::has_results); }

bool Run::has_failures() const {
  return std::ranges::any_of(
      cases, [](const Case& each) { return each.has_failed() || !each.failure.empty(); });
}

std::optional<double> Run::scale_to_avoid_cache() const {
  std::optional<double> greatest;
  for (const Case& a_case : cases) {
    greatest = std::max(greatest, a_case.scale_to_avoid_cache());
  }
  return greatest;
}

void Run::show_state(DeviceState shown) {
  state = shown;
  mixed_joins = 0;
  for (Case& a_case : cases) {
    a_case.state = shown;
    mixed_joins += a_case.count_in(DeviceState::kMixed);
  }
}

double Run::budget_left_seconds() const {
  return std::max(0.0, budget_seconds.value_or(0) - spent_seconds);
}

}  // namespace joinbench::bench
