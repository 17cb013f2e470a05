// A command of the program, as data. program.cc turns these into the parser and `--help`, and the
// man page and shell completion are generated from the same descriptions.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <variant>
#include <vector>

namespace joinbench::bench {

struct Flag {
  std::string name;        // "--dir", or "LEFT" for a positional argument
  std::string value_name;  // "FOLDER", "FILE", "SIZE"...; empty for switches and positionals
  std::string help;
  // Where the parser stores the value. It must live as long as `Command::run`.
  std::variant<bool*, std::string*, std::vector<std::string>*> target;
  bool required = false;
  std::vector<std::string> choices = {};  // offered by completion; the command validates
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<std::string> examples;  // whole command lines
  std::vector<Flag> flags;
  // Returns the exit status. io::UsageError ends the program with 2, any other exception with 1.
  std::function<int()> run;
  // If set, receives the `--benchmark_*` arguments.
  std::vector<std::string>* benchmark_flags = nullptr;
  // If set, receives the name of each flag that was given, as often as it was, in their order.
  std::vector<std::string>* flag_order = nullptr;
};

Command run_command();
Command join_command();
Command list_command();
Command probe_command();
Command advise_command();
Command compare_command();
Command report_command();
Command check_command();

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
