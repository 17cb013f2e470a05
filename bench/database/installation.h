// Whether a recipe's engine is on this machine, in which form, and how its scripts are run.
#pragma once

#include <optional>
#include <stdexcept>
#include <string>

#include "bench/database/child.h"
#include "workloads/sql/recipe.h"

namespace joinbench::bench {

// The engine is missing or has failed, or its recipe does not fit it. The message may hold paths.
class DatabaseError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Installation {
  workloads::Recipe::Way way;
  std::string program;
  std::optional<UserAccount> account = {};  // to run it as, if not ours
  std::string version = {};                 // such as "18.1"; empty if the way has no `check`
  std::string passed_over = {};             // why a program that was found earlier is of no use

  // Of the user's environment it keeps only what finds programs, so that no variable or start-up
  // file can change a setting or name another server.
  Script script(const std::string& text) const;
};

// The first program that a way finds and that passes its check. Throws DatabaseError with the
// remedy, Stopped after an interrupt, or IoError.
Installation require_installation(const workloads::Recipe& recipe);

}  // namespace joinbench::bench
