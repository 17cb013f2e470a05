#include "bench/database/instance.h"

#include <sys/stat.h>

#include <fmt/format.h>

#include "bench/database/watched_files.h"
#include "bench/output/format.h"
#include "io/clock.h"
#include "workloads/sql/statements.h"
#include "workloads/sql/table.h"

namespace joinbench::bench {
namespace {

using workloads::Placeholders;
using workloads::Recipe;

// Selected after each request, so that its end shows.
constexpr std::string_view kMark = "joinbench-mark";
constexpr int kMostSilentSeconds = 120;

// Rows reach an engine through a file, which every one can read. It is deleted again before the
// kernel has cause to write it.
constexpr const char* kRowsFile = "rows.csv";
constexpr uint64_t kRowsFileBytes = 128 * io::kMiB;

void write_rows(const std::filesystem::path& path, workloads::CsvPieces& rows) {
  constexpr mode_t kReadable = 0644;  // by the engine's account, whatever the umask
  constexpr const char* kFailure = "cannot write the rows for a database";
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kReadable));
  if (!file.is_open()) throw io::IoError(kFailure, errno);
  fchmod(file.number(), kReadable);
  uint64_t bytes = 0;
  for (std::string_view text; !text.empty() || bytes < kRowsFileBytes;) {
    io::check_stop();
    if (text.empty()) text = rows.next();
    if (text.empty()) break;
    const ssize_t written = write(file.number(), text.data(), text.size());
    if (written < 0) throw io::IoError(kFailure, errno);
    text.remove_prefix(written);
    bytes += written;
  }
}

}  // namespace

std::string Session::ask(std::string_view purpose, const std::string& statements,
                         double deadline_seconds, const PeriodicTask& task) {
  try {
    return child_.exchange(fmt::format("{}\nSELECT '{}';\n", statements, kMark), kMark,
                           deadline_seconds, task);
  } catch (const ScriptEnded& ended) {
    throw DatabaseError(fmt::format("{} failed to {}: {}", engine_, purpose, ended.what()));
  }
}

std::string Session::ask_briefly(std::string_view purpose, const std::string& statements) {
  try {
    return ask(purpose, statements, io::now_seconds() + kMostSilentSeconds);
  } catch (const io::Stopped& stopped) {
    if (stopped.reason() != io::Stopped::Reason::kTimedOut) throw;
    throw DatabaseError(fmt::format("{} failed to {}: it gave no reply in {} s", engine_, purpose,
                                    kMostSilentSeconds));
  }
}

void Session::close() {
  try {
    child_.finish(Child::kNoDeadline);
  } catch (const ScriptEnded& ended) {
    throw DatabaseError(fmt::format("{} failed to stop: {}", engine_, ended.what()));
  }
}

Instance::Instance(const Recipe& recipe, Installation installation,
                   const std::filesystem::path& parent)
    : installation_(std::move(installation)), folder_(parent, installation_.account) {
  if (installation_.way.create.empty()) return;
  try {
    Child(script(recipe, installation_.way.create, "")).finish(Child::kNoDeadline);
  } catch (const ScriptEnded& ended) {
    throw DatabaseError(
        fmt::format("{} failed to make its files: {}", recipe.engine, ended.what()));
  }
}

Script Instance::script(const Recipe& recipe, const std::string& text,
                        const std::string& settings) const {
  Script script = installation_.script(text);
  script.environment.push_back("SETTINGS=" + settings);
  script.folder = folder_.descriptor();
  script.held = folder_.hold();
  script.stop_signal = recipe.storage.stop_signal;
  return script;
}

std::unique_ptr<Session> Instance::open(const Recipe& recipe,
                                        const workloads::DatabaseSettings& settings) const {
  const std::string text = workloads::settings_text(recipe, settings);
  auto session =
      std::make_unique<Session>(recipe.engine, script(recipe, installation_.way.start, text));
  session->ask_briefly("start", Placeholders{{{"settings", text}}}.fill(recipe.storage.configure));
  return session;
}

std::optional<double> Instance::load(const Recipe& recipe, const workloads::Case& a_case,
                                     const Progress& progress) {
  load_table(recipe, a_case, 0, progress);
  load_table(recipe, a_case, 1, progress);
  if (!recipe.indexed) return std::nullopt;
  const workloads::SqlTable right(a_case, 1);
  const std::string& table = right.name;
  if (!index_seconds_.contains(table)) {
    const auto session = open(recipe, settings_for(recipe.storage.load_settings, a_case));
    const double started = io::now_seconds();
    session->ask("build an index",
                 Placeholders{{{"table", table}, {"key", right.key_names()}}}.fill(
                     recipe.storage.create_index));
    index_seconds_[table] = io::now_seconds() - started;
    session->close();
    make_cold(folder());
  }
  return index_seconds_[table];
}

void Instance::load_table(const Recipe& recipe, const workloads::Case& a_case, size_t position,
                          const Progress& progress) {
  const workloads::SqlTable table(a_case, position);
  if (tables_.contains(table.name)) return;
  const Recipe::Storage& storage = recipe.storage;
  const Placeholders names{
      {{"table", table.name}, {"columns", table.declarations(storage)}, {"file", kRowsFile}}};
  const auto session = open(recipe, settings_for(storage.load_settings, a_case));
  session->ask_briefly("create a table", names.fill(storage.create_table));
  workloads::CsvPieces rows(a_case, position, storage.restore_nulls.empty() ? "" : "\xFF");
  const char* side = position == 0 ? "left" : "right";
  while (rows.rows_given() < table.rows) {
    const uint64_t first_row = rows.rows_given() + 1;
    if (progress) {
      progress(fmt::format("loading the {} table into {}: {}%", side, recipe.engine,
                           100 * rows.rows_given() / table.rows));
    }
    write_rows(folder() / kRowsFile, rows);
    try {
      session->ask("load a table", names.fill(storage.load_rows));
    } catch (const DatabaseError& error) {
      if (!table.is_file) throw;
      warn(error.what());
      throw DatabaseError(fmt::format("{} could not load rows {} to {} of the {} file. {}",
                                      recipe.engine, first_row, rows.rows_given(), side,
                                      kUnloadable));
    }
    std::filesystem::remove(folder() / kRowsFile);
  }
  for (const workloads::SqlTable::Column& column : table.columns) {
    if (!column.type.nullable || storage.restore_nulls.empty()) continue;
    session->ask(
        "load a table",
        Placeholders{{{"table", table.name}, {"column", column.name}}}.fill(storage.restore_nulls));
  }
  session->ask("load a table", names.fill(storage.finish_table));
  session->close();
  make_cold(folder());
  tables_.insert(table.name);
}

}  // namespace joinbench::bench
