// A private instance of a database: its folder, the tables in it, and sessions with it. Nothing of
// it runs between sessions, so each begins with empty buffers.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>

#include "bench/database/child.h"
#include "bench/database/installation.h"
#include "bench/database/private_folder.h"
#include "workloads/workload.h"

namespace joinbench::bench {

// Ends the message of an engine that cannot hold a user's file, which is a reason to skip it.
inline constexpr std::string_view kUnloadable =
    "Its own message may quote them, so it was shown and not saved";

// An engine's client, which reads SQL and prints rows.
class Session {
 public:
  Session(std::string engine, const Script& script) : engine_(std::move(engine)), child_(script) {}

  // Returns what the statements printed. `purpose` completes "failed to". Throws DatabaseError, or
  // Stopped after an interrupt or at the deadline.
  std::string ask(std::string_view purpose, const std::string& statements,
                  double deadline_seconds = Child::kNoDeadline, const PeriodicTask& task = {});
  // For what takes no time to speak of, so that silence is an error.
  std::string ask_briefly(std::string_view purpose, const std::string& statements);
  // Lets it end by itself.
  void close();

  pid_t supervisor() const { return child_.supervisor(); }

 private:
  std::string engine_;
  Child child_;
};

// Everything here throws DatabaseError, IoError or Stopped. After a failure to load, the instance
// is of no further use.
class Instance {
 public:
  using Progress = std::function<void(const std::string& activity)>;

  Instance(const workloads::Recipe& recipe, Installation installation,
           const std::filesystem::path& parent);

  // Adds the tables and the index that the case needs and it lacks. `recipe` has this instance's
  // storage. Returns the time that the index took, now or earlier.
  std::optional<double> load(const workloads::Recipe& recipe, const workloads::Case& a_case,
                             const Progress& progress = {});

  // Started and configured. It must end before the instance does.
  std::unique_ptr<Session> open(const workloads::Recipe& recipe,
                                const workloads::DatabaseSettings& settings) const;

  const std::string& way() const { return installation_.way.name; }
  std::filesystem::path folder() const { return folder_.path(); }

 private:
  Script script(const workloads::Recipe& recipe, const std::string& text,
                const std::string& settings) const;
  void load_table(const workloads::Recipe& recipe, const workloads::Case& a_case, size_t position,
                  const Progress& progress);

  Installation installation_;
  PrivateFolder folder_;
  std::set<std::string> tables_;
  std::map<std::string, double> index_seconds_;  // by table
};

}  // namespace joinbench::bench
