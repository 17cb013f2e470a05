// What the entries of `algorithms` name: our own joins, built-in databases, and recipe files.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <utility>

#include "workloads/workload.h"

namespace joinbench::workloads {

struct Contender {
  const joins::Algorithm* algorithm;
  std::shared_ptr<const Recipe> database = {};  // which then holds the algorithm

  bool heeds(std::string_view option) const { return !database && algorithm->heeds(option); }
};

class Contenders {
 public:
  // The paths of recipe files start from `folder`.
  Contenders(std::filesystem::path folder, FileAccess recipes)
      : folder_(std::move(folder)), access_(recipes) {}

  // Throws UsageError.
  Contender find(const std::string& name);

 private:
  std::filesystem::path folder_;
  FileAccess access_;
  std::map<std::filesystem::path, std::shared_ptr<const Recipe>> files_;
};

// For a part of a chain or a batch, which no database can be. Throws UsageError.
const joins::Algorithm* find_own_algorithm(const std::string& name);

}  // namespace joinbench::workloads
