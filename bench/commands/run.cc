// `joinbench run`
#include <algorithm>
#include <csignal>
#include <memory>

#include "bench/commands/command.h"
#include "bench/device/flag_values.h"
#include "bench/join/race.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/run/planning.h"
#include "bench/run/steps.h"
#include "io/clock.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

void stop_on_signals() {
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int /*signal*/) { io::request_interrupt(); });
  }
}

int list_cases(const workloads::Workload& workload, const std::string& filter) {
  Run unused;
  std::string text;
  for (const ScheduledCase& each : enter_cases(workload, filter, unused)) {
    if (each.selected) text += printable(each.spec->name) + '\n';
  }
  write_output("-", text);
  return 0;
}

int run_workload(RunFlags flags, const RaceArguments& race) {
  parse_flags(flags);
  const workloads::Workload workload =
      race == RaceArguments() ? load_workload(flags) : load_race(race, flags);
  if (flags.list_tests) return list_cases(workload, flags.filter);
  std::ranges::for_each(workload.notes, warn);
  std::vector<DeviceRun> runs = set_up(flags, workload);
  if (flags.dry_run) {
    for (DeviceRun& run : runs) {
      write_output("-", dry_run(flags, run));
    }
    return 0;
  }
  stop_on_signals();
  run_cases(flags, runs);
  return deliver(flags, runs);
}

std::vector<Flag> flags_of(RunFlags& flags, RaceArguments& race) {
  return {
      {"WORKLOAD", "", "A built-in suite or a YAML file (default: quick)", &flags.workload, false,
       workloads::mapped(workloads::builtin_suites(), &workloads::Suite::name)},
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
      {"--left", "FILE",
       "In place of a workload: race the databases and our joins on this CSV or Parquet file",
       &race.left},
      {"--right", "FILE", "The other file of that race", &race.right},
      {"--on", "COL[=COL][,...]", "Their key columns, as for join", &race.on},
      {"--kind",
       "KIND",
       "Their kind of join (default: inner)",
       &race.kind,
       false,
       {joins::kind_names().begin(), joins::kind_names().end()}},
      {"--memory", "SIZE", "For each contender of that race (default: 256MiB)", &race.memory},
      {"--threads", "N", "The same (default: one for each 128MiB, up to the cores)", &race.threads},
      {"--key-type",
       "TYPE",
       "Of the files' keys: text (default), or integer so that 007 matches 7",
       &race.key_type,
       false,
       {"text", "integer"}},
      {"--null", "TEXT", "A spelling of NULL in the CSV files; repeatable", &race.nulls},
      {"--encoding", "NAME", "Of the CSV files (default: utf-8)", &race.encoding},
  };
}

}  // namespace

Command run_command() {
  const auto flags = std::make_shared<RunFlags>();
  const auto race = std::make_shared<RaceArguments>();
  return {
      .name = "run",
      .summary = "Run a suite of joins on each folder's device, and save the results",
      .examples = {"joinbench run smoke",
                   "joinbench run --dir /mnt/ssd --label ssd --dir /mnt/hdd --label hdd",
                   "joinbench run --left orders.parquet --right items.csv --on id=order_id",
                   "joinbench run standard --scale 4 --dry-run",
                   "joinbench run quick --benchmark_filter=hash --benchmark_repetitions=9"},
      .flags = flags_of(*flags, *race),
      .run = [flags, race] { return run_workload(*flags, *race); },
      .benchmark_flags = &flags->benchmark,
  };
}

}  // namespace joinbench::bench
