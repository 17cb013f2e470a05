// The program's descriptions of itself, all made from the same Commands so that none can go stale.
#include <string_view>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "bench/commands/command.h"
#include "bench/results/version.h"
#include "bench/views/screen.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr std::string_view kPurpose =
    "Measures which external join wins on this disk with this much memory, and why.";
constexpr std::string_view kExitStatus =
    "0 done; 1 a failure while running, a wrong answer or a failed check; 2 bad usage or input.";
constexpr std::string_view kBenchmarkFlags = "--benchmark_*";
constexpr std::string_view kBenchmarkHelp =
    "Google Benchmark's flags, such as --benchmark_filter=REGEX";

std::string spelling(const Flag& flag) {
  if (is_positional(flag)) return flag.name + (is_repeatable(flag) ? "..." : "");
  return flag.value_name.empty() ? flag.name : flag.name + " " + flag.value_name;
}

std::string synopsis(const Command& command) {
  std::string line = "joinbench " + command.name;
  bool has_options = false;
  for (const Flag& flag : command.flags) {
    if (flag.required) {
      line += " " + spelling(flag);
    } else if (is_positional(flag)) {
      line += " [" + spelling(flag) + "]";
    } else {
      has_options = true;
    }
  }
  return has_options ? line + " [OPTIONS]" : line;
}

// A term, and its description wrapped in a column beside it.
std::string entry(std::string_view term, std::string_view description, size_t indent) {
  constexpr size_t kWidth = 80;
  const std::string new_line = '\n' + std::string(indent + 1, ' ');
  std::string column = wrapped(description, kWidth - indent - 1);
  column.pop_back();
  std::string head = fmt::format("  {:{}} ", term, indent - 2);
  if (term.size() + 3 > indent) head = fmt::format("  {}{}", term, new_line);
  return head + workloads::replaced(column, "\n", new_line) + '\n';
}

std::string roff(std::string_view text) {
  std::string escaped = workloads::replaced(text, "\\", "\\e");
  escaped = workloads::replaced(escaped, "-", "\\-");
  escaped = workloads::replaced(escaped, "'", "\\(aq");
  return "\\&" + escaped;  // keeps a leading dot from being a request
}

std::string man_entry(std::string_view term, std::string_view description) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(term), roff(description));
}

// Completion scripts. What a flag completes to follows from its choices and its value's name.

bool takes_folder(const Flag& flag) { return flag.value_name == "FOLDER"; }

bool takes_file(const Flag& flag) {
  return is_positional(flag) || flag.value_name.starts_with("FILE") || flag.value_name == "PATH";
}

std::string compgen_arguments(const Flag& flag) {
  const std::string_view paths = takes_folder(flag) ? "-d " : (takes_file(flag) ? "-f " : "");
  return fmt::format("{}-W '{}'", paths, fmt::join(flag.choices, " "));
}

std::string bash_cases(const Command& command) {
  std::string cases;
  std::vector<std::string> options = {"--help"};
  std::string positional = "-W ''";
  for (const Flag& flag : command.flags) {
    if (is_positional(flag)) {
      positional = compgen_arguments(flag);
      continue;
    }
    options.push_back(flag.name);
    if (is_switch(flag)) continue;
    cases += fmt::format("    {}:{}:*) offer=({}) ;;\n", command.name, flag.name,
                         compgen_arguments(flag));
  }
  cases += fmt::format("    {}:*:-*) offer=(-W '{}') ;;\n", command.name, fmt::join(options, " "));
  return cases + fmt::format("    {}:*) offer=({}) ;;\n", command.name, positional);
}

// For the inside of single quotes in a specification of `_arguments`.
std::string zsh_text(std::string_view text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("[]:\\").find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  }
  return escaped;
}

std::string zsh_action(const Flag& flag) {
  if (takes_folder(flag)) return "_files -/";
  if (flag.choices.empty()) return takes_file(flag) ? "_files" : " ";
  const std::string choices = fmt::format("{}", fmt::join(flag.choices, " "));
  return takes_file(flag) ? fmt::format("{{compadd {}; _files}}", choices) : "(" + choices + ")";
}

std::string zsh_specification(const Flag& flag) {
  const std::string_view repeat = is_repeatable(flag) ? "*" : "";
  if (is_positional(flag)) {
    return fmt::format("{}:{}:{}", repeat, zsh_text(flag.name), zsh_action(flag));
  }
  std::string option = fmt::format("{}{}[{}]", repeat, flag.name, zsh_text(flag.help));
  if (is_switch(flag)) return option;
  return fmt::format("{}:{}:{}", option, zsh_text(flag.value_name), zsh_action(flag));
}

}  // namespace

std::string program_help(std::span<const Command> commands) {
  constexpr size_t kIndent = 11;
  std::string text = fmt::format("{}\n\nUsage: joinbench COMMAND [OPTIONS]\n\n", kPurpose);
  text += "Commands:\n";
  for (const Command& command : commands) {
    text += entry(command.name, command.summary, kIndent);
  }
  text += "\nExamples:\n";
  for (const Command& command : commands) {
    if (!command.examples.empty()) text += "  " + command.examples.front() + '\n';
  }
  return text + "\n`joinbench COMMAND --help` describes a command; --version names the build.\n";
}

std::string command_help(const Command& command) {
  constexpr size_t kIndent = 25;
  std::string text = fmt::format("{}\n\nUsage: {}\n\n", command.summary, synopsis(command));
  for (const Flag& flag : command.flags) {
    text += entry(spelling(flag), flag.help, kIndent);
  }
  if (command.benchmark_flags != nullptr) text += entry(kBenchmarkFlags, kBenchmarkHelp, kIndent);
  if (!command.examples.empty()) text += "\nExamples:\n";
  for (const std::string& example : command.examples) {
    text += "  " + example + '\n';
  }
  return text;
}

std::string man_page(std::span<const Command> commands) {
  std::string page = fmt::format(
      ".TH JOINBENCH 1 \"\" \"joinbench {}\" \"User Commands\"\n.nh\n.ad l\n"
      ".SH NAME\njoinbench \\- benchmark larger-than-memory joins on real disks\n"
      ".SH SYNOPSIS\n.B joinbench\n.I COMMAND\n.RI [ OPTIONS ]\n"
      ".SH DESCRIPTION\n{}\nData goes to standard output, and messages to standard error.\n"
      ".SH COMMANDS\n",
      build_info().version, kPurpose);
  for (const Command& command : commands) {
    page += fmt::format(".SS {}\n{}\n", roff(synopsis(command)), roff(command.summary));
    for (const Flag& flag : command.flags) {
      page += man_entry(spelling(flag), flag.help);
    }
    if (command.benchmark_flags != nullptr) page += man_entry(kBenchmarkFlags, kBenchmarkHelp);
  }
  page += fmt::format(".SH EXIT STATUS\n{}\n.SH EXAMPLES\n.nf\n", kExitStatus);
  for (const Command& command : commands) {
    for (const std::string& example : command.examples) {
      page += roff(example) + '\n';
    }
  }
  return page + ".fi\n.SH SEE ALSO\n.BR fio (1),\n.BR join (1)\n";
}

std::string bash_completion(std::span<const Command> commands) {
  std::vector<std::string> names = {"--help", "--version"};
  std::string cases;
  for (const Command& command : commands) {
    names.push_back(command.name);
    cases += bash_cases(command);
  }
  return fmt::format(R"(_joinbench() {{
  local command=${{COMP_WORDS[1]}} offer=(-W '')
  ((COMP_CWORD > 1)) || command=
  case $command:$3:$2 in
    :*) offer=(-W '{}') ;;
{}  esac
  mapfile -t COMPREPLY < <(compgen "${{offer[@]}}" -- "$2")
}}
complete -o filenames -F _joinbench joinbench
)",
                     fmt::join(names, " "), cases);
}

std::string zsh_completion(std::span<const Command> commands) {
  std::string summaries;
  std::string cases;
  for (const Command& command : commands) {
    summaries += fmt::format("  '{}:{}'\n", command.name, zsh_text(command.summary));
    cases += fmt::format("  {}) _arguments --help", command.name);
    for (const Flag& flag : command.flags) {
      cases += fmt::format(" \\\n    '{}'", zsh_specification(flag));
    }
    cases += " ;;\n";
  }
  return fmt::format(R"(#compdef joinbench
local -a summaries=(
{})
if ((CURRENT == 2)); then
  _describe command summaries
  return
fi
shift words
((CURRENT--))
case $words[1] in
{}esac
)",
                     summaries, cases);
}

}  // namespace joinbench::bench
