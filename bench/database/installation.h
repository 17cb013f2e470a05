// Whether a recipe's engine is on this machine, and in which form.
#pragma once

#include <optional>
#include <string>

#include "workloads/sql/recipe.h"

namespace joinbench::bench {

struct Installation {
  workloads::Recipe::Way way;
  std::string program;  // the first line that its `find` printed
};

// By the first way that finds it. The scripts get the user's own environment. Throws Stopped after
// an interrupt, or IoError.
std::optional<Installation> find_installation(const workloads::Recipe& recipe);

}  // namespace joinbench::bench
