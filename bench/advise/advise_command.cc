// `joinbench advise`
#include <algorithm>
#include <cstdio>
#include <memory>

#include <fmt/format.h>

#include "bench/advise/advice.h"
#include "bench/cli/format.h"
#include "bench/cli/output_file.h"
#include "bench/command.h"
#include "bench/probe/flag_values.h"
#include "bench/probe/probe.h"
#include "bench/probe/profile_json.h"
#include "io/error.h"
#include "joins/execute.h"

namespace joinbench::bench {
namespace {

constexpr uint64_t kMostThreads = 1024;
constexpr uint64_t kLargestTableBytes = uint64_t{1} << 50U;

struct AdviseFlags {
  std::string left;
  std::string right;
  std::string memory;
  std::string row_size = "64";
  std::string right_row_size;
  std::string threads = "1";
  std::string kind = "inner";
  std::string matches;
  std::string profile;
  std::string dir;
  bool indexed = false;
  bool sorted = false;
};

uint32_t row_bytes_of(std::string_view flag, std::string_view text) {
  const uint64_t bytes = parse_bytes(flag, text);
  if (bytes >= joins::kWordBytes && bytes <= joins::kMaxRowBytes) return bytes;
  throw io::UsageError(fmt::format("{} takes 8 bytes to 16 MiB, not '{}'", flag, text));
}

joins::Input input_of(std::string_view flag, std::string_view size, joins::Layout layout,
                      bool sorted) {
  const uint64_t bytes = parse_bytes(flag, size);
  if (bytes < layout.fixed_bytes || bytes > kLargestTableBytes) {
    throw io::UsageError(
        fmt::format("{} takes a table's size, from one row to 1024 TiB, not '{}'", flag, size));
  }
  joins::Input input{joins::TableInfo::estimate(layout, bytes / layout.fixed_bytes,
                                                layout.fixed_bytes, layout.fixed_bytes)};
  input.info.sorted = sorted;
  input.declared_sorted = sorted;
  return input;
}

joins::JoinSpec spec_of(const AdviseFlags& flags) {
  const uint32_t left_bytes = row_bytes_of("--row-size", flags.row_size);
  const uint32_t right_bytes = flags.right_row_size.empty()
                                   ? left_bytes
                                   : row_bytes_of("--right-row-size", flags.right_row_size);
  const uint32_t page_bytes =
      joins::page_bytes_for(std::max(left_bytes, right_bytes), joins::Layout().page_bytes);
  joins::JoinSpec spec{
      .left = input_of("--left", flags.left, {left_bytes, page_bytes}, flags.sorted),
      .right = input_of("--right", flags.right, {right_bytes, page_bytes}, flags.sorted),
      .kind = joins::parse_kind(flags.kind)};
  if (!flags.matches.empty()) {
    spec.expected_matches = parse_count("--matches", flags.matches, kLargestTableBytes);
  }
  return spec;
}

SavedProfile profile_of(const AdviseFlags& flags) {
  if (!flags.profile.empty() && !flags.dir.empty()) {
    throw io::UsageError("--profile and --dir each name a device; give one of them");
  }
  if (!flags.profile.empty()) return read_profile(flags.profile);
  const Target target = open_target(flags.dir.empty() ? "." : flags.dir, {});
  for (const std::string& warning : target.warnings) {
    warn(warning);
  }
  std::fprintf(stderr, "Probing %s\n", printable(target.label).c_str());
  return {probe(target, ProbeLength::kBrief), target.label, target.provenance()};
}

std::string question(const joins::JoinSpec& spec, joins::Resources resources,
                     const SavedProfile& saved) {
  const auto table = [](const joins::Input& input) {
    return fmt::format("{} rows of {} bytes", format_count(input.info.rows),
                       input.info.layout.fixed_bytes);
  };
  return fmt::format("{} of {} with {}, in {} on {}\nPredicted from the profile of {} ({})\n\n",
                     joins::name_of(spec.kind), table(spec.left), table(spec.right),
                     io::format_size(resources.memory_bytes), plural(resources.threads, "thread"),
                     printable(saved.label), printable(saved.provenance));
}

int advise(const AdviseFlags& flags) {
  joins::JoinSpec spec = spec_of(flags);
  const joins::Resources resources{parse_bytes("--memory", flags.memory),
                                   parse_count("--threads", flags.threads, kMostThreads)};
  const SavedProfile saved = profile_of(flags);
  spec.device = saved.profile.device;
  spec.cpu = saved.profile.cpu;
  const std::vector<joins::Ranked> ranking = joins::rank_algorithms(spec, resources, flags.indexed);
  if (ranking.empty()) {
    joins::check_join(joins::find_algorithm("dynamic-hash"), spec, resources);  // names the cause
    throw io::UsageError("no algorithm with a cost model can run this join");
  }
  write_output("-", question(spec, resources, saved) + advice_text(ranking, spec));
  return 0;
}

}  // namespace

Command advise_command() {
  const auto flags = std::make_shared<AdviseFlags>();
  const std::span<const std::string> kinds = joins::kind_names();
  return {
      .name = "advise",
      .summary = "Rank the algorithms for your sizes and memory on a device, with reasons",
      .examples = {"joinbench advise --left 10GiB --right 40GiB --memory 256MiB --dir /mnt/ssd",
                   "joinbench advise --left 1MiB --right 40GiB --memory 64MiB --indexed "
                   "--matches 16384 --profile hdd.json"},
      .flags =
          {{"--left", "SIZE", "The left table's size", &flags->left, true},
           {"--right", "SIZE", "The right table's size", &flags->right, true},
           {"--memory", "SIZE", "The memory budget", &flags->memory, true},
           {"--profile", "FILE", "A probe or result file of the device", &flags->profile},
           {"--dir", "FOLDER", "Or a folder to probe now (default: this one)", &flags->dir},
           {"--row-size", "SIZE", "Of a row, with its 8-byte key (default: 64)", &flags->row_size},
           {"--right-row-size", "SIZE", "If the right table's rows differ", &flags->right_row_size},
           {"--matches", "COUNT", "Matching pairs (default: one for each row of the larger table)",
            &flags->matches},
           {"--threads", "COUNT", "Threads (default: 1)", &flags->threads},
           {"--kind", "KIND", "The kind of join (default: inner)", &flags->kind, false,
            std::vector(kinds.begin(), kinds.end())},
           {"--indexed", "", "The keys are indexed: rank the index joins too", &flags->indexed},
           {"--sorted", "", "Both tables are in key order", &flags->sorted}},
      .run = [flags] { return advise(*flags); },
  };
}

}  // namespace joinbench::bench
