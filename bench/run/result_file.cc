#include "bench/run/result_file.h"

#include <unistd.h>

#include <fmt/format.h>

#include "bench/device/target.h"
#include "bench/output/output_file.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

constexpr size_t kDatePrefixLength = std::string_view("2000-01-01-").size();

// A number follows an underscore, which no slug has: "quick_2" cannot be the suite "quick-2".
fs::path numbered(const fs::path& path, size_t number) {
  if (number == 1) return path;
  return path.parent_path() /
         fmt::format("{}_{}{}", path.stem().string(), number, path.extension().string());
}

std::optional<fs::path> latest_result(const fs::path& folder, const std::string& suite) {
  std::optional<fs::path> latest;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string stem = entry.path().stem();
    const std::string unnumbered = stem.substr(0, stem.find('_'));
    if (entry.path().extension() != ".json") continue;
    if (unnumbered.size() < kDatePrefixLength || unnumbered.substr(kDatePrefixLength) != suite) {
      continue;
    }
    if (!latest || entry.last_write_time() > fs::last_write_time(*latest)) latest = entry.path();
  }
  return latest;
}

// The folders are not made until there is a result to put in them.
void require_writable(const fs::path& path) {
  std::error_code ignored;
  fs::path folder = fs::absolute(path).parent_path();
  while (!fs::exists(folder, ignored) && folder.has_relative_path()) {
    folder = folder.parent_path();
  }
  if (fs::is_directory(folder, ignored) && access(folder.c_str(), W_OK | X_OK) == 0) return;
  throw io::UsageError(fmt::format(
      "cannot write '{}': '{}' is not a folder that you can write to; choose a file with --output",
      path.string(), folder.string()));
}

}  // namespace

ResultFile ResultFile::at(const fs::path& path, IfExists if_exists) {
  ResultFile file;
  file.path_ = path;
  // Trying a FIFO would end its reader's input.
  std::error_code ignored;
  file.is_stream_ = fs::is_fifo(path, ignored) || OutputFile(path).is_stream();
  const bool exists = fs::exists(path);
  const bool has_content = !file.is_stream_ && exists && fs::file_size(path) > 0;
  if (has_content && if_exists == IfExists::kRefuse) {
    throw io::UsageError(fmt::format(
        "'{}' exists; choose another --output, or pass --resume to continue it or --force to "
        "replace it",
        path.string()));
  }
  file.resumes_ = has_content && if_exists == IfExists::kResume;
  file.may_replace_ = exists || file.is_stream_;
  return file;
}

ResultFile ResultFile::by_default(const Run& run, bool resume) {
  const fs::path folder = fs::path("results") / slug(run.machine) / slug(run.label);
  const std::string suite = slug(run.workload);
  if (const auto latest = resume ? latest_result(folder, suite) : std::nullopt) {
    return at(*latest, IfExists::kResume);
  }
  ResultFile file;
  const std::string day = run.date.substr(0, run.date.find('T'));
  file.path_ = folder / fmt::format("{}-{}.json", day, suite);
  require_writable(file.path_);
  return file;
}

void ResultFile::save(std::string_view text) {
  if (may_replace_) return write_output(path_, text);
  if (path_.has_parent_path()) fs::create_directories(path_.parent_path());
  // The name is settled only now, since another run may have taken it meanwhile.
  for (size_t number = 1; !may_replace_; ++number) {
    const fs::path candidate = numbered(path_, number);
    try {
      write_output(candidate, text, OutputFile::IfExists::kRefuse);
      path_ = candidate;
      may_replace_ = true;
    } catch (const io::UsageError&) {
      if (!fs::exists(candidate)) throw;
    }
  }
}

}  // namespace joinbench::bench
