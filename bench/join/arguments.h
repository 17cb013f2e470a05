// The command line of `join`, as it was typed.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace joinbench::bench {

// These can be given for both files or for one.
struct FileArguments {
  std::string delimiter;
  std::string encoding;
  std::string skip;
  std::vector<std::string> nulls;
  bool header = false;
  bool no_header = false;
  bool row_names = false;
  bool no_quotes = false;
  bool backslash_escapes = false;
  bool pad_rows = false;
  bool decimal_comma = false;
  bool sorted = false;
};

struct JoinArguments {
  std::array<std::string, 2> paths;  // here and below: left, right
  std::vector<std::string> on;
  std::string kind = "inner";
  std::string key_type = "text";
  bool trim_keys = false;
  std::vector<std::string> where;
  std::vector<std::string> select;
  std::string output;
  bool quiet = false;
  bool verify = false;

  std::string algorithm = "dynamic-hash";
  std::vector<std::string> options;
  std::string compression;
  std::string memory;
  std::vector<std::string> folders;
  std::string threads = "auto";
  std::string engine = "auto";

  FileArguments both_files;
  std::array<FileArguments, 2> files;
};

// The `join` command: imports two CSV files as tables on the device, and joins those with the same
// code that `run` measures. Whatever can be refused without reading the files is refused first.

// Returns the exit status.
int join_files(const JoinArguments& arguments);

}  // namespace joinbench::bench
