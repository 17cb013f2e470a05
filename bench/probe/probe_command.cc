// `joinbench probe`
#include <cstdio>
#include <memory>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/cli/output_file.h"
#include "bench/cli/text_table.h"
#include "bench/command.h"
#include "bench/probe/flag_values.h"
#include "bench/probe/probe.h"
#include "bench/probe/profile_json.h"
#include "bench/probe/write_cache.h"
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

// An earlier probe takes seconds to repeat. Anything else may be all that is left of something.
void refuse_to_destroy(const std::filesystem::path& output) {
  std::error_code ignored;
  if (!is_regular_file(output, ignored) || file_size(output, ignored) == 0) return;
  if (is_probe_file(output)) return;
  throw io::UsageError(fmt::format(
      "'{}' exists and is not a probe file; choose another --output, or pass --force to replace it",
      output.string()));
}

std::string points_table(const std::vector<Point>& points) {
  constexpr auto kRight = TextTable::Align::kRight;
  TextTable table({{"pattern"},
                   {"operation"},
                   {"request", kRight},
                   {"depth", kRight},
                   {"gap", kRight},
                   {"rate", kRight},
                   {"requests/s", kRight},
                   {"p50", kRight},
                   {"p99", kRight}});
  for (const Point& point : points) {
    const auto& latency = point.latency_seconds;
    table.add_row({name_of(point.load.pattern), name_of(point.load.operation),
                   io::format_size(point.load.request_bytes), std::to_string(point.load.depth),
                   point.load.gap_bytes > 0 ? io::format_size(point.load.gap_bytes) : "",
                   format_rate(point.bytes_per_second()),
                   format_count(static_cast<uint64_t>(point.requests_per_second)),
                   latency ? format_seconds(latency->p50) : "",
                   latency ? format_seconds(latency->p99) : ""});
  }
  return table.terminal();
}

std::string write_cache_sentence(const WriteCache& cache) {
  const std::string burst = format_rate(cache.burst_bytes_per_second);
  const std::string sustained = format_rate(cache.sustained_bytes_per_second);
  if (cache.cache_bytes) {
    return fmt::format("Writes fall from {} to {} after {}.\n", burst, sustained,
                       io::format_size(*cache.cache_bytes));
  }
  return fmt::format("No end of a write cache in {}: {} at first, {} at last.\n",
                     io::format_size(cache.written_bytes), burst, sustained);
}

std::string findings(const Target& target, const Profile& profile) {
  const io::DeviceProfile& device = profile.device;
  std::string text = fmt::format(
      "{}\nSequential reads {}, writes {}. A random 4 KiB read takes {}, one in sequence {}.\n{}",
      target.headline(), format_rate(device.sequential_read_bytes_per_second),
      format_rate(device.sequential_write_bytes_per_second),
      format_seconds(device.random_read_seconds), format_seconds(device.sequential_read_seconds),
      device.seek_bound ? "Seeks bound this device." : "Seeks do not bound this device.");
  if (const std::optional<bool> claim = target.device.rotational_claim) {
    text += *claim ? " It claims to rotate." : " It claims not to rotate.";
  }
  text += '\n';
  if (profile.write_cache) text += write_cache_sentence(*profile.write_cache);
  return text;
}

int run_probe(ProbeFlags flags) {
  flags.target.engine = parse_engine(flags.engine);
  const uint64_t write_limit_bytes = parse_bytes("--write-limit", flags.write_limit);
  const Target target = open_target(flags.dir, flags.target);
  if (!flags.force) refuse_to_destroy(flags.output);
  std::optional<OutputFile> output;
  if (!flags.output.empty()) output.emplace(flags.output);
  for (const std::string& warning : target.warnings) {
    warn(warning);
  }

  io::Presence presence;
  presence.announce(target.folder.path(), target.device);
  if (presence.has_company()) warn("Another joinbench shares this device, and will disturb it.");
  std::fprintf(stderr, "Probing %s\n", printable(target.label).c_str());
  Profile profile = probe(target, flags.brief ? ProbeLength::kBrief : ProbeLength::kFull);
  if (flags.long_form) profile.write_cache = measure_write_cache(target, write_limit_bytes);

  if (output) {
    output->write(probe_file_text(target, profile));
    output->commit();
  }
  write_output(output && output->is_stream() ? "/dev/stderr" : "-",
               points_table(profile.points) + '\n' + findings(target, profile));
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
                {"--long", "", "Then write for up to five minutes, to find the write cache's end",
                 &flags->long_form},
                {"--write-limit", "SIZE",
                 "The most that --long writes (default: 256GiB, or half the free space)",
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
