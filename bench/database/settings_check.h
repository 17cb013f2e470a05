// Tries a workload's settings on an empty database, before any table is loaded.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "bench/database/instance.h"
#include "bench/results/run.h"

namespace joinbench::bench {

class SettingsCheck {
 public:
  // Its instances are made in `parent`, and go with it.
  explicit SettingsCheck(std::filesystem::path parent) : parent_(std::move(parent)) {}

  // Throws DatabaseError if this version lacks a setting or refuses its value, UsageError for a
  // name that the recipe does not know either, IoError or Stopped.
  std::vector<TunedSetting> check(const workloads::Case& a_case, const Installation& installation);

 private:
  struct Engine {
    Engine(const workloads::Recipe& recipe, const Installation& installation,
           const std::filesystem::path& parent)
        : instance(recipe, installation, parent) {}

    Instance instance;
    std::map<std::string, std::string> defaults;  // by name
    std::map<workloads::DatabaseSettings, std::vector<TunedSetting>> checked;
  };

  std::filesystem::path parent_;
  std::map<const workloads::Recipe*, Engine> engines_;
};

}  // namespace joinbench::bench
