// What the entries of `algorithms` name: our own joins, built-in databases, and recipe files,
// with any program and settings of a database.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "workloads/load/point.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

struct Contender {
  const joins::Algorithm* algorithm;
  std::shared_ptr<const Recipe> database = {};  // which then holds the algorithm
  DatabaseSettings tuned_settings = {};
  std::vector<Parameter> labels = {};  // of its program and its settings

  bool heeds(std::string_view option) const { return !database && algorithm->heeds(option); }
};

class Contenders {
 public:
  // The paths of recipe files and programs start from `folder`.
  Contenders(std::filesystem::path folder, FileAccess recipes, VersionFinder version_of)
      : folder_(std::move(folder)), access_(recipes), version_of_(std::move(version_of)) {}

  // Throws UsageError.
  Contender find(const std::string& name);
  // With the program and the settings that its `entry` has at this point. Throws LineError.
  Contender configure(Contender contender, const Settings& entry, const Point& point);

 private:
  void choose_program(Contender& contender, const std::string& path);
  void tune(Contender& contender, const std::string& name, const std::string& value);
  std::string distinct_label(const std::string& label, const std::string& meaning);

  std::filesystem::path folder_;
  FileAccess access_;
  VersionFinder version_of_;
  std::map<std::filesystem::path, std::shared_ptr<const Recipe>> files_;
  std::map<std::pair<const Recipe*, std::filesystem::path>, Contender> programs_;
  std::map<std::string, std::vector<std::string>> meanings_;  // by label
};

// For a part of a chain or a batch, which no database can be. Throws UsageError.
const joins::Algorithm* find_own_algorithm(const std::string& name);

}  // namespace joinbench::workloads
