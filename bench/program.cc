// Parses the command line, runs the command, and turns whatever ends it into a message and an exit
// status.
#include "bench/program.h"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <new>
#include <span>
#include <string>
#include <vector>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <fmt/format.h>

#include "bench/commands/command.h"
#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/results/version.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

using Arguments = std::vector<std::string>;

constexpr int kFailure = 1;
constexpr int kBadUsage = 2;
constexpr int kReaderLeft = 128 + SIGPIPE;  // as a shell reports it of `cat`

std::vector<Command> all_commands() {
  return {run_command(),    join_command(),    list_command(),   probe_command(),
          advise_command(), compare_command(), report_command(), check_command()};
}

const Command& find_command(std::span<const Command> commands, std::string_view name) {
  return commands[io::require_name("command", name, workloads::mapped(commands, &Command::name))];
}

int print(std::string_view text) {
  write_output("-", text);
  return 0;
}

std::string version_line() {
  const BuildInfo& build = build_info();
  const std::string_view commit = *build.commit == '\0' ? "unknown" : build.commit;
  return fmt::format("joinbench {} (commit {}, {}, {})\n", build.version, commit, build.compiler,
                     build.type);
}

// `help COMMAND`, and the documents that are installed with the program.
std::string help_on(std::span<const Command> commands, std::string_view topic) {
  if (topic == "man") return man_page(commands);
  if (topic == "bash") return bash_completion(commands);
  if (topic == "zsh") return zsh_completion(commands);
  return command_help(find_command(commands, topic));
}

void add_flag(CLI::App& parser, const Flag& flag) {
  CLI::Option* option = nullptr;
  if (bool* const* on = std::get_if<bool*>(&flag.target)) {
    option = parser.add_flag(flag.name, **on);
  } else if (std::string* const* value = std::get_if<std::string*>(&flag.target)) {
    option = parser.add_option(flag.name, **value);
  } else {
    option = parser.add_option(flag.name, *std::get<Arguments*>(flag.target));
    // Otherwise `--dir a quick` would take the suite for a second folder.
    if (!is_positional(flag)) option->allow_extra_args(false);
  }
  option->required(flag.required);
}

// CLI11 would name a missing argument first, when the cause is a mistyped option.
void refuse_unknown_options(const Command& command, const Arguments& unused) {
  std::vector<std::string> known = {"--help"};
  for (const Flag& flag : command.flags) {
    if (!is_positional(flag)) known.push_back(flag.name);
  }
  for (const std::string& argument : unused) {
    if (argument.size() < 2 || argument == "--" || !argument.starts_with('-')) continue;
    throw io::UsageError(io::unknown_name("option", argument.substr(0, argument.find('=')), known));
  }
}

// Returns false if the user asked for help instead.
bool parse(const Command& command, const Arguments& arguments) {
  CLI::App parser;
  for (const Flag& flag : command.flags) {
    add_flag(parser, flag);
  }
  Arguments reversed;  // as CLI11 wants them
  for (const std::string& argument : arguments) {
    if (command.benchmark_flags != nullptr && argument.starts_with("--benchmark_")) {
      command.benchmark_flags->push_back(argument);
    } else {
      reversed.insert(reversed.begin(), argument);
    }
  }
  try {
    parser.parse(reversed);
  } catch (const CLI::CallForHelp&) {
    return false;
  } catch (const CLI::ParseError& error) {
    refuse_unknown_options(command, parser.remaining());
    throw io::UsageError(fmt::format("{}; see `joinbench {} --help`", error.what(), command.name));
  }
  for (const CLI::Option* option : parser.parse_order()) {
    if (command.flag_order != nullptr) command.flag_order->push_back(option->get_name());
  }
  return true;
}

int dispatch(const Arguments& arguments) {
  const std::vector<Command> commands = all_commands();
  if (arguments.empty()) {
    std::fputs(program_help(commands).c_str(), stderr);
    return kBadUsage;
  }
  const std::string& first = arguments.front();
  if (first == "--version" || first == "-V" || first == "version") return print(version_line());
  if (first == "--help" || first == "-h" || first == "help") {
    return print(arguments.size() > 1 ? help_on(commands, arguments[1]) : program_help(commands));
  }
  const Command& command = find_command(commands, first);
  if (!parse(command, {arguments.begin() + 1, arguments.end()})) {
    return print(command_help(command));
  }
  const int status = command.run();
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
    throw io::IoError("cannot write standard output", errno);
  }
  return status;
}

// Messages quote users' files, which must not get to drive the terminal.
int fail(int status, std::string_view message) {
  std::string text = "joinbench: ";
  while (!message.empty()) {
    const size_t end = std::min(message.find('\n'), message.size());
    text += printable(message.substr(0, end)) + '\n';
    message.remove_prefix(std::min(end + 1, message.size()));
  }
  std::fputs(text.c_str(), stderr);
  return status;
}

}  // namespace

int run_program(int argc, char** argv) {
  // With these ignored, a closed pipe and a file size limit fail the write that meets them.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return dispatch({argv + std::min(argc, 1), argv + argc});
  } catch (const io::UsageError& error) {
    return fail(kBadUsage, error.what());
  } catch (const ReaderLeft&) {
    return kReaderLeft;
  } catch (const std::bad_alloc&) {
    return fail(kFailure, "out of memory; lower the memory budget, or raise `ulimit -v`");
  } catch (const std::exception& error) {
    return fail(kFailure, error.what());
  }
}

}  // namespace joinbench::bench
