#include "bench/join/join_files.h"

#include <algorithm>
#include <cstdio>
#include <functional>
#include <optional>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/join/csv_sink.h"
#include "bench/join/recipes.h"
#include "bench/join/settings.h"
#include "bench/join/summary.h"
#include "bench/join/verifier.h"
#include "io/clock.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "io/names.h"
#include "joins/execute.h"
#include "workloads/csv/import.h"

namespace joinbench::bench {
namespace {

using workloads::CsvReader;

constexpr uint32_t kPageBytes = io::kAlignment;

joins::Resources resources_of(const io::RuntimeConfig& config) {
  return {config.memory_bytes, config.threads};
}

// With tables of short rows that do not exist yet, so that the kind and the memory can be checked.
joins::JoinSpec spec_before_import(const JoinArguments& arguments,
                                   const joins::Algorithm& algorithm) {
  constexpr uint32_t kShortRowBytes = 32;
  const joins::Input table = {
      joins::TableInfo::estimate({0, kPageBytes}, 1, kShortRowBytes, kShortRowBytes)};
  return {.left = table,
          .right = table,
          .kind = joins::parse_kind(arguments.kind),
          .options = read_join_options(arguments, algorithm),
          .cpu = {.cores = static_cast<double>(io::usable_cpus())}};
}

// Only a join that keeps every row whole is sure to store at least the size of its files.
void check_space(const JoinArguments& arguments, joins::Kind kind,
                 const io::RuntimeConfig& config) {
  if (!arguments.where.empty() || !arguments.select.empty()) return;
  uint64_t bytes = 0;
  for (const size_t side : {0, 1}) {
    if (side == 1 && (kind == joins::Kind::kSemi || kind == joins::Kind::kAnti)) continue;
    std::error_code unknown;
    const uint64_t size_bytes = std::filesystem::file_size(arguments.paths[side], unknown);
    bytes += unknown ? 0 : size_bytes;
  }
  for (const io::Folder& folder : config.spill_folders) {
    folder.require_space(bytes / config.spill_folders.size(), "a copy of the files");
  }
}

void warn_about_runtime(const io::Runtime& runtime) {
  const io::EngineInfo engine = runtime.engine_info();
  if (!engine.fallback_reason.empty()) {
    warn(fmt::format("using pread and pwrite, one request at a time: {}", engine.fallback_reason));
  }
  for (const io::Folder& folder : runtime.config().spill_folders) {
    if (!folder.in_memory()) continue;
    warn(
        fmt::format("{} is in memory, so temporary data takes memory beyond --memory; choose a "
                    "disk with --dir",
                    folder.path().string()));
  }
}

std::string folder_names(const io::RuntimeConfig& config) {
  std::vector<std::string> names;
  names.reserve(config.spill_folders.size());
  for (const io::Folder& folder : config.spill_folders) {
    names.push_back(folder.path().string());
  }
  return io::list_names(names);
}

// Closes the file, whose buffers may have grown.
joins::Table import_file(io::Runtime& runtime, io::Space& space, std::unique_ptr<CsvReader> reader,
                         const workloads::RowRecipe& recipe,
                         const std::function<void(joins::Row)>& observer,
                         JoinSummary::File& summary) {
  workloads::CsvRows rows(*reader, recipe);
  joins::Table table = workloads::import_table(runtime, space, rows, kPageBytes, observer);
  summary = {reader->name(), rows.counts(), table.info.bytes()};
  for (const std::string& note : reader->notes()) {
    warn(note);
  }
  return table;
}

joins::Input input_for(const JoinArguments& arguments, size_t side, const joins::Table& table) {
  joins::Input input = joins::Input::of(table);
  input.declared_sorted = arguments.both_files.sorted || arguments.files[side].sorted;
  if (input.declared_sorted && !table.info.sorted) {
    throw io::UsageError(
        fmt::format("{} is not in key order (empty keys first, then by bytes, as "
                    "LC_ALL=C sort has it); leave out --sorted",
                    arguments.paths[side]));
  }
  return input;
}

class BothSinks : public joins::Sink {
 public:
  BothSinks(joins::Sink& first, joins::Sink* second) : first_(first), second_(second) {}

  void consume(size_t thread, std::span<const joins::Pair> pairs) override {
    first_.consume(thread, pairs);
    if (second_ != nullptr) second_->consume(thread, pairs);
  }

 private:
  joins::Sink& first_;
  joins::Sink* second_;  // may be null
};

void run_into(io::Runtime& runtime, const joins::Algorithm& algorithm, const joins::JoinSpec& spec,
              CsvSink sink, Verifier* verifier, JoinSummary& summary) {
  BothSinks sinks(sink, verifier);
  runtime.start();
  const double started_seconds = io::now_seconds();
  const joins::JoinReport report = joins::run_join(runtime, algorithm, spec, sinks);
  summary.rows = sink.finish();
  summary.join_seconds = io::now_seconds() - started_seconds;
  summary.traffic = runtime.ledger().finish().total;
  summary.peak_memory_bytes = runtime.memory().peak_bytes();
  summary.algorithm = report.algorithm;
  summary.counters = report.counters;
  for (const std::string& warning : report.warnings) {
    warn(warning);
  }
}

}  // namespace

int join_files(const JoinArguments& arguments) {
  const joins::Algorithm& algorithm = joins::find_algorithm(arguments.algorithm);
  const joins::JoinSpec spec = spec_before_import(arguments, algorithm);
  const io::RuntimeConfig config = read_join_runtime(arguments, algorithm, spec);
  const auto settings = read_csv_settings(arguments, spec.kind, config.memory_bytes);
  joins::check_join(algorithm, spec, resources_of(config));
  check_space(arguments, spec.kind, config);
  refuse_overwriting(arguments.output, arguments.paths);
  OutputFile output(arguments.output);

  const double started_seconds = io::now_seconds();
  std::array<std::unique_ptr<CsvReader>, 2> readers;
  std::array<FileHeader, 2> headers;
  for (const size_t side : {0, 1}) {
    readers[side] =
        std::make_unique<CsvReader>(workloads::open_file(arguments.paths[side]), settings[side]);
    const bool comma = arguments.both_files.decimal_comma || arguments.files[side].decimal_comma;
    headers[side] = {readers[side]->name(), readers[side]->columns(), comma ? ',' : '.'};
  }
  const Recipes recipes = make_recipes(arguments, spec.kind, headers);
  std::ranges::for_each(recipes.notes, warn);

  io::Space space(config.spill_folders, io::Role::kTable);
  io::Runtime runtime(config);
  warn_about_runtime(runtime);
  JoinSummary summary = {.kind = joins::name_of(spec.kind),
                         .engine = runtime.engine_info().name,
                         .folders = folder_names(config),
                         .threads = config.threads,
                         .memory_bytes = config.memory_bytes};
  const auto verifier =
      arguments.verify ? std::make_unique<Verifier>(runtime, space, spec.kind) : nullptr;
  std::array<joins::Table, 2> tables;
  joins::JoinSpec loaded = spec;  // its indexes must go before the space does
  for (const size_t side : {0, 1}) {
    std::function<void(joins::Row)> observer;
    if (verifier) observer = [&](joins::Row row) { verifier->note(side, row); };
    tables[side] = import_file(runtime, space, std::move(readers[side]), recipes.rows[side],
                               observer, summary.files[side]);
    (side == 0 ? loaded.left : loaded.right) = input_for(arguments, side, tables[side]);
  }
  std::ranges::for_each(doubts_about(summary.files), warn);
  const double imported_seconds = io::now_seconds();
  summary.import_seconds = imported_seconds - started_seconds;

  joins::check_join(algorithm, loaded, resources_of(config));
  joins::add_indexes(runtime, space, algorithm, loaded);
  if (loaded.right.index) summary.index_seconds = io::now_seconds() - imported_seconds;
  run_into(runtime, algorithm, loaded, CsvSink(output, recipes, config.threads), verifier.get(),
           summary);
  if (verifier) {
    const double joined_seconds = io::now_seconds();
    verifier->check(summary.algorithm);
    summary.verify_seconds = io::now_seconds() - joined_seconds;
  }
  output.commit();
  if (!arguments.quiet) std::fputs(format_join_summary(summary).c_str(), stderr);
  return 0;
}

}  // namespace joinbench::bench
