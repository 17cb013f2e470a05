#include "bench/run/setup.h"

#include <algorithm>
#include <array>
#include <ctime>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/database/private_folder.h"
#include "bench/device/flag_values.h"
#include "bench/device/profile_json.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/run/databases.h"
#include "bench/run/forecast.h"
#include "bench/run/planning.h"
#include "bench/run/resume.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "workloads/dataset.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  gmtime_r(&now, &parts);
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%Y-%m-%dT%H:%M:%SZ", &parts);
  return text.data();
}

// "Intel(R) Xeon(R) CPU E5-2680 @ 2.70GHz" with 16 processors is "intel-xeon-e5-2680-16cpu".
std::string default_machine_name() {
  const io::Machine machine = io::describe_machine();
  std::string model = machine.cpu_model.substr(0, machine.cpu_model.find('@'));
  for (const std::string_view noise : {"(R)", "(TM)", " CPU", " Processor"}) {
    while (model.find(noise) != std::string::npos) {
      model.erase(model.find(noise), noise.size());
    }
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

// Refuses a case that has more memory than the machine, too little, or a kind that its algorithm
// does not offer. Users can mend their own files, but a built-in suite that --scale leaves too
// little memory has to go on without that case.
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
  std::vector<std::string> labels;
  for (const DeviceRun& run : runs) {
    labels.push_back(run.testbed.target.label);
  }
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
      target->folder.require_space(saturated_bytes(bytes),
                                   fmt::format("'{}'{}", run.workload->name, where));
    }
    held_bytes[own_folder.device_number()] += forecast.table_bytes;
  }
}

}  // namespace

std::vector<DeviceRun> set_up(const RunFlags& flags, const workloads::Workload& workload) {
  const std::string machine = flags.machine.empty() ? default_machine_name() : flags.machine;
  const std::string date = utc_now();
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

}  // namespace joinbench::bench
