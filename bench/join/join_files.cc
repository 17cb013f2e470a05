#include <algorithm>
#include <array>
#include <cstdio>
#include <functional>
#include <memory>
#include <span>
#include <stdexcept>

#include <fmt/format.h>

#include "bench/join/arguments.h"
#include "bench/join/recipes.h"
#include "bench/join/settings.h"
#include "bench/join/summary.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "io/clock.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "io/names.h"
#include "io/runtime.h"
#include "joins/execute.h"
#include "joins/kind.h"
#include "joins/rows/table_builder.h"
#include "joins/sink.h"
#include "workloads/csv/byte_source.h"
#include "workloads/csv/export.h"
#include "workloads/csv/import.h"
#include "workloads/mapped.h"
#include "workloads/oracle/digest_file.h"
#include "workloads/oracle/oracle.h"
#include "workloads/threads.h"

namespace joinbench::bench {
namespace {

// `join --verify`: holds the result to the oracle that `run` uses, which shares only the row
// encoding with the joins.
//
// The oracle may go through its tables many times, and a pipe can be read only once. So each row is
// noted on the device as it is imported, before it is stored, in a few bytes: all that the oracle
// wants to know of it.
class Verifier : public joins::Sink {
 public:
  // Both must outlive it.
  Verifier(io::Runtime& runtime, io::Space& space, joins::Kind kind)
      : runtime_(runtime),
        kind_(kind),
        blocks_(2 * kNoteBlockBytes),
        found_({joins::Layout(), joins::Layout()}, runtime.config().threads) {
    for (size_t side = 0; side < notes_.size(); ++side) {
      auto file = std::make_unique<workloads::DigestFile>(
          space, blocks_.bytes().subspan(side * kNoteBlockBytes, kNoteBlockBytes));
      notes_[side] = file.get();
      tables_.push_back(std::move(file));
    }
  }

  // For each row of an input, on the thread that made the runtime.
  void note(size_t side, joins::Row row) {
    // A set operation emits every row as a left one.
    const workloads::RowDigest digest =
        workloads::digest_row(row, joins::is_set_operation(kind_) ? 0 : side);
    notes_[side]->add(runtime_.queue(), {&digest, 1});
  }

  // Passes the result on to `next`, and notes it on the way.
  joins::Sink& before(joins::Sink& next) {
    next_ = &next;
    return *this;
  }
  void consume(size_t thread, std::span<const joins::Pair> pairs) override {
    next_->consume(thread, pairs);
    found_.consume(thread, pairs);
  }

  // Once the join has given its memory back. Throws std::runtime_error if the answer is wrong.
  void check(std::string_view algorithm) {
    for (workloads::DigestFile* file : notes_) {
      file->finish(runtime_.queue());
    }
    const joins::Answer expected = workloads::work_out_answer(tables_, kind_, runtime_);
    const joins::Answer found = found_.answer();
    if (found == expected) return;
    const std::string fault = found.rows == expected.rows
                                  ? "the right number of rows, but not the right ones"
                                  : fmt::format("{} instead of {}", plural(found.rows, "row"),
                                                format_count(expected.rows));
    throw std::runtime_error(fmt::format(
        "wrong answer: {} gave {}; do not use the result. This is a fault of the program or the "
        "machine, not of the files; try another --algorithm",
        algorithm, fault));
  }

 private:
  // The blocks lie outside the budget, so that --verify leaves the plan of a join as it is.
  static constexpr size_t kNoteBlockBytes = 384 * io::kKiB;

  io::Runtime& runtime_;
  joins::Kind kind_;
  io::Mapping blocks_;
  workloads::DigestSources tables_;
  std::array<workloads::DigestFile*, 2> notes_ = {};  // the same
  joins::ChecksumSink found_;
  joins::Sink* next_ = nullptr;
};

using workloads::CsvReader;

constexpr uint32_t kPageBytes = io::kAlignment;

// Of a table that does not exist yet. What a join needs depends on its longest row alone.
joins::Input input_with_row_of(size_t row_bytes) {
  return {
      joins::TableInfo::estimate({0, kPageBytes}, 1, static_cast<double>(row_bytes), row_bytes)};
}

// With short rows, so that whatever fails even with those is known before the files are read.
joins::JoinSpec spec_before_import(const JoinArguments& arguments,
                                   const joins::Algorithm& algorithm) {
  const joins::Input table = input_with_row_of(joins::kVariableHeaderBytes);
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
  return io::list_names(workloads::mapped(
      config.spill_folders, [](const io::Folder& each) { return each.path().string(); }));
}

// One of the two files, on its way to being a table.
class InputFile {
 public:
  InputFile(std::unique_ptr<CsvReader> reader, const workloads::RowRecipe& recipe)
      : reader_(std::move(reader)), rows_(*reader_, recipe) {}

  // Closes the file, whose buffers may have grown.
  joins::Table import(io::Runtime& runtime, io::Space& space,
                      const std::function<void(joins::Row)>& observer, JoinSummary::File& summary) {
    joins::Table table = workloads::import_table(runtime, space, rows_, kPageBytes, observer);
    summary = {reader_->name(), rows_.counts(), table.info.bytes()};
    std::ranges::for_each(reader_->notes(), warn);
    reader_.reset();
    return table;
  }

  // Reads whatever is left of the file.
  size_t find_longest_row_bytes() {
    while (reader_ && rows_.next() != nullptr) {
    }
    return rows_.counts().longest_row_bytes;
  }

 private:
  std::unique_ptr<CsvReader> reader_;
  workloads::CsvRows rows_;
};

// For a join that is known to lack memory. How much it needs is known only at the end of the files.
[[noreturn]] void refuse_memory(std::array<InputFile, 2>& files, const joins::Algorithm& algorithm,
                                joins::JoinSpec spec, joins::Resources resources) {
  spec.left = input_with_row_of(files[0].find_longest_row_bytes());
  spec.right = input_with_row_of(files[1].find_longest_row_bytes());
  joins::check_join(algorithm, spec, resources);
  throw io::UsageError("too little memory to import the files; raise --memory");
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

void run_into(io::Runtime& runtime, const joins::Algorithm& algorithm, const joins::JoinSpec& spec,
              workloads::CsvSink& sink, Verifier* verifier, JoinSummary& summary) {
  joins::Sink& sinks = verifier != nullptr ? verifier->before(sink) : sink;
  runtime.start();
  const double started_seconds = io::now_seconds();
  const joins::JoinReport report =
      joins::run_join_on(runtime, summary.threads, algorithm, spec, sinks);
  summary.rows = sink.finish();
  summary.join_seconds = io::now_seconds() - started_seconds;
  summary.traffic = runtime.ledger().finish().total;
  summary.peak_memory_bytes = runtime.memory().peak_bytes();
  summary.algorithm = report.algorithm;
  summary.counters = report.counters;
  std::ranges::for_each(report.warnings, warn);
}

}  // namespace

int join_files(const JoinArguments& arguments) {
  const joins::Algorithm& algorithm = joins::find_algorithm(arguments.algorithm);
  const joins::JoinSpec spec = spec_before_import(arguments, algorithm);
  const io::RuntimeConfig config = read_join_runtime(arguments, algorithm, spec);
  const auto settings = read_csv_settings(arguments, spec.kind, config.memory_bytes);
  const size_t least_bytes = joins::minimum_memory_bytes(algorithm, spec, config.threads);
  joins::check_join(algorithm, spec, {least_bytes, config.threads});
  check_space(arguments, spec.kind, config);
  refuse_overwriting(arguments.output, arguments.paths);
  OutputFile output(arguments.output);

  const double started_seconds = io::now_seconds();
  std::array<std::unique_ptr<CsvReader>, 2> readers;
  std::array<FileHeader, 2> headers;
  for (const size_t side : {0, 1}) {
    readers[side] = std::make_unique<CsvReader>(workloads::open_table_file(arguments.paths[side]),
                                                settings[side]);
    const bool comma = arguments.both_files.decimal_comma || arguments.files[side].decimal_comma;
    headers[side] = {readers[side]->name(), readers[side]->columns(), comma ? ',' : '.'};
  }
  const Recipes recipes = make_recipes(arguments, spec.kind, headers);
  std::ranges::for_each(recipes.notes, warn);
  std::array<InputFile, 2> files = {InputFile(std::move(readers[0]), recipes.rows[0]),
                                    InputFile(std::move(readers[1]), recipes.rows[1])};
  const joins::Resources fewest = {config.memory_bytes,
                                   wants_auto_threads(arguments) ? 1 : config.threads};
  if (config.memory_bytes < least_bytes) refuse_memory(files, algorithm, spec, fewest);

  io::Space space(config.spill_folders, io::Role::kTable);
  io::Runtime runtime(config);
  warn_about_runtime(runtime);
  JoinSummary summary = {.kind = joins::name_of(spec.kind),
                         .engine = runtime.engine_info().name,
                         .folders = folder_names(config),
                         .memory_bytes = config.memory_bytes};
  const auto verifier =
      arguments.verify ? std::make_unique<Verifier>(runtime, space, spec.kind) : nullptr;
  std::array<joins::Table, 2> tables;
  joins::JoinSpec loaded = spec;  // its indexes must go before the space does
  for (const size_t side : {0, 1}) {
    std::function<void(joins::Row)> observer;
    if (verifier) observer = [&](joins::Row row) { verifier->note(side, row); };
    try {
      tables[side] = files[side].import(runtime, space, observer, summary.files[side]);
    } catch (const joins::RowTooLargeForMemory&) {
      refuse_memory(files, algorithm, spec, fewest);
    }
    (side == 0 ? loaded.left : loaded.right) = input_for(arguments, side, tables[side]);
  }
  std::ranges::for_each(doubts_about(summary.files), warn);
  const double imported_seconds = io::now_seconds();
  summary.import_seconds = imported_seconds - started_seconds;

  // Long rows need more memory for each thread than the short ones that were planned for.
  summary.threads =
      wants_auto_threads(arguments)
          ? workloads::auto_threads(algorithm, loaded, config.memory_bytes, config.threads)
          : config.threads;
  joins::check_join(algorithm, loaded, {config.memory_bytes, summary.threads});
  joins::add_indexes(runtime, space, algorithm, loaded);
  if (loaded.right.index) summary.index_seconds = io::now_seconds() - imported_seconds;
  workloads::CsvSink sink([&](std::string_view bytes) { output.write(bytes); },
                          workloads::export_format(arguments.output), recipes.rows,
                          recipes.output_columns, config.threads);
  run_into(runtime, algorithm, loaded, sink, verifier.get(), summary);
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
