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

void require_same_conditions(const Run& then, const Run& now) {
  const auto require = [&](std::string_view key, const Json& was, const Json& is) {
    // As unordered JSON, since a tool may have sorted the file's keys.
    if (nlohmann::json::parse(json_text(was)) == nlohmann::json::parse(json_text(is))) return;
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
bool stands(const Case& saved, const ScheduledCase& each) {
  if (!each.selected || !saved.is_unfinished()) return true;
  return saved.status == Case::Status::kWrongAnswer ||
         (saved.status == Case::Status::kTimedOut &&
          each.spec->time_limit_seconds <= saved.time_limit_seconds);
}

void restore_cases(Run& saved, DeviceRun& run) {
  for (Case& old : saved.cases) {
    const auto is_its = [&](const ScheduledCase& each) { return each.spec->name == old.name; };
    const auto each = std::ranges::find_if(run.cases, is_its);
    if (each == run.cases.end()) refuse(saved.path, "it has a case that this workload lacks");
    Case& result = *each->result;
    if (!old.repetitions.empty() && old.threads != result.threads) {
      refuse(saved.path, fmt::format("its `threads: auto` came to {}, and this run's to {}",
                                     *old.threads, *result.threads));
    }
    if (!stands(old, *each)) continue;
    old.adapts = result.adapts;
    old.threads_are_auto = result.threads_are_auto;
    each->is_closed = old.status == Case::Status::kTimedOut;
    if (each->selected) old.failure.clear();
    result = std::move(old);
  }
}

}  // namespace

void resume_from(const std::filesystem::path& file, DeviceRun& run) {
  const SavedProfile profiles = read_profile(file);
  run.testbed.profile = profiles.profile;
  run.testbed.has_profile = true;
  run.testbed.tuning = profiles.tuning;
  Run saved = read_run(file);
  if (saved.is_probe()) refuse(file, "it is not a result file as `joinbench run` writes them");
  require_same_conditions(saved, run.result);
  restore_cases(saved, run);
  run.testbed.target.label = saved.label;
  run.testbed.foreign_profile = saved.foreign_profile;
  run.is_pending = saved.partial;
  // The cases stay where they are pointed to, and the workload is described as it now is.
  saved.cases = std::move(run.result.cases);
  saved.experiments = run.result.experiments;
  saved.filtered = run.result.filtered;
  saved.resumed.push_back(run.result.date);
  run.result = std::move(saved);
  run.describe_testbed();
}

}  // namespace joinbench::bench
