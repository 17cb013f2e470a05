#include "bench/results/files.h"

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>
#include <set>
#include <utility>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/error.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> json_files_under(const fs::path& folder) {
  std::vector<fs::path> files;
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder)) {
    const fs::path& path = entry.path();
    const bool is_json = path.extension() == ".json" || path.extension() == ".JSON";
    // macOS leaves "._x.json" beside files that it copies.
    const bool is_ours = path.filename() != "schema.json" && path.filename().native()[0] != '.';
    if (is_json && is_ours && entry.is_regular_file()) files.push_back(path);
  }
  if (files.empty()) {
    throw io::UsageError(
        fmt::format("no result files under '{}'; `joinbench run` writes them", folder.string()));
  }
  std::sort(files.begin(), files.end());
  return files;
}

// Names need not differ where devices do: two sizes of a model or two virtual disks share one.
std::string distinction(const Run& run, std::span<const Run> runs) {
  std::string text;
  for (const auto fact : {&Run::device_model, &Run::device_size, &Run::cpu_model}) {
    const auto differs = [&](const Run& other) {
      const bool same_machine =
          other.machine == run.machine || other.machine.empty() || run.machine.empty();
      return other.label == run.label && same_machine && !(other.*fact).empty() &&
             other.*fact != run.*fact;
    };
    if ((run.*fact).empty() || std::none_of(runs.begin(), runs.end(), differs)) continue;
    text += ", " + run.*fact;
  }
  return text;
}

std::string device_name(const Run& run, std::span<const Run> runs) {
  const bool label_is_shared = std::any_of(runs.begin(), runs.end(), [&](const Run& other) {
    return other.label == run.label && other.machine != run.machine && !other.machine.empty();
  });
  std::string name = run.label + distinction(run, runs);
  if (label_is_shared && !run.machine.empty()) name = run.machine + "/" + name;
  if (run.emulated && run.label.find("emulated") == std::string::npos) name += " (emulated)";
  if (run.state != DeviceState::kSteady) name += fmt::format(" ({})", state_name(run.state));
  if (run.cached) name += " (cached)";
  if (run.memory_backed && !run.cached && !run.emulated) name += " (in memory)";
  return name;
}

// By what each is of: the things that one compares on one device.
std::map<std::string, std::string> versions_of(const Run& run) {
  std::map<std::string, std::string> versions = database_versions(run);
  versions["joinbench"] = run.build;
  versions["engine"] = run.engine;
  versions["scale"] = fmt::to_string(run.scale);
  return versions;
}

// Its device, and whatever tells it from the other runs of its workload there.
std::string title_of(const Run& run, std::span<const Run> runs) {
  std::map<std::string, std::string> differences;
  const std::map<std::string, std::string> own = versions_of(run);
  for (const Run& other : runs) {
    if (other.workload != run.workload || other.device != run.device) continue;
    for (const auto& [subject, version] : versions_of(other)) {
      if (own.contains(subject) && own.at(subject) != version)
        differences[subject] = own.at(subject);
    }
  }
  std::string title = run.device;
  for (const auto& [subject, version] : differences) {
    title += fmt::format(", {} {}", subject, version);
  }
  return title;
}

}  // namespace

std::vector<fs::path> find_json_files(std::span<const std::string> paths) {
  std::vector<fs::path> files;
  std::set<fs::path> seen;
  for (const fs::path path : paths) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error) {
      throw io::UsageError(fmt::format("cannot read '{}': {}", path.string(), error.message()));
    }
    for (fs::path& file : fs::is_directory(status) ? json_files_under(path) : std::vector{path}) {
      const fs::path identity = fs::canonical(file, error);  // a pipe has none
      if (error || seen.insert(identity).second) files.push_back(std::move(file));
    }
  }
  return files;
}

std::vector<Run> split_by_state(Run run) {
  using enum DeviceState;
  const auto has = [&](DeviceState state) {
    return std::ranges::any_of(run.cases, [&](const Case& each) { return each.count_in(state); });
  };
  std::vector<DeviceState> states = {kSteady, kBurst, kSustained};
  std::erase_if(states, std::not_fn(has));
  if (states.empty()) states = {has(kMixed) ? kSustained : kSteady};
  std::vector<Run> runs(states.size() - 1, run);
  runs.push_back(std::move(run));
  for (size_t i = 0; i < runs.size(); ++i) {
    runs[i].show_state(states[i]);
    std::erase_if(runs[i].cases, [](const Case& each) {
      const bool stands_in_any = each.is_unfinished() && each.time_outs.empty();
      return !stands_in_any && each.count_in(each.state) == 0;
    });
    for (Case& each : runs[i].cases) {
      if (each.is_unfinished() || each.timed()) continue;
      each.status = Case::Status::kTimedOut;
      each.message = "stopped at its time limit";
    }
  }
  return runs;
}

std::map<std::string, std::string> database_versions(const Run& run) {
  std::map<std::string, std::set<std::string>> found;
  for (const Case& a_case : run.cases) {
    if (!a_case.is_database() || !a_case.timed()) continue;
    // Without the packager's remarks, as in "15.18 (Debian 15.18-0+deb12u1)".
    const std::string& version = a_case.first().database_version;
    found[a_case.database].insert(version.substr(0, version.find(" (")));
  }
  std::map<std::string, std::string> versions;
  for (const auto& [engine, all] : found) {
    versions[engine] = fmt::format("{}", fmt::join(all, " and "));
  }
  return versions;
}

// Runs that nothing else tells apart are numbered by their dates.
void name_runs(std::span<Run> runs) {
  for (Run& run : runs) {
    run.device = device_name(run, runs);
  }
  std::map<std::pair<std::string, std::string>, std::vector<Run*>> namesakes;
  for (Run& run : runs) {
    run.title = title_of(run, runs);
    namesakes[{run.workload, run.title}].push_back(&run);
  }
  for (auto& [name, alike] : namesakes) {
    std::ranges::stable_sort(alike, {},
                             [](const Run* run) { return std::pair(run->date, run->path); });
    for (size_t i = 0; i < alike.size() && alike.size() > 1; ++i) {
      alike[i]->title += fmt::format(" #{}", i + 1);
    }
  }
}

std::vector<Run> load_runs(std::span<const std::string> paths) {
  std::vector<Run> runs;
  for (const fs::path& path : find_json_files(paths)) {
    std::ranges::move(split_by_state(read_run(path)), std::back_inserter(runs));
  }
  name_runs(runs);
  return runs;
}

std::vector<std::string> paths_of(std::span<const Run> runs) {
  std::vector<std::string> paths;
  for (const Run& run : runs) {
    if (std::ranges::count(paths, run.path.string()) == 0) paths.push_back(run.path.string());
  }
  return paths;
}

}  // namespace joinbench::bench
