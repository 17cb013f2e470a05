// `joinbench check`: is a file fit to be committed?
#include <memory>

#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/files.h"
#include "bench/views/fitness.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

constexpr size_t kMostProblemsShown = 10;

// One line for each, naming the file.
std::vector<std::string> check_file(const std::filesystem::path& path) {
  try {
    Fitness fitness = judge_fitness(path);
    for (const auto* warnings : {&fitness.flaws, &fitness.remarks}) {
      for (const std::string& warning : *warnings) {
        warn(fmt::format("{}: {}", path.string(), warning));
      }
    }
    std::vector<std::string> problems = std::move(fitness.problems);
    if (problems.size() > kMostProblemsShown) {
      const size_t hidden = problems.size() - kMostProblemsShown;
      problems.resize(kMostProblemsShown);
      problems.push_back(fmt::format("and {} more", hidden));
    }
    for (std::string& problem : problems) {
      problem.insert(0, path.string() + ": ");
    }
    return problems;
  } catch (const io::UsageError& error) {
    return {error.what()};
  }
}

int check(std::span<const std::string> paths) {
  const std::vector<std::filesystem::path> files = find_json_files(paths);
  OutputFile out("-");
  size_t failed = 0;
  for (const std::filesystem::path& file : files) {
    const std::vector<std::string> problems = check_file(file);
    if (!problems.empty()) ++failed;
    for (const std::string& problem : problems) {
      out.write(printable(problem) + '\n');
    }
  }
  out.write(fmt::format("{} checked: {}\n", plural(files.size(), "file"),
                        failed == 0 ? "ok" : fmt::format("{} not fit to commit", failed)));
  out.commit();
  return failed == 0 ? 0 : 1;
}

}  // namespace

Command check_command() {
  const auto paths = std::make_shared<std::vector<std::string>>();
  return {.name = "check",
          .summary = "Validate result files before a commit: schema, answers, privacy and size",
          .examples = {"joinbench check results"},
          .flags = {{"PATH", "", "Result or probe files, or folders of them", paths.get(), true}},
          .run = [paths] { return check(*paths); }};
}

}  // namespace joinbench::bench
