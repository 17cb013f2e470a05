// `joinbench run`
#include <csignal>
#include <cstdio>
#include <memory>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/cli/output_file.h"
#include "bench/command.h"
#include "bench/compare/views.h"
#include "bench/probe/flag_values.h"
#include "bench/probe/probe.h"
#include "bench/results/load.h"
#include "bench/run/plan.h"
#include "bench/run/result_text.h"
#include "bench/run/runner.h"
#include "bench/run/setup.h"
#include "bench/run/summary.h"
#include "io/clock.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using Format = DriverFlags::Format;

// A run that would be over sooner than this on an ordinary SSD gets the brief probe.
constexpr double kShortRunSeconds = 5;

void tell(const std::string& message) { std::fprintf(stderr, "%s\n", printable(message).c_str()); }

void stop_on_signals() {
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { io::request_interrupt(); };
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

int list_cases(const workloads::Workload& workload, const std::string& filter) {
  std::string text;
  for (const CaseRecord& record : select_cases(workload, filter)) {
    if (record.selected) text += printable(record.spec->name) + '\n';
  }
  write_output("-", text);
  return 0;
}

// Without a profile, the run's forecasts are for an ordinary SSD.
ProbeLength probe_length_for(RunRecord& run) {
  return cost_of(run).seconds < kShortRunSeconds ? ProbeLength::kBrief : ProbeLength::kFull;
}

void complete_plan(const RunFlags& flags, Setup& setup) {
  RunRecord& run = setup.run;
  if (!setup.has_profile) {
    const ProbeLength length = flags.dry_run ? ProbeLength::kBrief : probe_length_for(run);
    tell(fmt::format("Probing {}, for up to {}", run.target.label,
                     length == ProbeLength::kBrief ? "20 s" : "a minute"));
    run.profile = probe(run.target, length);
    forecast(run);
  }
  for (const std::string& warning : run.profile.warnings) {
    run.add_warning(warning);
  }
  if (!flags.try_all) skip_hopeless(run);
  if (flags.keep_cache) {
    forgo_decoy(run, "--keep-cache");
  } else {
    plan_decoy(run);
  }
}

int dry_run(const RunFlags& flags, std::span<Setup> setups) {
  for (Setup& setup : setups) {
    const ProbeLength length = probe_length_for(setup.run);
    complete_plan(flags, setup);
    const Cost probing = setup.has_profile ? Cost() : cost_of(length, setup.run.profile.device);
    write_output("-", forecast_text(setup.run, probing));
  }
  return 0;
}

fs::path make_trace_folder(const RunFlags& flags, const RunRecord& run) {
  if (flags.trace.empty()) return {};
  fs::path folder = flags.trace;
  if (flags.dirs.size() > 1) folder /= slug(run.target.label);
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) {
    throw io::UsageError(fmt::format("cannot make the folder '{}' for --trace: {}", folder.string(),
                                     error.message()));
  }
  return folder;
}

// A failure here may pass, as when the disk is full for a moment. The last save will tell.
void save_so_far(Setup& setup) {
  if (setup.destination.is_stream()) return;
  try {
    setup.destination.save(result_text(setup.run));
  } catch (const std::runtime_error& error) {
    warn(error.what());
  }
}

void measure_device(const RunFlags& flags, const DriverFlags& driver, Setup& setup) {
  RunRecord& run = setup.run;
  io::Presence presence;
  const auto arrive = [&](const Target& target) {
    presence.announce(target.folder.path(), target.device);
    for (const std::string& warning : target.warnings) {
      run.add_warning(warning);
    }
  };
  arrive(run.target);
  std::for_each(run.stripes.begin(), run.stripes.end(), arrive);
  check_company(run, presence);

  const RunnerOptions options{.shuffle = driver.shuffle,
                              .trace_folder = make_trace_folder(flags, run),
                              .checkpoint = [&] { save_so_far(setup); },
                              .presence = &presence};
  if (setup.destination.resumes()) tell("Resuming " + setup.destination.path().string());
  try {
    complete_plan(flags, setup);
  } catch (const io::Stopped&) {
    return;
  }
  tell(cost_sentence(run));
  run_cases(run, options);
}

// The table is still printed if the file cannot be saved, and the file saved if the table cannot
// be printed. Returns whether both were.
bool deliver(Setup& setup, Format format) {
  const std::string text = result_text(setup.run);
  const auto attempt = [](const std::function<void()>& step) {
    try {
      step();
      return true;
    } catch (const std::runtime_error& error) {
      tell(fmt::format("joinbench: {}", error.what()));
      return false;
    }
  };
  const bool saved = attempt([&] { setup.destination.save(text); });
  const bool printed = attempt([&] {
    const bool table_is_the_data = format == Format::kConsole && !setup.destination.is_stream();
    write_output(table_is_the_data ? "-" : "/dev/stderr", summary_text(setup.run));
    if (format == Format::kJson && !setup.destination.is_stream()) write_output("-", text);
  });
  if (saved && !setup.destination.is_stream()) {
    tell("Result: " + setup.destination.path().string());
  }
  if (text.size() >= kResultLimitBytes) warn("The result is over 1 MB, too large for results/.");
  return saved && printed;
}

void print_comparison(std::span<const std::string> files) {
  const std::vector<Run> runs = load_runs(files);
  write_output("-", '\n' + comparisons_as_text(compare_runs(runs)));
}

int run_all(const RunFlags& flags, const DriverFlags& driver, std::span<Setup> setups) {
  stop_on_signals();
  bool succeeded = true;
  std::vector<std::string> files;
  for (Setup& setup : setups) {
    if (io::interrupt_requested()) break;
    measure_device(flags, driver, setup);
    if (!setup.run.has_results()) continue;
    const bool delivered = deliver(setup, driver.format);
    succeeded &= delivered && !setup.run.has_failures();
    if (delivered && !setup.destination.is_stream()) files.push_back(setup.destination.path());
  }
  if (files.size() > 1 && driver.format == Format::kConsole) print_comparison(files);
  std::vector<RunRecord> runs;
  for (Setup& setup : setups) {
    runs.push_back(std::move(setup.run));
  }
  if (driver.format == Format::kCsv) write_output("-", summary_csv(runs));
  if (io::interrupt_requested()) {
    tell(runs.front().has_results()
             ? "joinbench: interrupted; the same command with --resume continues"
             : "joinbench: interrupted before any case had finished");
    return 1;
  }
  return succeeded ? 0 : 1;
}

int run(const RunFlags& flags) {
  const DriverFlags driver = parse_driver_flags(flags.benchmark);
  const workloads::Workload workload = load_workload(flags, driver);
  if (driver.list_tests) return list_cases(workload, driver.filter);
  for (const std::string& note : workload.notes) {
    warn(note);
  }
  std::vector<Setup> setups = set_up(flags, driver, workload);
  return flags.dry_run ? dry_run(flags, setups) : run_all(flags, driver, setups);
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
