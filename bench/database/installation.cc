#include "bench/database/installation.h"

#include <pwd.h>
#include <sysexits.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>

#include <fmt/format.h>

#include "io/clock.h"
#include "workloads/sql/statements.h"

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

// Throws ScriptEnded, also if it takes too long.
std::string output_of(const Script& script) {
  try {
    return Child(script).finish(io::now_seconds() + kMostFindingSeconds);
  } catch (const io::Stopped& stopped) {
    if (stopped.reason() != io::Stopped::Reason::kTimedOut) throw;
    throw ScriptEnded("it gave no reply");
  }
}

// A folder that the workload names is searched as if it came first on the PATH, and nothing outside
// it will do.
std::vector<std::string> programs_found(const workloads::Recipe::Way& way,
                                        const std::filesystem::path& named) {
  if (!named.empty() && !std::filesystem::is_directory(named)) return {named};
  Script script{way.find, users_environment()};
  if (!named.empty()) {
    script.text.insert(0, "PATH=$PROGRAM:$PROGRAM/bin:$PATH\n");
    std::erase_if(script.environment,
                  [](const auto& each) { return each.starts_with("PROGRAM="); });
    script.environment.push_back("PROGRAM=" + named.string());
  }
  std::vector<std::string> programs;
  try {
    std::istringstream lines(output_of(script));
    for (std::string line; std::getline(lines, line) && !line.empty();) {
      if (named.empty() || line.starts_with((named / "").string())) {
        programs.push_back(std::filesystem::absolute(line));
      }
    }
  } catch (const ScriptEnded&) {
    return {};
  }
  return programs;
}

// Not the engine's usual account, which could reach the user's own server.
std::optional<UserAccount> account_for(const workloads::Recipe& recipe) {
  if (!recipe.storage.refuses_root || geteuid() != 0) return std::nullopt;
  const passwd* nobody = getpwnam("nobody");
  if (nobody == nullptr) {
    throw DatabaseError(recipe.engine +
                        " refuses to run as root, and there is no user 'nobody'; run joinbench as "
                        "an ordinary user");
  }
  return UserAccount{nobody->pw_uid, nobody->pw_gid};
}

std::string why_unusable(const Installation& found, const ScriptEnded& ended) {
  std::string reason = fmt::format("'{}' cannot be used: {}", found.program, ended.what());
  if (ended.status() == EX_CONFIG) return reason;  // the check has named the remedy
  constexpr const char* kOfShims =
      "It gets no $HOME, which a version manager's shim needs: put the real program's folder "
      "first on the PATH";
  if (!found.account) return fmt::format("{}. {}", reason, kOfShims);
  return fmt::format(
      "{}. For root it runs as the user 'nobody': install it where that user can run it, or run "
      "joinbench as an ordinary user. {}",
      reason, kOfShims);
}

}  // namespace

Script Installation::script(const std::string& text) const {
  std::vector<std::string> environment = {"PROGRAM=" + program, "LC_ALL=C"};
  for (const char* name : {"FOLDER", "HOME", "TMPDIR"}) {
    environment.push_back(fmt::format("{}={}", name, Script::kFolderPath));
  }
  for (const char* name : {"PATH", "LD_LIBRARY_PATH"}) {
    const char* value = std::getenv(name);
    if (value != nullptr) environment.push_back(fmt::format("{}={}", name, value));
  }
  return {.text = text, .environment = std::move(environment), .account = account};
}

Installation require_installation(const workloads::Recipe& recipe) {
  std::string first_failure;
  for (const workloads::Recipe::Way& way : recipe.storage.ways) {
    for (const std::string& program : programs_found(way, recipe.storage.program)) {
      Installation found{way, program, account_for(recipe), "", first_failure};
      try {
        const std::string reply = output_of(found.script("cd /\n" + way.check));
        found.version = workloads::first_match(reply, "[0-9]+[.a-z][.0-9a-z]*").value_or("");
        return found;
      } catch (const ScriptEnded& ended) {
        if (first_failure.empty()) first_failure = why_unusable(found, ended);
      }
    }
  }
  if (!first_failure.empty()) throw DatabaseError(first_failure);
  if (!recipe.storage.program.empty()) {
    throw DatabaseError(
        fmt::format("{} was not found in '{}'", recipe.engine, recipe.storage.program.string()));
  }
  throw DatabaseError(fmt::format("{} was not found{}{}", recipe.engine,
                                  recipe.install.empty() ? "" : "; to get it, ", recipe.install));
}

}  // namespace joinbench::bench
