#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>
#include <fstream>
#include <memory>
#include <utility>

#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"
#include "workloads/csv/byte_source.h"
#include "workloads/csv/reader.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

// The file is open on a descriptor, so that its name is never taken for SQL, a pattern or a URL.
constexpr int kParquetDescriptor = 3;
constexpr const char* kAllRows = "SELECT * FROM read_parquet('/dev/fd/3')";

// One thread streams the rows in their order. With no temporary folder, it can leave nothing.
// Timestamps with a zone must read the same on every machine.
constexpr const char* kDuckDbSettings =
    "SET threads = 1; SET memory_limit = '1GiB'; SET temp_directory = ''; "
    "SET autoinstall_known_extensions = false; SET TimeZone = 'UTC';";

// The rows of a query about the file, as CSV without a header.
class ParquetQuery {
 public:
  ParquetQuery(const std::filesystem::path& path, std::string_view query) : name_(path) {
    const std::string sql =
        fmt::format("{} COPY ({}) TO '/dev/stdout' (FORMAT csv, HEADER false, USE_TMP_FILE false);",
                    kDuckDbSettings, query);
    const std::array<const char*, 8> arguments = {"duckdb",    "-batch", "-bail",    "-init",
                                                  "/dev/null", "-c",     sql.c_str()};
    std::array<int, 2> rows = {};
    std::array<int, 2> errors = {};
    if (pipe2(rows.data(), O_CLOEXEC) != 0 || pipe2(errors.data(), O_CLOEXEC | O_NONBLOCK) != 0) {
      throw io::IoError("cannot start DuckDB", errno);
    }
    rows_.reset(fdopen(rows[0], "r"));
    errors_.reset(fdopen(errors[0], "r"));
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, rows[1], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, errors[1], STDERR_FILENO);
    posix_spawn_file_actions_addopen(&files, kParquetDescriptor, path.c_str(), O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    const int failure = posix_spawnp(&process_, arguments.front(), &files, nullptr,
                                     const_cast<char* const*>(arguments.data()), environ);
    posix_spawn_file_actions_destroy(&files);
    close(rows[1]);
    close(errors[1]);
    if (failure == ENOENT) {
      throw io::UsageError(name_ +
                           " is a Parquet file, which takes the program duckdb on the PATH; get it "
                           "from https://duckdb.org/install");
    }
    if (failure != 0) throw io::IoError("cannot start DuckDB", failure);
  }
  ParquetQuery(const ParquetQuery&) = delete;
  ParquetQuery& operator=(const ParquetQuery&) = delete;
  ~ParquetQuery() {
    if (process_ == 0) return;
    kill(process_, SIGKILL);
    wait();
  }

  size_t read(std::span<char> buffer) {
    size_t count = 0;
    while (count < buffer.size() && std::feof(rows_.get()) == 0) {
      count += std::fread(buffer.data() + count, 1, buffer.size() - count, rows_.get());
      io::check_stop();
    }
    if (count < buffer.size() && process_ != 0) require_success(wait());
    return count;
  }

 private:
  using Pipe = std::unique_ptr<FILE, int (*)(FILE*)>;

  int wait() {
    int status = 0;
    while (waitpid(process_, &status, 0) < 0 && errno == EINTR) {
    }
    process_ = 0;
    return status;
  }

  void require_success(int status) const {
    if (status == 0) return;
    std::string message(500, '\0');
    message.resize(std::fread(message.data(), 1, message.size(), errors_.get()));
    throw io::UsageError(fmt::format("{}: DuckDB could not read it: {}", name_,
                                     message.empty() ? "it was stopped" : split(message, '\n')[0]));
  }

  std::string name_;
  Pipe rows_{nullptr, std::fclose};
  Pipe errors_{nullptr, std::fclose};
  pid_t process_ = 0;
};

ByteSource open_query(const std::filesystem::path& path, std::string_view query,
                      std::vector<DeclaredColumn> columns) {
  const auto running = std::make_shared<ParquetQuery>(path, query);
  return {path, [running](std::span<char> buffer) { return running->read(buffer); },
          std::move(columns)};
}

// Absent for a list, a structure or a map.
std::optional<ValueType> declared_type(std::string_view duckdb_type) {
  for (const char* nested : {"STRUCT", "MAP", "UNION", "VARIANT"}) {
    if (duckdb_type.starts_with(nested) || duckdb_type.ends_with(']')) return std::nullopt;
  }
  if (duckdb_type.ends_with("INT") || duckdb_type.ends_with("INTEGER")) return ValueType::kInteger;
  if (duckdb_type.starts_with("DECIMAL")) {
    return duckdb_type.ends_with(",0)") ? ValueType::kInteger : ValueType::kDecimal;
  }
  if (duckdb_type == "DOUBLE" || duckdb_type == "FLOAT") return ValueType::kDouble;
  if (duckdb_type == "BOOLEAN") return ValueType::kBoolean;
  if (duckdb_type == "DATE") return ValueType::kDate;
  return duckdb_type.starts_with("TIMESTAMP") ? ValueType::kTimestamp : ValueType::kText;
}

bool is_parquet(const std::filesystem::path& path) {
  std::error_code ignored;
  if (path == "-" || !std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(kParquetMagic.size(), '\0');
  std::ifstream(path).read(start.data(), std::ssize(start));
  return start == kParquetMagic;
}

}  // namespace

ByteSource open_table_file(const std::filesystem::path& path) {
  if (!is_parquet(path)) return open_file(path);
  const std::string schema =
      fmt::format("SELECT column_name, column_type FROM (DESCRIBE {})", kAllRows);
  CsvReader described(open_query(path, schema, {{"name"}, {"type"}}), {});
  std::vector<DeclaredColumn> columns;
  while (described.next()) {
    const std::string name(described.fields()[0]);
    const std::optional<ValueType> type = declared_type(described.fields()[1]);
    if (!type) {
      throw io::UsageError(
          fmt::format("{}: the column {} is nested; save the file without it, or with it as text",
                      path.string(), quote(name)));
    }
    columns.push_back({name, *type});
  }
  return open_query(path, kAllRows, std::move(columns));
}

}  // namespace joinbench::workloads
