#include "bench/run/resume.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/device/profile_json.h"
#include "bench/results/read.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

[[noreturn]] void refuse(const std::filesystem::path& file, std::string_view cause) {
  throw io::UsageError(
      fmt::format("cannot resume '{}': {}; start a new result instead", file.string(), cause));
}

// The order of an object's keys does not matter.
bool is_same(const Json& a, const Json& b) {
  if (!a.is_structured() || !b.is_structured()) return json_text(a) == json_text(b);
  if (a.type() != b.type() || a.size() != b.size()) return false;
  if (a.is_array()) return std::equal(a.begin(), a.end(), b.begin(), is_same);
  for (const auto& [key, value] : a.items()) {
    if (!b.contains(key) || !is_same(value, b[key])) return false;
  }
  return true;
}

void require_same_conditions(const Run& then, const Run& now) {
  const auto require = [&](std::string_view key, const Json& was, const Json& is) {
    if (is_same(was, is)) return;
    refuse(then.path,
           fmt::format("its {} is {}, and this run's is {}", key, json_text(was), json_text(is)));
  };
  require("workload/name", then.workload, now.workload);
  require("workload/fingerprint", then.fingerprint, now.fingerprint);
  for (const std::string key :
       {"build", "provenance", "cpu/model", "device", "filesystem", "stripes", "engine/name"}) {
    const Json::json_pointer pointer("/" + key);
    const auto value = [&](const Run& run) {
      return run.json->contains(pointer) ? run.json->at(pointer) : Json();
    };
    require(key, value(then), value(now));
  }
}

// Whether the case is not to be tried afresh.
bool stands(const Case& saved, const CasePlan& each) {
  if (!each.selected || !saved.is_unfinished()) return true;
  return saved.status == Case::Status::kWrongAnswer ||
         (saved.status == Case::Status::kTimedOut &&
          each.spec->time_limit_seconds <= saved.time_limit_seconds);
}

void restore_cases(Run& saved, Plan& plan) {
  for (Case& old : saved.cases) {
    const auto is_its = [&](const CasePlan& each) { return each.spec->name == old.name; };
    const auto each = std::ranges::find_if(plan.cases, is_its);
    if (each == plan.cases.end()) refuse(saved.path, "it has a case that this workload lacks");
    Case& result = *each->result;
    if (!old.repetitions.empty() && old.threads != result.threads) {
      refuse(saved.path, fmt::format("its `threads: auto` came to {}, and this run's to {}",
                                     *old.threads, *result.threads));
    }
    if (!stands(old, *each)) continue;
    old.adapts = result.adapts;
    old.threads_are_auto = result.threads_are_auto;
    each->is_closed = old.status == Case::Status::kTimedOut;
    result = std::move(old);
  }
}

}  // namespace

void resume_from(const std::filesystem::path& file, Plan& plan) {
  const SavedProfile profiles = read_profile(file);
  plan.site.profile = profiles.profile;
  plan.site.tuning = profiles.tuning;
  Run saved = read_run(file);
  if (saved.is_probe()) refuse(file, "it is not a result file as `joinbench run` writes them");
  require_same_conditions(saved, plan.run);
  restore_cases(saved, plan);
  plan.site.target.label = saved.label;
  plan.site.foreign_profile = saved.foreign_profile;
  plan.is_pending = saved.partial;
  // The cases stay where the plans point, and the workload is described as it now is.
  saved.cases = std::move(plan.run.cases);
  saved.experiments = plan.run.experiments;
  saved.filtered = plan.run.filtered;
  saved.resumed.push_back(plan.run.date);
  plan.run = std::move(saved);
  plan.describe_site();
}

}  // namespace joinbench::bench
