// `joinbench run`
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <deque>
#include <map>
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/device/flag_values.h"
#include "bench/device/probe.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/run/budget.h"
#include "bench/run/delivery.h"
#include "bench/run/forecast.h"
#include "bench/run/forecast_text.h"
#include "bench/run/rounds.h"
#include "bench/run/setup.h"
#include "bench/run/tuning_profile.h"
#include "bench/views/screen.h"
#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

// A run that would be over sooner than this on an ordinary SSD gets the brief probe.
constexpr double kShortRunSeconds = 5;

void stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { io::request_interrupt(); };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

int list_cases(const workloads::Workload& workload, const std::string& filter) {
  std::string text;
  const Agenda agenda(workload, filter);
  for (const CasePlan& each : agenda.cases) {
    if (each.selected) text += printable(each.spec->name) + '\n';
  }
  write_output("-", text);
  return 0;
}

// Without a profile, the run's forecasts are for an ordinary SSD.
ProbeLength probe_length_for(Plan& plan) {
  return cost_of(plan).seconds < kShortRunSeconds ? ProbeLength::kBrief : ProbeLength::kFull;
}

void take_profile(const RunFlags& flags, Setup& setup) {
  if (setup.has_profile) return;
  Plan& plan = setup.plan;
  const ProbeLength length = flags.dry_run ? ProbeLength::kBrief : probe_length_for(plan);
  tell(fmt::format("Probing {}, for up to {}", plan.site.target.label,
                   length == ProbeLength::kBrief ? "20 s" : "a minute"));
  plan.site.profile = probe(plan.site.target, length);
  if (flags.dry_run || flags.sustained || setup.destination.is_stream()) return;
  plan.site.tuning =
      earlier_tuning(plan.site, fs::absolute(setup.destination.path()).parent_path());
}

void complete_plan(const RunFlags& flags, Plan& plan) {
  forecast(plan);
  plan.describe_site();
  for (const std::string& warning : plan.site.profile.warnings) {
    plan.add_warning({Warning::Code::kProbe, warning});
  }
  if (!flags.try_all) skip_hopeless(plan);
  if (flags.keep_cache) {
    forgo_decoy(plan, "--keep-cache");
  } else {
    plan_decoy(plan);
  }
  plan_budget(plan);
}

int dry_run(const RunFlags& flags, std::span<Setup> setups) {
  for (Setup& setup : setups) {
    const ProbeLength length = probe_length_for(setup.plan);
    take_profile(flags, setup);
    complete_plan(flags, setup.plan);
    const Cost probing =
        setup.has_profile ? Cost() : cost_of(length, setup.plan.site.profile.device);
    write_output("-", forecast_text(setup.plan, probing, setup.soak_limit_bytes));
  }
  return 0;
}

fs::path make_trace_folder(const RunFlags& flags, const Plan& plan) {
  if (flags.trace.empty()) return {};
  fs::path folder = flags.trace;
  if (flags.dirs.size() > 1) folder /= slug(plan.site.target.label);
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw io::UsageError(fmt::format("cannot make the folder '{}' for --trace: {}", folder.string(),
                                     error.message()));
  }
  return folder;
}

// Two locks of one process on a disk would take each other for company, so folders that have a disk
// in common share one.
std::vector<std::shared_ptr<io::Presence>> announce(std::span<Setup> setups) {
  std::vector<std::shared_ptr<io::Presence>> presences;
  std::map<fs::path, std::shared_ptr<io::Presence>> by_disk;
  for (Setup& setup : setups) {
    Plan& plan = setup.plan;
    std::vector<fs::path> disks = plan.site.target.device.disks;
    if (disks.empty()) disks = {plan.site.target.folder.path()};
    auto presence = std::make_shared<io::Presence>();
    for (const fs::path& disk : disks) {
      if (by_disk.contains(disk)) presence = by_disk[disk];
    }
    for (const fs::path& disk : disks) {
      by_disk[disk] = presence;
    }
    const auto arrive = [&](const Target& target) {
      presence->announce(target.folder.path(), target.device);
      for (const std::string& warning : target.warnings) {
        plan.add_warning({Warning::Code::kFolder, warning});
      }
    };
    arrive(plan.site.target);
    std::for_each(plan.site.stripes.begin(), plan.site.stripes.end(), arrive);
    check_company(plan, *presence);
    presences.push_back(presence);
  }
  return presences;
}

void measure_devices(const RunFlags& flags, const BenchmarkFlags& benchmark,
                     std::span<Setup> setups) {
  const std::vector<std::shared_ptr<io::Presence>> presences = announce(setups);
  std::deque<SpeedWatch> watches;
  std::vector<DeviceRun> devices;
  for (Setup& setup : setups) {
    devices.push_back({.plan = &setup.plan,
                       .shuffle = benchmark.shuffle,
                       .options = {.trace_folder = make_trace_folder(flags, setup.plan),
                                   .checkpoint = [&setup] { save_so_far(setup); },
                                   .presence = presences[devices.size()].get()}});
  }
  try {
    for (Setup& setup : setups) {
      if (setup.destination.resumes()) tell("Resuming " + setup.destination.path().string());
      SpeedWatch& watch = watches.emplace_back(setup.plan);
      devices[watches.size() - 1].watch = &watch;
      take_profile(flags, setup);
      if (flags.sustained) {
        std::fputs(wrapped(soak_sentence(setup.plan, setup.soak_limit_bytes)).c_str(), stderr);
        watch.soak(setup.soak_limit_bytes);
      }
      watch.follow_probe();
      complete_plan(flags, setup.plan);
      std::fputs(wrapped(cost_sentence(setup.plan)).c_str(), stderr);
    }
  } catch (const io::Stopped&) {
    return;
  }
  run_cases(devices, flags.verbose);
}

int run_all(const RunFlags& flags, const BenchmarkFlags& benchmark, std::span<Setup> setups) {
  stop_on_signals();
  measure_devices(flags, benchmark, setups);
  const auto any = [&](bool (Run::*test)() const) {
    return std::ranges::any_of(setups,
                               [&](const Setup& setup) { return (setup.plan.run.*test)(); });
  };
  const bool has_results = any(&Run::has_results);
  const bool has_failures = any(&Run::has_failures);
  const bool delivered = deliver(setups, benchmark.format, flags.verbose);
  if (io::interrupt_requested()) {
    tell(has_results ? "joinbench: interrupted; the same command with --resume continues"
                     : "joinbench: interrupted before any case had finished");
    return 1;
  }
  return delivered && !has_failures ? 0 : 1;
}

int run(const RunFlags& flags) {
  const BenchmarkFlags benchmark = parse_benchmark_flags(flags.benchmark);
  const workloads::Workload workload = load_workload(flags, benchmark);
  if (benchmark.list_tests) return list_cases(workload, benchmark.filter);
  for (const std::string& note : workload.notes) {
    warn(note);
  }
  std::vector<Setup> setups = set_up(flags, benchmark, workload);
  return flags.dry_run ? dry_run(flags, setups) : run_all(flags, benchmark, setups);
}

std::vector<std::string> suite_names() {
  std::vector<std::string> names;
  for (const workloads::Suite& suite : workloads::builtin_suites()) {
    names.push_back(suite.name);
  }
  return names;
}

std::vector<Flag> flags_of(RunFlags& flags) {
  return {
      {"WORKLOAD", "", "A built-in suite or a YAML file (default: quick)", &flags.workload, false,
       suite_names()},
      {"--dir", "FOLDER",
       "A folder on the device (default: this one); repeat it to compare devices", &flags.dirs},
      {"--label", "NAME", "The device's name, one for each --dir (default: from its model)",
       &flags.labels},
      {"--machine", "NAME", "The machine's name (default: from its processor)", &flags.machine},
      {"--output", "FILE", "The result (default: results/MACHINE/DEVICE/DATE-SUITE.json)",
       &flags.outputs},
      {"--force", "", "Replace an --output that exists", &flags.force},
      {"--resume", "", "Continue an interrupted run from its result", &flags.resume},
      {"--scale", "FACTOR", "Multiply rows and memory alike", &flags.scale},
      {"--dry-run", "", "Predict the time, the space and the bytes written, and run no join",
       &flags.dry_run},
      {"--time-limit", "TIME", "For each join, such as 90s or 2min (default: the workload's)",
       &flags.time_limit},
      {"--time-budget", "TIME", "For further rounds of close races (default: the workload's)",
       &flags.time_budget},
      {"--sustained", "", "First write until the device is at its lasting speed, and hold it there",
       &flags.sustained},
      {"--write-limit", "SIZE", "The most that --sustained writes to do so (default: 256GiB)",
       &flags.write_limit},
      {"--verbose", "", "Show every step, every figure of each case, and the claims' workings",
       &flags.verbose},
      {"--try-all", "", "Also run cases that are predicted to be hopeless", &flags.try_all},
      {"--keep-cache", "", "Do not empty the device's own cache before each join",
       &flags.keep_cache},
      {"--profile", "FILE", "Take the device's profile from a probe or result file",
       &flags.profiles},
      {"--stripe", "FOLDER", "Stripe the spill over this folder too", &flags.stripes},
      {"--trace", "FOLDER", "Write each case's requests there, for fio to replay", &flags.trace},
      {"--engine", "ENGINE", "auto (default), io_uring or sync", &flags.engine, false,
       engine_names()},
      {"--emulated", "", "Label the result as emulated", &flags.emulated},
      {"--allow-cached", "", "Accept a folder whose reads reach no device", &flags.allow_cached},
      {"--allow-recipes", "", "Run the commands of the database recipes that the workload names",
       &flags.allow_recipes},
  };
}

}  // namespace

Command run_command() {
  const auto flags = std::make_shared<RunFlags>();
  return {
      .name = "run",
      .summary = "Run a suite of joins on each folder's device, and save the results",
      .examples = {"joinbench run smoke",
                   "joinbench run --dir /mnt/ssd --label ssd --dir /mnt/hdd --label hdd",
                   "joinbench run standard --scale 4 --dry-run",
                   "joinbench run quick --benchmark_filter=hash --benchmark_repetitions=9"},
      .flags = flags_of(*flags),
      .run = [flags] { return run(*flags); },
      .benchmark_flags = &flags->benchmark,
  };
}

}  // namespace joinbench::bench
