// The flags of `join`.
#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/device/flag_values.h"
#include "bench/join/arguments.h"
#include "joins/options.h"
#include "joins/registry.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

std::vector<Flag> main_flags(JoinArguments& to) {
  const std::vector<std::string> kinds(joins::kind_names().begin(), joins::kind_names().end());
  return {
      {"LEFT", "", "A CSV or TSV file, gzipped or not, or Parquet; - is standard input",
       &to.paths.front(), true},
      {"RIGHT", "", "The other file; index joins index this one", &to.paths.back(), true},
      {"--on", "COL[=COL][,...]", "The key columns, by name or by number from 1", &to.on},
      {"--kind", "KIND",
       "inner (default), left, right, full, semi, anti, or on whole rows union, "
       "intersect, except, symmetric-difference",
       &to.kind, false, kinds},
      {"--output", "FILE", "Ends in .csv or .tsv, and perhaps .gz (default: standard output)",
       &to.output},
      {"--key-type",
       "TYPE[,...]",
       "text (default), or integer so that 007 matches 7",
       &to.key_type,
       false,
       {"text", "integer"}},
      {"--trim-keys", "", "Ignore spaces around keys", &to.trim_keys},
      {"--where", "CONDITION", "Keep only such rows of one file, before the join; repeatable",
       &to.where},
      {"--select", "COL[,...]", "Write only these columns, the left file's first", &to.select},
      {"--algorithm", "NAME", "See 'joinbench list' (default: dynamic-hash)", &to.algorithm, false,
       workloads::mapped(joins::algorithms(), &joins::Algorithm::name)},
      {"--option", "NAME=VALUE", "An option of the algorithm; repeatable", &to.options},
      {"--compression", "NAME", "Of what spills: auto (default), none, lz4 or zstd",
       &to.compression, false, joins::find_option("compression").choices},
      {"--memory", "SIZE", "The memory budget (default: 256MiB, or what fits)", &to.memory},
      {"--dir", "FOLDER", "For temporary data; several are striped (default: $TMPDIR or /var/tmp)",
       &to.folders},
      {"--threads", "N", "A number or auto, if the algorithm is parallel (default: auto)",
       &to.threads},
      {"--engine", "NAME", "auto (default), io_uring or sync", &to.engine, false, engine_names()},
      {"--quiet", "", "Print warnings, but no summary", &to.quiet},
      {"--verify", "", "Check the result's row count and checksum by separate code", &to.verify},
  };
}

std::vector<Flag> file_flags(FileArguments& to) {
  return {
      {"--delimiter",
       "SIGN",
       "comma, tab, semicolon, pipe or another sign (default: detected)",
       &to.delimiter,
       false,
       {"comma", "tab", "semicolon", "pipe"}},
      {"--encoding",
       "NAME",
       "utf-8 (default), utf-16, windows-1252 or any that iconv knows",
       &to.encoding,
       false,
       {"utf-8", "utf-16", "windows-1252"}},
      {"--skip", "N", "Lines above the table (default: detected)", &to.skip},
      {"--null", "TEXT", "A spelling of NULL beside the empty field, such as NA; repeatable",
       &to.nulls},
      {"--header", "", "The first row names the columns", &to.header},
      {"--no-header", "", "The first row is data", &to.no_header},
      {"--row-names", "", "Rows begin with a field that the header does not name", &to.row_names},
      {"--no-quotes", "", "Double quotes are plain letters", &to.no_quotes},
      {"--backslash-escapes", "", "Inside quotes, \\\" is a quote", &to.backslash_escapes},
      {"--pad-rows", "", "Fill short rows with empty fields", &to.pad_rows},
      {"--decimal-comma", "", "For --where, the file writes 2.5 as 2,5", &to.decimal_comma},
      {"--sorted", "", "The rows are in key order, so sort joins need not sort", &to.sorted},
  };
}

std::vector<Flag> all_flags(JoinArguments& to) {
  std::vector<Flag> flags = main_flags(to);
  std::ranges::move(file_flags(to.both_files), std::back_inserter(flags));
  for (const size_t side : {0, 1}) {
    const std::string_view name = side == 0 ? "left" : "right";
    for (Flag& flag : file_flags(to.files[side])) {
      flag.help = fmt::format("{} for the {} file alone", flag.name, name);
      flag.name = fmt::format("--{}{}", name, flag.name.substr(1));
      flags.push_back(std::move(flag));
    }
  }
  return flags;
}

}  // namespace

Command join_command() {
  const auto arguments = std::make_shared<JoinArguments>();
  return {
      .name = "join",
      .summary = "Join two CSV or Parquet files of any size within a memory budget",
      .examples = {"joinbench join orders.csv customers.csv --on customer=id --output joined.csv",
                   "joinbench join orders.csv customers.csv --on customer=id --kind anti",
                   "joinbench join old.csv new.csv --kind except --algorithm jm2 --memory 64MiB"},
      .flags = all_flags(*arguments),
      .run = [arguments] { return join_files(*arguments); },
  };
}

}  // namespace joinbench::bench
