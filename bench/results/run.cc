#include "bench/results/run.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#include <nlohmann/json.hpp>

#include "bench/results/statistics.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

// In the order of the codes.
constexpr std::array kCodeNames = {"other",       "folder",      "probe",        "foreign_profile",
                                   "company",     "cache_kept",  "cache_served", "engine_fallback",
                                   "algorithm",   "race_closed", "no_gauge",     "no_slowdown",
                                   "write_limit", "read_ahead"};

bool counts(const Case& a_case, const Repetition& each) { return each.state() == a_case.state; }

size_t count_marked(const Case& a_case, std::optional<bool> Repetition::*mark) {
  return std::ranges::count_if(a_case.repetitions, [&](const Repetition& each) {
    return counts(a_case, each) && each.*mark == true;
  });
}

}  // namespace

Json warning_code_json(const Warning& warning) {
  Json json;
  json["code"] = kCodeNames.at(static_cast<size_t>(warning.code));
  if (warning.scale) json["scale"] = *warning.scale;
  return json;
}

Warning warning_from(const std::string& text, const Json& code) {
  Warning warning{Warning::Code::kOther, text};
  if (code.is_null()) {
    // Without codes, the wording tells the one kind that a summary looks for.
    if (text.starts_with("Some joins went faster")) warning.code = Warning::Code::kCacheServed;
    return warning;
  }
  for (size_t i = 0; i < kCodeNames.size(); ++i) {
    if (code.at("code") == kCodeNames[i]) warning.code = static_cast<Warning::Code>(i);
  }
  if (code.contains("scale")) warning.scale = code.at("scale").get<double>();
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
  return timed() ? workloads::mapped(counted(), &Repetition::seconds) : std::vector<double>();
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
