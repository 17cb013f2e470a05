#include "bench/views/warnings.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/output/format.h"

namespace joinbench::bench {
namespace {

using Sentences = std::vector<std::string>;

void warn_of_difference(Sentences& sentences, const Comparison& comparison, std::string_view what,
                        std::string Run::*field) {
  std::set<std::string> values;
  std::vector<std::string> uses;
  for (const Run* run : comparison.runs) {
    values.insert(run->*field);
    uses.push_back(fmt::format("{} has {}", run->title, run->*field));
  }
  if (values.size() < 2) return;
  sentences.push_back(fmt::format("The {} differ: {}.", what, enumerate(uses)));
}

// Pinning the buffers of each request costs processor time, so it shows only where that counts.
void warn_of_registration(Sentences& sentences, const Comparison& comparison) {
  const auto registered = [](const Run* run) { return run->registered_buffers.value_or(false); };
  if (std::none_of(comparison.runs.begin(), comparison.runs.end(), registered)) return;
  const auto feels_it = [](const Case& a_case) {
    return a_case.timed() && !a_case.is_database() && a_case.bound() != "device";
  };
  for (const Run* run : comparison.runs) {
    if (run->engine != "io_uring" || run->registered_buffers.value_or(true)) continue;
    const size_t cases = std::count_if(run->cases.begin(), run->cases.end(), feels_it);
    if (cases == 0) continue;
    sentences.push_back(
        fmt::format("On {}: unlike in another run, not all buffers were registered (see ulimit "
                    "-l), which can slow "
                    "the {} that the device did not bound.",
                    run->title, plural(cases, "case")));
  }
}

// `threads: auto` gives cases of one name other counts on other machines.
void warn_of_threads(Sentences& sentences, const Comparison& comparison) {
  std::map<std::string, std::pair<const Run*, double>> first_seen;
  for (const Run* run : comparison.runs) {
    for (const Case& a_case : run->cases) {
      if (!a_case.timed()) continue;
      const auto [other, threads] =
          first_seen.try_emplace(a_case.name, run, *a_case.threads).first->second;
      if (threads == *a_case.threads) continue;
      sentences.push_back(fmt::format("The threads differ: {} ran on {} on {}, and on {} on {}.",
                                      a_case.name, threads, other->title, *a_case.threads,
                                      run->title));
      break;
    }
  }
}

void warn_of_versions(Sentences& sentences, const Comparison& comparison) {
  std::map<std::string, std::set<std::string>> versions;
  for (const Run* run : comparison.runs) {
    for (const Case& a_case : run->cases) {
      if (!a_case.is_database() || !a_case.timed()) continue;
      versions[a_case.database].insert(a_case.first().database_version);
    }
  }
  for (const auto& [engine, found] : versions) {
    if (found.size() < 2) continue;
    sentences.push_back(fmt::format("The versions of {} differ: {}.", engine,
                                    enumerate(Sentences(found.begin(), found.end()))));
  }
}

void warn_of_faults(Sentences& sentences, const Run& run) {
  const auto add = [&](std::string_view text) {
    sentences.push_back(fmt::format("On {}: {}", run.title, text));
  };
  const auto count = [&](std::string_view what, bool (*applies)(const Case&)) {
    const size_t cases = std::count_if(run.cases.begin(), run.cases.end(), applies);
    if (cases > 0) add(fmt::format("{} {}.", plural(cases, "case"), what));
  };
  if (run.partial) add("the run is partial; `joinbench run --resume` completes it.");
  if (run.cached) add("reads did not reach a device, so the times are those of a cache.");
  count("gave a wrong or unverified answer, and no time is shown",
        [](const Case& a_case) { return a_case.status == Case::Status::kWrongAnswer; });
  count("failed", [](const Case& a_case) { return a_case.status == Case::Status::kFailed; });
  count("met other I/O on the device", [](const Case& a_case) { return a_case.disturbed(); });
  count("lost time to other processes, a CPU quota, the host or a pause",
        [](const Case& a_case) { return a_case.stalled(); });
  count("read from a cache, and cannot decide a winner or a ratio",
        [](const Case& a_case) { return a_case.hides_device(); });
  for (const Warning& warning : run.warnings) {
    add(warning.text);
  }
}

}  // namespace

std::vector<std::string> warnings_of(const Comparison& comparison) {
  Sentences sentences;
  warn_of_difference(sentences, comparison, "workloads", &Run::fingerprint);
  warn_of_difference(sentences, comparison, "builds", &Run::build);
  warn_of_difference(sentences, comparison, "engines", &Run::engine);
  warn_of_registration(sentences, comparison);
  warn_of_threads(sentences, comparison);
  warn_of_versions(sentences, comparison);
  for (const Run* run : comparison.runs) {
    warn_of_faults(sentences, *run);
  }
  for (const Experiment& experiment : comparison.experiments) {
    for (const Setting& setting : experiment.settings) {
      for (const Race& race : setting.races) {
        if (!race.verdict.answers_differ) continue;
        sentences.push_back(fmt::format(
            "On {}: the joins at {} in '{}' gave different answers, and are not compared.",
            race.run->title, setting.label(), experiment.spec.name));
      }
    }
  }
  return sentences;
}

}  // namespace joinbench::bench
