#include "bench/run/setup.h"

#include <algorithm>
#include <array>
#include <cstdio>
#include <ctime>
#include <functional>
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
#include "bench/run/resume.h"
#include "bench/run/schedule.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "workloads/load/values.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

// Beyond the write cache of most SSDs.
constexpr uint64_t kDefaultWriteLimitBytes = 256 * io::kGiB;
constexpr double kMostBudgetSeconds = 1e7;  // as for the key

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

void require_one_each(std::string_view flag, size_t given, size_t folders) {
  if (given == 0 || given == folders) return;
  throw io::UsageError(fmt::format("{} is given {} for {}; give one for each --dir", flag,
                                   plural(given, "time"), plural(folders, "folder")));
}

RunFlags checked(RunFlags flags, const BenchmarkFlags& benchmark) {
  if (flags.dirs.empty()) flags.dirs = {"."};
  if (!benchmark.out.empty()) flags.outputs.push_back(benchmark.out);
  const size_t folders = flags.dirs.size();
  require_one_each("--label", flags.labels.size(), folders);
  require_one_each("--profile", flags.profiles.size(), folders);
  if (flags.outputs.size() != 1) require_one_each("--output", flags.outputs.size(), folders);
  if (std::set(flags.outputs.begin(), flags.outputs.end()).size() < flags.outputs.size()) {
    throw io::UsageError("two --output files are the same; give each device its own");
  }
  if (folders > 1 && !flags.stripes.empty()) {
    throw io::UsageError("--stripe adds folders to the spill of one --dir; give only one --dir");
  }
  if (flags.resume && flags.force) {
    throw io::UsageError("--resume continues a result and --force replaces it; choose one");
  }
  if (folders > 1 && benchmark.format == BenchmarkFlags::Format::kJson) {
    throw io::UsageError("--benchmark_format=json prints one result; give only one --dir");
  }
  if (!flags.write_limit.empty() && !flags.sustained) {
    throw io::UsageError("--write-limit bounds what --sustained writes; give both");
  }
  if (flags.sustained && (folders > 1 || !flags.stripes.empty())) {
    throw io::UsageError(
        "--sustained holds one device at its lasting speed; run each folder on its own");
  }
  return flags;
}

uint64_t soak_limit_of(const RunFlags& flags) {
  if (!flags.sustained) return 0;
  if (flags.write_limit.empty()) return kDefaultWriteLimitBytes;
  const uint64_t bytes = parse_bytes("--write-limit", flags.write_limit);
  if (bytes < io::kMiB)
    throw io::UsageError("--write-limit is at least 1MiB, and mostly gigabytes");
  return bytes;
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

Destination destination_for(const RunFlags& flags, size_t position, const Plan& plan) {
  if (flags.outputs.empty()) return Destination::by_default(plan, flags.resume);
  fs::path path = flags.outputs.front();
  if (flags.outputs.size() == flags.dirs.size()) {
    path = flags.outputs[position];
  } else {
    path.replace_filename(fmt::format("{}-{}{}", path.stem().string(), slug(plan.site.target.label),
                                      path.extension().string()));
  }
  std::vector<std::string> inputs = {flags.workload};
  for (const workloads::Case& a_case : plan.workload->cases) {
    std::ranges::copy(a_case.csv_files(), std::back_inserter(inputs));
  }
  refuse_overwriting(path, inputs);
  using enum Destination::IfExists;
  if (flags.resume) return Destination::at(path, kResume);
  return Destination::at(path, flags.force ? kReplace : kRefuse);
}

void find_profile(const RunFlags& flags, size_t position, Setup& setup) {
  Plan& plan = setup.plan;
  if (setup.destination.resumes()) {
    resume_from(setup.destination.path(), plan);
    if (plan.run.soaking.has_value() != flags.sustained) {
      throw io::UsageError(fmt::format("cannot resume '{}': it was run {} --sustained",
                                       setup.destination.path().string(),
                                       flags.sustained ? "without" : "with"));
    }
    setup.has_profile = true;
  } else if (!flags.profiles.empty()) {
    const SavedProfile saved = read_profile(flags.profiles[position]);
    plan.site.profile = saved.profile;
    setup.has_profile = true;
    if (flags.dry_run) {
      plan.site.target.label = saved.label;
      plan.site.target.device.emulated = saved.provenance == "emulated";
    }
    if (flags.dry_run || (saved.is_of(plan.site.target) && !saved.is_borrowed)) return;
    plan.site.foreign_profile = true;
    plan.add_warning(
        {Warning::Code::kForeignProfile, fmt::format("The device profile is that of another device "
                                                     "('{}'): tuning and predictions follow it.",
                                                     saved.label)});
  }
}

std::optional<double> parse_budget(const std::string& text, std::span<const CasePlan> cases) {
  if (text.empty()) return std::nullopt;
  const std::optional<double> seconds = workloads::parse_seconds(text);
  if (!seconds || *seconds < 0 || *seconds > kMostBudgetSeconds) {
    throw io::UsageError(
        fmt::format("--time-budget takes a time such as 0, 90s or 10min, not '{}'", text));
  }
  if (std::any_of(cases.begin(), cases.end(), std::mem_fn(&CasePlan::adapts))) return seconds;
  warn("--time-budget has no effect, since every case has a fixed number of repetitions.");
  return std::nullopt;
}

// Rounds of two results can be paired only if the devices have taken turns from the start.
void note_alternation(std::span<Setup> setups) {
  std::vector<std::string> labels;
  for (const Setup& setup : setups) {
    labels.push_back(setup.plan.site.target.label);
  }
  std::sort(labels.begin(), labels.end());
  for (Setup& setup : setups) {
    std::vector<std::string>& alternated = setup.plan.run.alternated;
    const bool broken = setup.destination.resumes() && alternated != labels;
    alternated = broken || labels.size() == 1 ? std::vector<std::string>() : labels;
  }
}

// Devices that take turns hold their tables at the same time, and folders may share a filesystem.
void check_shared_space(std::span<Setup> setups) {
  std::map<uint64_t, uint64_t> held_bytes;  // by filesystem
  for (Setup& setup : setups) {
    const io::Folder& folder = setup.plan.site.target.folder;
    const Cost cost = cost_of(setup.plan);
    uint64_t& others_bytes = held_bytes[folder.device_number()];
    if (others_bytes > 0) {
      folder.require_space(others_bytes + cost.space_bytes,
                           fmt::format("'{}' in several folders", setup.plan.workload->name));
    }
    others_bytes += cost.table_bytes;
  }
}

}  // namespace

workloads::Workload load_workload(const RunFlags& flags, const BenchmarkFlags& benchmark) {
  using enum workloads::FileAccess;
  workloads::Workload workload =
      workloads::load_workload(flags.workload, parse_positive("--scale", flags.scale),
                               flags.allow_recipes ? kAllowed : kRefused);
  std::set<std::string> counted;
  for (const workloads::Experiment& experiment : workload.experiments) {
    if (counts_only(experiment)) counted.insert(experiment.name);
  }
  for (workloads::Case& a_case : workload.cases) {
    if (benchmark.repetitions) {
      a_case.repetitions = *benchmark.repetitions;
      a_case.repetitions_are_auto = false;
    } else if (a_case.repetitions_are_auto && counted.contains(a_case.experiment)) {
      a_case.repetitions = 1;
    }
    if (flags.time_limit.empty()) continue;
    a_case.time_limit_seconds = parse_duration("--time-limit", flags.time_limit);
  }
  return workload;
}

std::vector<Setup> set_up(const RunFlags& typed, const BenchmarkFlags& benchmark,
                          const workloads::Workload& workload) {
  const RunFlags flags = checked(typed, benchmark);
  const Agenda agenda(workload, benchmark.filter);
  check_cases(agenda.cases);
  const std::optional<double> budget_seconds = parse_budget(flags.time_budget, agenda.cases);
  const std::string machine = flags.machine.empty() ? default_machine_name() : flags.machine;
  const std::string date = utc_now();
  std::vector<Setup> setups;
  std::set<std::string> labels;
  for (size_t i = 0; i < flags.dirs.size(); ++i) {
    const TargetOptions options{.label = flags.labels.empty() ? "" : flags.labels[i],
                                .engine = parse_engine(flags.engine),
                                .emulated = flags.emulated,
                                .allow_cached = flags.allow_cached};
    if (!flags.dry_run) remove_abandoned_folders(flags.dirs[i]);  // they may have filled it
    Site site{open_target(flags.dirs[i], options), open_stripes(flags, options)};
    make_label_unique(site.target, !options.label.empty(), labels);
    Setup& setup = setups.emplace_back(
        Setup{Plan(Agenda(workload, benchmark.filter), std::move(site), machine, date)});
    if (!flags.dry_run || flags.resume) setup.destination = destination_for(flags, i, setup.plan);
    find_profile(flags, i, setup);
    skip_unfit_databases(setup.plan);
    if (budget_seconds) setup.plan.run.budget_seconds = budget_seconds;
    setup.soak_limit_bytes = soak_limit_of(flags);
    setup.plan.site.is_slow = flags.dry_run && flags.sustained;
    forecast(setup.plan);
    plan_gauge(setup.plan);
    if (!flags.dry_run) check_space(setup.plan);
  }
  if (!flags.dry_run) check_shared_space(setups);
  note_alternation(setups);
  return setups;
}

}  // namespace joinbench::bench
