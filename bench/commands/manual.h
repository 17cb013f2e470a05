// The program's descriptions of itself, all made from the same Commands so that none can go stale.
#pragma once

#include <span>
#include <string>

#include "bench/commands/command.h"

namespace joinbench::bench {

std::string program_help(std::span<const Command> commands);
std::string command_help(const Command& command);
std::string man_page(std::span<const Command> commands);
std::string bash_completion(std::span<const Command> commands);
std::string zsh_completion(std::span<const Command> commands);

inline bool is_positional(const Flag& flag) { return !flag.name.starts_with('-'); }
inline bool is_switch(const Flag& flag) { return std::holds_alternative<bool*>(flag.target); }
inline bool is_repeatable(const Flag& flag) {
  return std::holds_alternative<std::vector<std::string>*>(flag.target);
}

}  // namespace joinbench::bench
