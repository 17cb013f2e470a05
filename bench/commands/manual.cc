#include "bench/commands/manual.h"

#include <sstream>
#include <string_view>

#include <fmt/format.h>

#include "bench/results/version.h"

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
  std::string text;
  std::string line = fmt::format("  {} ", term);
  std::istringstream words{std::string(description)};
  bool first = true;
  for (std::string word; words >> word; first = false) {
    if (first ? line.size() > indent : line.size() + 1 + word.size() > kWidth) {
      text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
      line.clear();
    }
    if (line.size() < indent) line.resize(indent, ' ');
    line += ' ' + word;
  }
  return text + line + '\n';
}

std::string roff(std::string_view text) {
  std::string escaped = "\\&";  // keeps a leading dot from being a request
  for (const char letter : text) {
    switch (letter) {
      case '\\':
        escaped += "\\e";
        break;
      case '-':
        escaped += "\\-";
        break;
      case '\'':
        escaped += "\\(aq";
        break;
      default:
        escaped += letter;
    }
  }
  return escaped;
}

std::string man_entry(std::string_view term, std::string_view description) {
  return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(term), roff(description));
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

}  // namespace joinbench::bench
