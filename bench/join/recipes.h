// Looks up the columns that the command line names, and so decides what is kept of each file.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "bench/join/arguments.h"
#include "joins/kind.h"
#include "workloads/csv/rows.h"

namespace joinbench::bench {

struct FileHeader {
  std::string name;
  std::vector<std::string> columns;
  char decimal_point = '.';
};

struct Recipes {
  std::array<workloads::RowRecipe, 2> rows;
  // The result's columns from each file. A set operation has only the left's.
  std::array<std::vector<std::string>, 2> output_columns;
  std::vector<std::string> notes;
};

// Throws UsageError.
Recipes make_recipes(const JoinArguments& arguments, joins::Kind kind,
                     const std::array<FileHeader, 2>& files);

}  // namespace joinbench::bench
