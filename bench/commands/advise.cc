// `joinbench advise`
#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/device/drives.h"
#include "bench/device/flag_values.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/views/advice_views.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/load/values.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr uint64_t kMostThreads = 1024;
constexpr uint64_t kLargestTableBytes = uint64_t{1} << 50U;

struct AdviseFlags {
  std::string left;
  std::string right;
  std::vector<std::string> memory;
  std::string row_size = "64";
  std::string right_row_size;
  std::vector<std::string> threads;
  std::string kind = "inner";
  std::string matches;
  std::string compressibility;
  std::string zipf;
  std::string concurrent = "1";
  std::vector<std::string> profiles;
  std::vector<std::string> drives;
  std::string dir;
  std::vector<std::string> order;
  std::string format = "table";
  bool all = false;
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

double parse_factor(std::string_view flag, std::string_view text, double least, double most) {
  const std::optional<double> factor = workloads::parse_fraction(text);
  if (factor && *factor >= least && *factor <= most) return *factor;
  throw io::UsageError(
      fmt::format("{} takes a number from {} to {}, not '{}'", flag, least, most, text));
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
  if (!flags.compressibility.empty())
    spec.left.compressibility = spec.right.compressibility =
        parse_factor("--compressibility", flags.compressibility, 1, 1000);
  if (!flags.zipf.empty()) {
    spec.left.zipf_exponent = spec.right.zipf_exponent = parse_factor("--zipf", flags.zipf, 0, 10);
  }
  return spec;
}

// The values of a flag that may be repeated, and may have commas between values. Each comes once.
template <typename Parse>
auto values_of(std::span<const std::string> texts, Parse parse) {
  std::vector<decltype(parse(""))> values;
  for (const std::string_view text : texts) {
    for (const std::string& piece : workloads::split(text, ',')) {
      const auto value = parse(piece);
      if (std::find(values.begin(), values.end(), value) == values.end()) values.push_back(value);
    }
  }
  return values;
}

size_t memory_bytes_of(std::string_view text) {
  const uint64_t bytes = parse_bytes("--memory", text);
  if (bytes <= kLargestTableBytes) return bytes;
  throw io::UsageError(fmt::format("--memory takes at most 1024 TiB, not '{}'", text));
}

// In the order of their flags, since the first is what the others are held against.
std::vector<AdvisedDevice> devices_of(const AdviseFlags& flags) {
  if (!flags.dir.empty() && !flags.profiles.empty()) {
    throw io::UsageError("--profile and --dir each name a device; give one of them");
  }
  std::vector<AdvisedDevice> devices;
  std::optional<size_t> probed_at;
  auto drives = flags.drives.begin();
  auto profile = flags.profiles.begin();
  for (const std::string& flag : flags.order) {
    if (flag == "--dir") probed_at = devices.size();
    if (flag == "--profile") devices.push_back({read_profile(*profile++)});
    if (flag != "--drive") continue;
    for (const Drive& drive : parse_drives(*drives++)) {
      const auto is_same = [&](const AdvisedDevice& other) {
        return other.drive && other.label == drive.name;
      };
      if (std::ranges::none_of(devices, is_same)) devices.push_back(AdvisedDevice::of(drive));
    }
  }
  // The probe comes last, so that a mistyped name costs no time.
  if (probed_at || devices.empty()) {
    devices.insert(devices.begin() + static_cast<ptrdiff_t>(probed_at.value_or(0)),
                   AdvisedDevice::probed(flags.dir.empty() ? "." : flags.dir));
  }
  return devices;
}

joins::AdviceRequest request_of(const AdviseFlags& flags) {
  const auto threads_of = [](std::string_view text) -> size_t {
    return parse_count("--threads", text, kMostThreads);
  };
  return {.spec = spec_of(flags),
          .indexed = flags.indexed,
          .asks_compression = !flags.compressibility.empty(),
          .concurrent = parse_count("--concurrent", flags.concurrent, joins::kMostConcurrentJoins),
          .memory_bytes = values_of(flags.memory, memory_bytes_of),
          .threads = flags.threads.empty() ? std::vector<size_t>{1}
                                           : values_of(flags.threads, threads_of)};
}

std::vector<std::string> format_names() { return {"table", "json"}; }

int run_advise(const AdviseFlags& flags) {
  const size_t format = io::require_name("format", flags.format, format_names());
  joins::AdviceRequest request = request_of(flags);
  const Advice advice = advise(std::move(request), devices_of(flags));
  write_output(
      "-", format_names()[format] == "json" ? advice_json(advice) : advice_text(advice, flags.all));
  std::ranges::for_each(advice.warnings, warn);
  return 0;
}

}  // namespace

Command advise_command() {
  const auto flags = std::make_shared<AdviseFlags>();
  const std::span<const std::string> kinds = joins::kind_names();
  return {
      .name = "advise",
      .summary =
          "Predict the fastest join, and what more memory, more cores or another disk would do",
      .examples = {"joinbench advise --left 10GiB --right 40GiB --memory 256MiB --dir /mnt/ssd",
                   "joinbench advise --left 10GiB --right 40GiB --memory 256MiB,4GiB "
                   "--drive nearline --drive gp3",
                   "joinbench advise --left 10GiB --right 40GiB --memory 1GiB "
                   "--drive gp3,rate=500,iops=8000,price=0.2 --drive m6gd.xlarge,price=0.3",
                   "joinbench advise --left 1MiB --right 40GiB --memory 64MiB --indexed "
                   "--matches 16384 --profile hdd.json"},
      .flags =
          {{"--left", "SIZE", "The left table's size", &flags->left, true},
           {"--right", "SIZE", "The right table's size", &flags->right, true},
           {"--memory", "SIZE", "The memory budget, or several with commas between", &flags->memory,
            true},
           {"--drive", "NAME",
            "A drive from `list`, with any settings, or its figures alone; repeat it to compare",
            &flags->drives, false, drive_names()},
           {"--profile", "FILE", "A probe or result file of a device; repeat it to compare",
            &flags->profiles},
           {"--dir", "FOLDER", "A folder to probe now (without any device: this one)", &flags->dir},
           {"--row-size", "SIZE", "Of a row, with its 8-byte key (default: 64)", &flags->row_size},
           {"--right-row-size", "SIZE", "If the right table's rows differ", &flags->right_row_size},
           {"--matches", "COUNT", "Matching pairs (default: one for each row of the larger table)",
            &flags->matches},
           {"--compressibility", "FACTOR",
            "How far LZ4 shrinks the payloads: says if compression pays", &flags->compressibility},
           {"--zipf", "EXPONENT", "How skewed the larger table's keys are (default: 0, uniform)",
            &flags->zipf},
           {"--concurrent", "COUNT", "So many such joins in that memory: says if they should queue",
            &flags->concurrent},
           {"--threads", "COUNT", "Threads (default: 1), or several counts with commas between",
            &flags->threads},
           {"--kind", "KIND", "The kind of join (default: inner)", &flags->kind, false,
            std::vector(kinds.begin(), kinds.end())},
           {"--indexed", "", "The keys are indexed: rank the index joins too", &flags->indexed},
           {"--sorted", "", "Both tables are in key order", &flags->sorted},
           {"--all", "", "Show every algorithm, the hopeless too", &flags->all},
           {"--format", "FORMAT", "table (default) or json", &flags->format, false,
            format_names()}},
      .run = [flags] { return run_advise(*flags); },
      .flag_order = &flags->order,
  };
}

}  // namespace joinbench::bench
