#include "bench/join/settings.h"

#include <algorithm>
#include <cstdlib>

#include <fmt/format.h>

#include "bench/device/flag_values.h"
#include "bench/output/format.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "io/team.h"
#include "joins/execute.h"
#include "workloads/csv/columns.h"
#include "workloads/csv/export.h"
#include "workloads/load/values.h"
#include "workloads/text.h"
#include "workloads/threads.h"

namespace joinbench::bench {
namespace {

using workloads::quote;

std::optional<uint64_t> read_skip(const std::string& text) {
  const std::optional<uint64_t> lines = workloads::parse_count(text);
  if (!lines) throw io::UsageError("--skip must be a number of lines, not " + quote(text));
  return lines;
}

// Spilling to tmpfs would take the memory that the budget is meant to save, so it comes last.
io::Folder default_folder() {
  const char* const configured = std::getenv("TMPDIR");
  if (configured != nullptr && *configured != '\0') return io::Folder(configured);
  std::optional<io::Folder> in_memory;
  for (const char* path : {"/var/tmp", "/tmp", "."}) {
    try {
      io::Folder folder(path);
      if (!folder.in_memory()) return folder;
      if (!in_memory) in_memory = folder;
    } catch (const io::UsageError&) {
      continue;
    }
  }
  if (in_memory) return *in_memory;
  throw io::UsageError("none of /var/tmp, /tmp and this folder is writable; name one with --dir");
}

// A budget that the machine cannot hold would end with the kernel killing the process.
uint64_t read_budget(const std::string& text) {
  constexpr uint64_t kDefaultBytes = 256 * io::kMiB;
  if (!text.empty()) {
    const uint64_t bytes = parse_bytes("--memory", text);
    io::require_memory(bytes, "lower --memory");
    return bytes;
  }
  const uint64_t most_bytes = io::most_budget_bytes().value_or(kDefaultBytes);
  if (most_bytes >= kDefaultBytes) return kDefaultBytes;
  const uint64_t bytes = std::max<uint64_t>(io::round_down(most_bytes, io::kMiB), io::kMiB);
  io::require_memory(bytes, "raise the limit");
  warn(fmt::format("the budget is {}, as no more fits in the memory that this process may use",
                   io::format_size(bytes)));
  return bytes;
}

size_t read_threads(const JoinArguments& arguments, const joins::Algorithm& algorithm,
                    const joins::JoinSpec& spec, uint64_t budget_bytes) {
  if (wants_auto_threads(arguments)) return workloads::auto_threads(algorithm, spec, budget_bytes);
  const size_t threads = parse_count("--threads", arguments.threads, 1024);
  if (threads == 1 || algorithm.parallel) return threads;
  warn(algorithm.name + " runs on one thread, whatever --threads says");
  return 1;
}

uint64_t less_what_threads_take(uint64_t budget_bytes, size_t threads) {
  const uint64_t left_bytes = io::budget_beside_threads(budget_bytes, threads);
  if (left_bytes < budget_bytes) {
    warn(fmt::format("{} threads take {} of the budget for themselves", threads,
                     io::format_size(budget_bytes - left_bytes)));
  }
  return left_bytes;
}

void apply(const FileArguments& given, workloads::CsvFormat& format) {
  if (!given.delimiter.empty()) format.delimiter = workloads::parse_delimiter(given.delimiter);
  if (!given.encoding.empty()) format.encoding = workloads::parse_encoding(given.encoding);
  if (!given.skip.empty()) format.skip_lines = read_skip(given.skip);
  if (given.header && given.no_header) {
    throw io::UsageError("--header and --no-header contradict each other; keep one");
  }
  if (given.header || given.no_header) format.header = given.header;
  format.nulls.insert(format.nulls.end(), given.nulls.begin(), given.nulls.end());
  format.row_names |= given.row_names;
  format.quotes &= !given.no_quotes;
  format.backslash_escapes |= given.backslash_escapes;
  format.pad_rows |= given.pad_rows;
}

}  // namespace

joins::Options read_join_options(const JoinArguments& arguments,
                                 const joins::Algorithm& algorithm) {
  std::vector<std::string> settings = arguments.options;
  if (!arguments.compression.empty()) settings.push_back("compression=" + arguments.compression);
  joins::Options options;
  bool names_compression = false;
  for (const std::string& text : settings) {
    const std::vector<std::string> parts = workloads::split(text, '=');
    if (parts.size() != 2) {
      throw io::UsageError("--option takes NAME=VALUE, such as join_filter=bloom, not " +
                           quote(text));
    }
    const joins::OptionInfo& option = joins::find_option(parts[0]);
    option.set(options, parts[1]);
    if (option.name == "compression") {
      names_compression = true;
    } else if (!algorithm.heeds(option.name)) {
      throw io::UsageError(fmt::format("{} has no use for the option {}; leave it out",
                                       algorithm.name, option.name));
    }
  }
  if (!algorithm.heeds("compression")) {
    if (options.compression != joins::Compression::kNone)
      throw io::UsageError(joins::why_uncompressed(algorithm) + "; leave it out");
  } else if (!names_compression && options.buffering == joins::BufferPolicy::kTuned) {
    options.compression = joins::Compression::kAuto;
  }
  return options;
}

bool wants_auto_threads(const JoinArguments& arguments) {
  return workloads::lowercase(arguments.threads) == "auto";
}

io::RuntimeConfig read_join_runtime(const JoinArguments& arguments,
                                    const joins::Algorithm& algorithm,
                                    const joins::JoinSpec& spec) {
  io::RuntimeConfig config;
  const uint64_t budget_bytes = read_budget(arguments.memory);
  config.threads = read_threads(arguments, algorithm, spec, budget_bytes);
  config.memory_bytes = less_what_threads_take(budget_bytes, config.threads);
  config.headroom_bytes = joins::headroom_bytes(spec.options);
  config.engine = parse_engine(arguments.engine);
  for (const std::string& path : arguments.folders) {
    config.spill_folders.emplace_back(path);
  }
  if (config.spill_folders.empty()) config.spill_folders.push_back(default_folder());
  return config;
}

std::array<workloads::CsvSettings, 2> read_csv_settings(const JoinArguments& arguments,
                                                        joins::Kind kind, size_t memory_bytes) {
  if (arguments.paths[0] == "-" && arguments.paths[1] == "-") {
    throw io::UsageError("only one of the two files can be standard input");
  }
  const std::array<std::vector<std::string>, 2> keys = read_key_names(arguments.on, kind);
  std::array<workloads::CsvSettings, 2> files;
  for (const size_t side : {0, 1}) {
    workloads::CsvSettings& file = files[side];
    file.wanted_columns = keys[side];
    // A row is copied a few times outside the budget before it is stored.
    file.max_row_bytes = std::clamp(memory_bytes / 16, file.max_row_bytes, joins::kMaxRowBytes);
    file.output_delimiter = workloads::export_format(arguments.output).delimiter;
    apply(arguments.both_files, file.format);
    apply(arguments.files[side], file.format);
  }
  return files;
}

std::vector<std::string> list_items(const std::vector<std::string>& lists,
                                    const std::function<bool(std::string_view item)>& known) {
  constexpr size_t kMostPiecesInName = 16;  // keeps a list of thousands quick
  std::vector<std::string> items;
  for (const std::string& list : lists) {
    const std::vector<std::string_view> pieces = workloads::split_names(list, ',');
    const size_t most_pieces = std::ranges::all_of(pieces, known) ? 1 : kMostPiecesInName;
    const auto spanning = [&](size_t first, size_t count) {
      const std::string_view last = pieces[first + count - 1];
      return std::string_view(pieces[first].data(), last.data() + last.size());
    };
    for (size_t first = 0; first < pieces.size();) {
      size_t count = std::min(most_pieces, pieces.size() - first);
      while (count > 1 && !known(spanning(first, count))) {
        --count;
      }
      items.emplace_back(spanning(first, count));
      first += count;
    }
  }
  return items;
}

std::optional<std::array<std::string, 2>> parse_key_pair(std::string_view item) {
  const std::vector<std::string_view> names = workloads::split_names(item, '=');
  if (names.size() > 2 || names.front().empty() || names.back().empty()) return std::nullopt;
  return std::array{workloads::unquoted(names.front()), workloads::unquoted(names.back())};
}

std::array<std::vector<std::string>, 2> key_names(const std::vector<std::string>& items) {
  std::array<std::vector<std::string>, 2> keys;
  for (const std::string& item : items) {
    const std::optional<std::array<std::string, 2>> pair = parse_key_pair(item);
    if (!pair) {
      throw io::UsageError(fmt::format(
          "--on takes COL or LEFT_COL=RIGHT_COL, with commas between, not {}; put a name that "
          "holds , or = in quotes",
          workloads::quote(item)));
    }
    keys[0].push_back(pair->front());
    keys[1].push_back(pair->back());
  }
  return keys;
}

std::array<std::vector<std::string>, 2> read_key_names(const std::vector<std::string>& on,
                                                       joins::Kind kind) {
  if (joins::is_set_operation(kind) != on.empty()) {
    throw io::UsageError(
        on.empty()
            ? "name the key columns with --on, as in --on id or --on customer=id"
            : fmt::format("--kind {} compares whole rows; leave out --on", joins::name_of(kind)));
  }
  return key_names(list_items(on, [](std::string_view /*item*/) { return true; }));
}

}  // namespace joinbench::bench
