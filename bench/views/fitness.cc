#include "bench/views/fitness.h"

#include <algorithm>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/output/format.h"
#include "bench/results/files.h"
#include "bench/results/privacy.h"
#include "bench/results/write.h"
#include "bench/summary/ratio.h"
#include "bench/views/screen.h"

namespace joinbench::bench {
namespace {

void find_problems(const Run& run, std::vector<std::string>& problems) {
  std::error_code no_size;  // a pipe has none
  const uint64_t bytes = std::filesystem::file_size(run.path, no_size);
  if (!no_size && bytes >= kResultLimitBytes) {
    problems.push_back(fmt::format("it has {} bytes, and the limit is 1 MB; split the workload",
                                   format_count(bytes)));
  }
  if (!run.is_probe() && run.cases.empty()) problems.emplace_back("it has no cases");
  for (const Case& a_case : run.cases) {
    if (a_case.status != Case::Status::kWrongAnswer) continue;
    problems.push_back(fmt::format("{} has no verified answer: {}", a_case.name, a_case.message));
  }
  for (const Case& a_case : run.cases) {
    // They differ in nothing but the algorithm.
    const auto disagrees = [&](const Case& other) {
      return &other < &a_case && other.experiment == a_case.experiment &&
             other.has_parameters_of(a_case) && other.kind == a_case.kind &&
             !other.repetitions.empty() && !answers_agree(a_case, other);
    };
    if (a_case.repetitions.empty()) continue;
    const auto other = std::ranges::find_if(run.cases, disagrees);
    if (other == run.cases.end()) continue;
    problems.push_back(fmt::format("{} and {} gave different answers", other->name, a_case.name));
  }
}

void find_flaws(const Run& run, std::vector<std::string>& flaws) {
  if (run.workload == "smoke") {
    flaws.emplace_back("the times of smoke are too short to compare; run quick or standard");
  }
  if (run.partial) flaws.emplace_back("the run is partial; `joinbench run --resume` completes it");
  if (run.cached) flaws.emplace_back("its reads did not reach a device");
  for (const Case& a_case : run.cases) {
    if (a_case.status != Case::Status::kFailed) continue;
    flaws.push_back(fmt::format("{} failed: {}", a_case.name, a_case.message));
  }
  if (run.build.find("-dirty") != std::string::npos) {
    flaws.emplace_back("the program was built with changes that no commit has");
  }
}

void judge_cases(const Run& state, Fitness& fitness) {
  const size_t timed = std::ranges::count_if(state.cases, &Case::timed);
  const size_t disturbed = std::ranges::count_if(state.cases, &Case::disturbed);
  const size_t served = std::ranges::count_if(state.cases, &Case::hides_device);
  const std::string cases = plural(timed, "timed case");
  if (timed == 0 && !state.cases.empty()) fitness.flaws.emplace_back("no case was timed");
  if (2 * disturbed > timed) {
    fitness.flaws.push_back(fmt::format(
        "other I/O disturbed {} of {}; run again when the device is idle", disturbed, cases));
  }
  if (2 * served > timed) {
    fitness.flaws.push_back(
        fmt::format("a cache served {} of {}; a larger --scale avoids that", served, cases));
  }
  for (const Case& a_case : state.cases) {
    if (a_case.hides_device()) fitness.remarks.push_back("a cache served " + a_case.name);
  }
}

// Empty if no result has such reasons.
std::string objection(std::span<const Fitness> results, std::vector<std::string> Fitness::*reasons,
                      std::string_view verdict) {
  const auto has_any = [&](const Fitness& each) { return !(each.*reasons).empty(); };
  const auto first = std::ranges::find_if(results, has_any);
  if (first == results.end()) return "";
  const std::string& reason = ((*first).*reasons).front();
  const bool is_alone = results.size() == 1;
  const auto count = std::ranges::count_if(results, has_any);
  const std::string subject = is_alone ? "This result is"
                                       : fmt::format("{} of {} results {}", count, results.size(),
                                                     count > 1 ? "are" : "is");
  return fmt::format("{} {} (see `joinbench check` and results/README.md):\n", subject, verdict) +
         wrapped(fmt::format("  {}{}", is_alone ? "" : first->device + ": ", reason));
}

}  // namespace

Fitness judge_fitness(const std::filesystem::path& file) {
  Json document = read_validated(file);
  Fitness fitness{.problems = find_private(document, local_names())};
  Run run = run_from(file, std::move(document));
  fitness.device = run.label;
  const std::vector<workloads::Suite> suites = workloads::builtin_suites();
  fitness.is_of_suite = std::ranges::count(suites, run.workload, &workloads::Suite::name) > 0;
  find_problems(run, fitness.problems);
  find_flaws(run, fitness.flaws);
  for (const Run& state : split_by_state(std::move(run))) {
    judge_cases(state, fitness);
  }
  return fitness;
}

std::string contribution_text(std::span<const Fitness> results) {
  if (!std::ranges::all_of(results, &Fitness::is_of_suite)) return "";
  std::string text = objection(results, &Fitness::problems, "not fit to contribute");
  if (text.empty()) text = objection(results, &Fitness::flaws, "not worth contributing");
  if (!text.empty()) return text;
  const bool is_alone = results.size() == 1;
  return wrapped(fmt::format(
      "{0} fit to contribute. Attach {1} to an issue of the joinbench project, or add {1} under "
      "results/ in a pull request. results/README.md has the steps.",
      is_alone ? "This result is" : "These results are", is_alone ? "it" : "them"));
}

}  // namespace joinbench::bench
