// `joinbench probe`
#include "bench/device/probe.h"

#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/device/flag_values.h"
#include "bench/device/profile_json.h"
#include "bench/device/profile_text.h"
#include "bench/device/soak.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "io/clock.h"
#include "io/device/counters.h"
#include "io/device/presence.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

struct ProbeFlags {
  std::string dir = ".";
  std::string output;
  std::string engine;
  std::string write_limit = "256GiB";
  TargetOptions target;
  bool brief = false;
  bool long_form = false;
  bool force = false;
};

// An earlier probe takes at most a minute to repeat. Anything else may be all that is left of
// something.
void refuse_to_destroy(const std::filesystem::path& output) {
  std::error_code ignored;
  if (!is_regular_file(output, ignored) || file_size(output, ignored) == 0) return;
  if (is_probe_file(output)) return;
  throw io::UsageError(fmt::format(
      "'{}' exists and is not a probe file; choose another --output, or pass --force to replace it",
      output.string()));
}

// The probe, which took `seconds`, has had the first of the device's burst before the soak begins.
void add_soak(Profile& profile, const Target& target, uint64_t limit_bytes, double seconds) {
  constexpr double kLongestSeconds = 300;
  const io::ProcessCounters probed = io::read_process_counters().value_or(io::ProcessCounters());
  Soak(target, limit_bytes).until_steady(profile, kLongestSeconds);
  std::optional<io::Slowdown>& slowdown = profile.device.slowdown;
  if (!slowdown || !slowdown->write_bytes_per_second) return;
  // Credit goes with the time that a volume is busy, since small requests cost it as large ones do.
  slowdown->burst_bytes += slowdown->read_bytes_per_second
                               ? seconds * profile.device.sequential_read_bytes_per_second
                               : static_cast<double>(probed.write_bytes);
}

int run_probe(ProbeFlags flags) {
  flags.target.engine = parse_engine(flags.engine);
  const uint64_t write_limit_bytes = parse_bytes("--write-limit", flags.write_limit);
  const Target target = open_target(flags.dir, flags.target);
  if (!flags.force) refuse_to_destroy(flags.output);
  std::optional<OutputFile> output;
  if (!flags.output.empty()) output.emplace(flags.output);

  io::Presence presence;
  presence.announce(target.folder.path(), target.device);
  if (presence.has_company()) warn("Another joinbench shares this device, and will disturb it.");
  const double started = io::now_seconds();
  Profile profile = probe_aloud(target, flags.brief ? ProbeLength::kBrief : ProbeLength::kFull);
  if (flags.long_form) add_soak(profile, target, write_limit_bytes, io::now_seconds() - started);
  std::ranges::for_each(profile.warnings, warn);

  if (output) {
    output->write(probe_file_text(target, profile));
    output->commit();
  }
  write_output(output && output->is_stream() ? "/dev/stderr" : "-", profile_text(target, profile));
  return 0;
}

}  // namespace

Command probe_command() {
  const auto flags = std::make_shared<ProbeFlags>();
  return {
      .name = "probe",
      .summary = "Measure a device: rates and latencies by pattern, request size and depth",
      .examples = {"joinbench probe --dir /mnt/ssd",
                   "joinbench probe --dir /mnt/hdd --label hdd --output hdd.json"},
      .flags = {{"--dir", "FOLDER", "A folder on the device (default: this one)", &flags->dir},
                {"--output", "FILE", "Also write the profile as JSON; - for standard output",
                 &flags->output},
                {"--label", "NAME", "The device's name (default: from its model)",
                 &flags->target.label},
                {"--brief", "", "Measure only what the cost model needs", &flags->brief},
                {"--long", "", "Then write for up to five minutes, to find the lasting speed",
                 &flags->long_form},
                {"--write-limit", "SIZE", "The most that --long writes (default: 256GiB)",
                 &flags->write_limit},
                {"--engine", "ENGINE", "auto (default), io_uring or sync", &flags->engine, false,
                 engine_names()},
                {"--emulated", "", "Label the profile as emulated", &flags->target.emulated},
                {"--allow-cached", "", "Accept a folder whose reads reach no device",
                 &flags->target.allow_cached},
                {"--force", "", "Replace an --output that is not a probe file", &flags->force}},
      .run = [flags] { return run_probe(*flags); },
  };
}

}  // namespace joinbench::bench
