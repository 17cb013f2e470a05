#include "bench/database/installation.h"

#include <cstdlib>
#include <filesystem>

#include "bench/database/child.h"
#include "io/clock.h"

namespace joinbench::bench {
namespace {

constexpr double kMostFindingSeconds = 60;

std::vector<std::string> users_environment() {
  std::vector<std::string> variables;
  for (char** variable = environ; *variable != nullptr; ++variable) {
    if (!std::string_view(*variable).starts_with("CACHE=")) variables.emplace_back(*variable);
  }
  const char* cache = std::getenv("XDG_CACHE_HOME");
  const char* home = std::getenv("HOME");
  if (cache != nullptr && *cache != '\0') {
    variables.push_back(std::string("CACHE=") + cache + "/joinbench");
  } else {
    variables.push_back(std::string("CACHE=") + (home == nullptr ? "" : home) +
                        "/.cache/joinbench");
  }
  return variables;
}

// Empty if the script fails.
std::string first_line_of(const std::string& script) {
  try {
    const std::string output =
        Child({script, users_environment()}).finish(io::now_seconds() + kMostFindingSeconds);
    return output.substr(0, output.find('\n'));
  } catch (const ScriptEnded&) {
    return "";
  } catch (const io::Stopped& stopped) {
    if (stopped.reason() == io::Stopped::Reason::kTimedOut) return "";
    throw;
  }
}

}  // namespace

std::optional<Installation> find_installation(const workloads::Recipe& recipe) {
  for (const workloads::Recipe::Way& way : recipe.storage.ways) {
    const std::string program = first_line_of(way.find);
    if (!program.empty()) return Installation{way, std::filesystem::absolute(program)};
  }
  return std::nullopt;
}

}  // namespace joinbench::bench
