// A YAML document as a small tree with line numbers.
//
// It is built from yaml-cpp's events and not with its Node, which accepts repeated keys, reads 010
// as 8, and puts no limit on what aliases expand to.
#pragma once

#include <string>
#include <vector>

#include "io/error.h"
#include "io/units.h"

namespace joinbench::workloads {

inline constexpr size_t kMaxWorkloadBytes = 256 * io::kKiB;
inline constexpr size_t kMaxNesting = 16;
inline constexpr size_t kMaxNodes = 100'000;  // once aliases are expanded

// The loader adds the file's name.
class LineError : public io::UsageError {
 public:
  LineError(size_t line, const std::string& problem) : UsageError(problem), line_(line) {}
  size_t line() const { return line_; }

 private:
  size_t line_;
};

struct Node {
  enum class Type { kEmpty, kScalar, kList, kMap };

  Type type = Type::kEmpty;
  size_t line = 1;  // of its key, if it has one
  std::string key = {};
  std::string text = {};
  std::vector<Node> children = {};

  bool is_list() const { return type == Type::kList; }
  bool is_map() const { return type == Type::kMap; }
  // Its children if it is a list, and otherwise itself. Refuses an empty list.
  std::vector<const Node*> items() const;
  // Refuses anything but a scalar.
  const std::string& scalar() const;
  // A scalar on one line, however the file folded it.
  std::string line_of_text() const;

  [[noreturn]] void refuse(const std::string& problem) const { throw LineError(line, problem); }
};

// Throws LineError.
Node parse_yaml(std::string text);

}  // namespace joinbench::workloads
