// `run --left --right`: the workload that races our joins and the databases on two files.
#pragma once

#include <string>
#include <vector>

#include "bench/run/flags.h"

namespace joinbench::bench {

// As typed.
struct RaceArguments {
  std::string left;
  std::string right;
  std::vector<std::string> on;
  std::string kind;
  std::string memory;
  std::string threads;
  std::string key_type;
  std::string encoding;
  std::vector<std::string> nulls;

  bool operator==(const RaceArguments&) const = default;
};

// Reads both files whole, and makes `flags` name the new workload. Throws UsageError.
workloads::Workload load_race(const RaceArguments& arguments, RunFlags& flags);

}  // namespace joinbench::bench
