#include "bench/run/resume.h"

#include <map>
#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/probe/profile_json.h"
#include "bench/results/json_file.h"
#include "bench/run/entry.h"
#include "bench/run/result_text.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

[[noreturn]] void refuse(const std::filesystem::path& file, std::string_view cause) {
  throw io::UsageError(
      fmt::format("cannot resume '{}': {}; start a new result instead", file.string(), cause));
}

void require_same_conditions(const std::filesystem::path& file, const Json& then, const Json& now) {
  for (const std::string key :
       {"/workload/name", "/workload/fingerprint", "/build", "/provenance", "/cpu/model", "/device",
        "/filesystem", "/stripes", "/engine/name"}) {
    const Json::json_pointer pointer(key);
    // As plain JSON, in which the order of keys does not matter.
    const auto value = [&](const Json& context) {
      return nlohmann::json::parse(
          json_text(context.contains(pointer) ? context[pointer] : Json()));
    };
    if (value(then) == value(now)) continue;
    refuse(file, fmt::format("its {} is {}, and this run's is {}", key.substr(1),
                             value(then).dump(), value(now).dump()));
  }
}

void restore_unfinished(const Json& entry, CaseRecord& record) {
  using enum Unfinished::Status;
  const double limit_seconds = entry.value("time_limit_seconds", 0.0);
  for (const auto status : {kTimedOut, kSkipped, kFailed, kWrongAnswer}) {
    if (entry.at("status") != name_of(status)) continue;
    const bool stands = status == kWrongAnswer ||
                        (status == kTimedOut && record.spec->time_limit_seconds <= limit_seconds);
    if (record.selected && !stands) return;
    record.unfinished = {status, entry.at("message"), limit_seconds};
    if (entry.contains("predicted_seconds")) {
      record.forecast = joins::Prediction{.seconds = entry["predicted_seconds"]};
    }
  }
}

// A cache that served one is held against all, which is how they will be folded again.
void unfold(const Json& more, CaseRecord& record) {
  const auto disturbed = more.value("disturbed_rounds", std::set<size_t>());
  const auto stalled = more.value("stalled_rounds", std::set<size_t>());
  Repetition repetition{.json = "",
                        .cache_served = more.value("cache_served", false),
                        .slot = record.repetitions.back().slot};
  if (more.contains("scale_to_avoid_cache")) {
    repetition.scale_to_avoid_cache = more["scale_to_avoid_cache"].get<double>();
  }
  for (size_t i = 0; i < more.at("seconds").size(); ++i) {
    repetition.seconds = more.at("seconds").at(i);
    repetition.cpu_seconds = more.at("cpu_seconds").at(i);
    repetition.slot.round = more.at("rounds").at(i);
    repetition.disturbed = disturbed.contains(repetition.slot.round);
    repetition.stalled = stalled.contains(repetition.slot.round);
    record.repetitions.push_back(repetition);
  }
}

void restore_entry(Json entry, CaseRecord& record) {
  const Json more = entry.value("more_repetitions", Json());
  entry.erase("more_repetitions");
  record.repetitions.push_back(repetition_from(entry));
  if (!more.is_null()) unfold(more, record);
}

void restore_effort(const Json& evidence, Effort& effort) {
  effort.comparisons = evidence.value("comparisons", size_t{0});
  effort.alternated = evidence.value("alternated", std::vector<std::string>());
  if (evidence.contains("budget_seconds")) {
    effort.budget_seconds = evidence["budget_seconds"].get<double>();
    effort.spent_seconds = evidence.at("spent_seconds");
  }
  if (!evidence.contains("control")) return;
  const Json& control = evidence["control"];
  effort.control = {control.at("name"), control.at("rounds"), control.at("seconds")};
  effort.control.rounds.resize(effort.control.seconds.size());
}

void restore(const std::filesystem::path& file, const Json& saved, RunRecord& run) {
  const Json& context = saved.at("context");
  run.date = context.at("date");
  run.target.label = context.at("label");
  run.machine = context.at("machine");
  run.warnings = context.at("warnings");
  run.foreign_profile = context.value("foreign_profile", false);
  if (context.at("engine").contains("registered_buffers")) {
    run.registered_buffers = context["engine"]["registered_buffers"].get<bool>();
  }
  run.effort.is_pending = context.value("partial", false);
  restore_effort(context.value("evidence", Json::object()), run.effort);
  std::map<std::string, CaseRecord*> by_name;
  for (CaseRecord& record : run.cases) {
    by_name[record.spec->name] = &record;
  }
  for (const Json& entry : saved.at("benchmarks")) {
    if (entry.at("run_type") != "iteration") continue;
    CaseRecord& record = *by_name.at(entry.at("name"));
    if (entry.at("threads") != record.spec->threads) {
      refuse(file, fmt::format("its `threads: auto` came to {}, and this run's to {}",
                               entry.at("threads").dump(), record.spec->threads));
    }
    restore_entry(entry, record);
  }
  for (const Json& entry : saved.at("unfinished")) {
    restore_unfinished(entry, *by_name.at(entry.at("name")));
  }
}

}  // namespace

void resume_from(const std::filesystem::path& file, RunRecord& run) {
  run.profile = read_profile(file).profile;
  const Json saved = read_json_file(file);
  try {
    require_same_conditions(file, saved.at("context"), context_json(run));
    restore(file, saved, run);
  } catch (const Json::exception&) {
    refuse(file, "it is not a result file as `joinbench run` writes them");
  } catch (const std::out_of_range&) {
    refuse(file, "it has a case that this workload lacks");
  }
}

}  // namespace joinbench::bench
