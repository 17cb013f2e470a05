#include "joins/options.h"

#include <charconv>
#include <cmath>
#include <type_traits>

#include <fmt/format.h>

#include "io/error.h"
#include "io/names.h"
#include "io/units.h"

namespace joinbench::joins {
namespace {

constexpr std::string_view kAutomatic = "auto";

template <auto Member>
using TypeOf = std::remove_reference_t<decltype(Options().*Member)>;

// `names` are in the order of the enum.
template <auto Member>
OptionInfo choice(const std::string& name, std::string help,
                  const std::vector<std::string>& names) {
  return {name, std::move(help), names,
          [=](Options& options, std::string_view value) {
            options.*Member = static_cast<TypeOf<Member>>(io::require_name(name, value, names));
          },
          [=](const Options& options) { return names[static_cast<size_t>(options.*Member)]; }};
}

OptionInfo toggle(bool Options::*member, const std::string& name, std::string help) {
  return {name,
          std::move(help),
          {"off", "on"},
          [=](Options& options, std::string_view value) {
            const std::vector<std::string> spellings = {"off", "on", "false", "true", "no", "yes"};
            options.*member = io::require_name(name + " setting", value, spellings) % 2 == 1;
          },
          [=](const Options& options) { return options.*member ? "on" : "off"; }};
}

double parse_number(const std::string& name, std::string_view text, double low, double high,
                    bool whole) {
  double value = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool read = error == std::errc() && rest == text.data() + text.size();
  if (read && value >= low && value <= high && (!whole || value == std::floor(value))) return value;
  throw io::UsageError(fmt::format("{} must be a {}number from {} to {}, not '{}'", name,
                                   whole ? "whole " : "", low, high, text));
}

template <auto Member>
OptionInfo number(const std::string& name, std::string help, double low, double high) {
  return {name,
          std::move(help),
          {},
          [=](Options& options, std::string_view value) {
            options.*Member = static_cast<TypeOf<Member>>(
                parse_number(name, value, low, high, std::is_integral_v<TypeOf<Member>>));
          },
          [](const Options& options) { return fmt::format("{}", options.*Member); }};
}

OptionInfo size(std::optional<size_t> Options::*member, const std::string& name, std::string help,
                size_t low) {
  return {name,
          std::move(help),
          {},
          [=](Options& options, std::string_view value) {
            constexpr size_t kHigh = 256 * io::kMiB;
            (options.*member).reset();
            if (value == kAutomatic) return;
            const std::optional<uint64_t> bytes = io::parse_size(value);
            if (!bytes || *bytes < low || *bytes > kHigh || *bytes % io::kAlignment != 0) {
              throw io::UsageError(
                  fmt::format("{} must be auto or a multiple of 4KiB from {} to {}, not '{}'", name,
                              io::exact_size(low), io::exact_size(kHigh), value));
            }
            options.*member = *bytes;
          },
          [=](const Options& options) {
            return options.*member ? io::exact_size(*(options.*member)) : std::string(kAutomatic);
          }};
}

OptionInfo share(std::optional<double> Options::*member, const std::string& name,
                 std::string help) {
  return {name,
          std::move(help),
          {},
          [=](Options& options, std::string_view value) {
            (options.*member).reset();
            if (value != kAutomatic) options.*member = parse_number(name, value, 0.001, 1, false);
          },
          [=](const Options& options) {
            return options.*member ? fmt::format("{}", *(options.*member))
                                   : std::string(kAutomatic);
          }};
}

OptionInfo prefetch_depth() {
  return {"prefetch_depth",
          "Buffers of a sequential stream; 1 turns prefetch and write-behind off",
          {},
          [](Options& options, std::string_view value) {
            options.prefetch_depth.reset();
            if (value == kAutomatic) return;
            options.prefetch_depth = parse_number("prefetch_depth", value, 1, 1024, true);
          },
          [](const Options& options) {
            return options.prefetch_depth ? std::to_string(*options.prefetch_depth)
                                          : std::string(kAutomatic);
          }};
}

std::vector<OptionInfo> make_catalog() {
  return {
      choice<&Options::buffering>(
          "buffering", "Requests sized for the device, or a page at a time as the papers count",
          {"tuned", "textbook"}),
      size(&Options::request_bytes, "request_size",
           "Request size of sequential streams, and the most that any request takes",
           io::kAlignment),
      prefetch_depth(),
      size(&Options::gap_bytes, "gap_size", "The largest gap that a RID-sorted fetch reads through",
           0),
      choice<&Options::spill_layout>(
          "spill_layout", "A file for each run or partition, or one log that they all append to",
          {"files", "log"}),
      choice<&Options::spill_io>(
          "spill_io", "Temporary files go past the page cache, through it, or through a mapping",
          {"direct", "buffered", "mmap", "uncached"}),
      choice<&Options::output>("output", "Only count and checksum the result, or also write it",
                               {"count", "device"}),
      choice<&Options::join_filter>(
          "join_filter", "Drop the larger input's rows at the scan by the smaller input's keys",
          {"none", "bloom", "semijoin"}),
      choice<&Options::materialization>(
          "materialization", "Join whole rows, or only keys and RIDs and fetch the rows at the end",
          {"early", "late"}),
      choice<&Options::run_formation>("run_formation", "How sorted runs are made",
                                      {"load-sort-store", "replacement-selection"}),
      toggle(&Options::spare_memory, "spare_memory",
             "Keep runs or partitions in the memory that the algorithm can do without"),
      number<&Options::size_estimate>(
          "size_estimate", "Every planner believes the inputs to be this many times their size",
          0.001, 1000),
      choice<&Options::paging>("paging", "Which page the pool of a -vm join gives up",
                               {"lru", "aging"}),
      number<&Options::hot_set>("hot_set", "The share of memory that a -vm join keeps wired down",
                                0.001, 0.9),
      toggle(&Options::hot_keys, "hot_keys",
             "Sample the probe input, and keep its most frequent keys in memory; not under "
             "textbook buffering"),
      choice<&Options::parallel_form>(
          "parallel_form",
          "Give each thread a partition of the inner input, or share its scans; auto partitions "
          "over only as many threads as leave the I/O alone",
          {"partitioned", "replicated", "auto"}),
      number<&Options::probes_in_flight>(
          "probes_in_flight", "Outer rows whose index probes and fetches overlap", 1, 256),
      choice<&Options::compression>(
          "compression",
          "Of runs and partitions; auto chooses as it goes, by how long it waits for the device",
          {"none", "lz4", "zstd", "auto"}),
      number<&Options::match_estimate>(
          "match_estimate", "Every planner believes the matches to be this many times as many",
          0.001, 1000),
      share(&Options::working_share, "working_share",
            "The share of memory that sorts or partitions, while the rest is spare memory"),
      share(&Options::buffer_share, "buffer_share",
            "The share of memory that buffers a hash join's overflow files"),
  };
}

}  // namespace

std::span<const OptionInfo> option_catalog() {
  static const std::vector<OptionInfo> kCatalog = make_catalog();
  return kCatalog;
}

const OptionInfo& find_option(std::string_view name) {
  std::vector<std::string> names;
  for (const OptionInfo& option : option_catalog()) {
    names.push_back(option.name);
  }
  return option_catalog()[io::require_name("option", name, names)];
}

}  // namespace joinbench::joins
