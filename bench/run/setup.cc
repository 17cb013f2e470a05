// From the flags of `run` to runs that are ready to start. Everything that can be refused is
// refused here, for every folder, before the first one has taken any of the user's time.
#include <algorithm>
#include <ctime>
#include <map>
#include <set>
#include <utility>

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/database/private_folder.h"
#include "bench/device/flag_values.h"
#include "bench/device/profile_json.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/files.h"
#include "bench/run/databases.h"
#include "bench/run/forecast.h"
#include "bench/run/planning.h"
#include "bench/run/steps.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "io/units.h"
#include "workloads/dataset.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

// "Intel(R) Xeon(R) CPU E5-2680 @ 2.70GHz" with 16 processors is "intel-xeon-e5-2680-16cpu".
std::string default_machine_name() {
  const io::Machine machine = io::describe_machine();
  std::string model = machine.cpu_model.substr(0, machine.cpu_model.find('@'));
  for (const std::string_view noise : {"(R)", "(TM)", " CPU", " Processor"}) {
    model = workloads::replaced(model, noise, "");
  }
  return fmt::format("{}-{}cpu", slug(model), machine.logical_cpus);
}

// Labels name files, so they must differ there too.
void make_label_unique(Target& target, bool given, std::set<std::string>& taken) {
  const std::string label = target.label;
  for (size_t number = 2; !taken.insert(given ? label : slug(target.label)).second; ++number) {
    if (given) throw io::UsageError(fmt::format("two folders have the --label '{}'", label));
    target.label = fmt::format("{}-{}", label, number);
  }
}

std::vector<Target> open_stripes(const RunFlags& flags, TargetOptions options) {
  if (flags.stripes.empty()) return {};
  options.label.clear();
  std::vector<Target> stripes;
  std::set<fs::path> seen = {fs::canonical(flags.dirs.front())};
  for (const std::string& folder : flags.stripes) {
    stripes.push_back(open_target(folder, options));
    if (!seen.insert(fs::canonical(folder)).second) {
      throw io::UsageError(
          fmt::format("'{}' is given twice; --stripe takes further folders", folder));
    }
  }
  return stripes;
}

ResultFile result_file_for(const RunFlags& flags, size_t position, const DeviceRun& run) {
  if (flags.outputs.empty()) return ResultFile::by_default(run.result, flags.resume);
  fs::path path = flags.outputs.front();
  if (flags.outputs.size() == flags.dirs.size()) {
    path = flags.outputs[position];
  } else {
    path.replace_filename(fmt::format("{}-{}{}", path.stem().string(),
                                      slug(run.testbed.target.label), path.extension().string()));
  }
  std::vector<std::string> inputs = {flags.workload};
  for (const workloads::Case& a_case : run.workload->cases) {
    std::ranges::copy(a_case.csv_files(), std::back_inserter(inputs));
  }
  refuse_overwriting(path, inputs);
  using enum ResultFile::IfExists;
  if (flags.resume) return ResultFile::at(path, kResume);
  return ResultFile::at(path, flags.force ? kReplace : kRefuse);
}

void find_profile(const RunFlags& flags, size_t position, DeviceRun& run) {
  if (run.file.resumes()) {
    resume_from(run.file.path(), run);
    if (run.result.soaking.has_value() == flags.sustained) return;
    throw io::UsageError(fmt::format("cannot resume '{}': it was run {} --sustained",
                                     run.file.path().string(),
                                     flags.sustained ? "without" : "with"));
  }
  if (flags.profiles.empty()) return;
  const SavedProfile saved = read_profile(flags.profiles[position]);
  Testbed& testbed = run.testbed;
  testbed.profile = saved.profile;
  testbed.has_profile = true;
  if (flags.dry_run) {
    testbed.target.label = saved.label;
    testbed.target.device.emulated = saved.provenance == "emulated";
  } else if (!saved.is_of(testbed.target) || saved.is_borrowed) {
    testbed.foreign_profile = true;
    run.add_warning(
        {Warning::Code::kForeignProfile, fmt::format("The device profile is that of another device "
                                                     "('{}'): tuning and predictions follow it.",
                                                     saved.label)});
  }
}

void skip_unfit_spill(DeviceRun& run) {
  std::set<std::string> told;
  for (ScheduledCase& each : run.cases) {
    if (!each.may_run() || !each.spec->has_cached_spill()) continue;
    for (const workloads::Case* join : each.spec->all_joins()) {
      const std::optional<std::string> reason =
          run.testbed.stripes.empty()
              ? io::why_unavailable(join->options.spill_io, run.testbed.target.folder)
              : "spill through the page cache is measured in one folder, and cannot be striped";
      if (!reason) continue;
      if (told.insert(*reason).second) warn("skipping some cases: " + *reason);
      each.skip(*reason);
    }
  }
}

// Refuses a case that has more memory than the machine, too little, or a kind that its algorithm
// does not offer. Users can mend their own files, but a built-in suite that --scale leaves too
// little memory has to go on without that case.
void check_cases(const RunFlags& flags, std::span<ScheduledCase> cases) {
  const io::Machine machine = io::describe_machine();
  const bool is_built_in =
      std::ranges::count(workloads::builtin_suites(), flags.workload, &workloads::Suite::name) > 0;
  for (ScheduledCase& each : cases) {
    if (!each.selected) continue;
    io::require_memory(each.spec->memory_bytes, "lower `memory` or --scale", machine);
    try {
      if (!each.spec->seeks_least_memory) workloads::check_case(*each.spec);
    } catch (const io::UsageError& error) {
      const std::string complaint = fmt::format("{}: {}", each.spec->name, error.what());
      if (!is_built_in) throw io::UsageError(complaint);
      warn("skipping " + complaint);
      each.skip(error.what());
    }
  }
}

// Rounds of two results can be paired only if the devices have taken turns from the start.
void note_alternation(std::span<DeviceRun> runs) {
  auto labels =
      workloads::mapped(runs, [](const DeviceRun& run) { return run.testbed.target.label; });
  std::ranges::sort(labels);
  for (DeviceRun& run : runs) {
    std::vector<std::string>& alternated = run.result.alternated;
    const bool broken = run.file.resumes() && alternated != labels;
    alternated = broken || labels.size() == 1 ? std::vector<std::string>() : labels;
  }
}

// Devices that take turns hold their tables at the same time, and folders may share a filesystem.
void check_space(std::span<DeviceRun> runs) {
  std::map<uint64_t, double> held_bytes;  // by filesystem
  for (DeviceRun& run : runs) {
    const Forecast forecast = forecast_of(run);
    const io::Folder& own_folder = run.testbed.target.folder;
    const char* where =
        held_bytes.contains(own_folder.device_number()) ? " in several folders" : "";
    std::map<uint64_t, double> needed_bytes = held_bytes;
    for (const Target* target : run.testbed.targets()) {
      double& bytes = needed_bytes[target->folder.device_number()];
      bytes += target == &run.testbed.target ? forecast.space_bytes : forecast.stripe_bytes;
      target->folder.require_space(io::saturated(bytes),
                                   fmt::format("'{}'{}", run.workload->name, where));
    }
    held_bytes[own_folder.device_number()] += forecast.table_bytes;
  }
}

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

std::vector<DeviceRun> set_up(const RunFlags& flags, const workloads::Workload& workload) {
  const std::string machine = flags.machine.empty() ? default_machine_name() : flags.machine;
  const std::string date = fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr)));
  std::vector<DeviceRun> runs;
  std::set<std::string> labels;
  for (size_t i = 0; i < flags.dirs.size(); ++i) {
    const TargetOptions options{.label = flags.labels.empty() ? "" : flags.labels[i],
                                .engine = parse_engine(flags.engine),
                                .emulated = flags.emulated,
                                .allow_cached = flags.allow_cached};
    if (!flags.dry_run) remove_abandoned_folders(flags.dirs[i]);  // they may have filled it
    Testbed testbed{open_target(flags.dirs[i], options), open_stripes(flags, options)};
    make_label_unique(testbed.target, !options.label.empty(), labels);
    testbed.is_slow = flags.dry_run && flags.sustained;
    DeviceRun& run = runs.emplace_back(workload, flags.filter, std::move(testbed));
    run.result.machine = machine;
    run.result.date = date;
    run.describe_testbed();
    check_cases(flags, run.cases);
    if (!flags.dry_run || flags.resume) run.file = result_file_for(flags, i, run);
    find_profile(flags, i, run);
    check_databases(run, /*with_settings=*/!flags.dry_run);
    skip_unfit_spill(run);
    predict_cases(run);
    plan_gauge(run);
  }
  if (flags.budget_seconds && std::ranges::none_of(runs.front().cases, &ScheduledCase::adapts)) {
    warn("--time-budget has no effect, since every case has a fixed number of repetitions.");
  }
  if (!flags.dry_run) check_space(runs);
  note_alternation(runs);
  return runs;
}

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
