// Completion scripts. What a flag completes to follows from its choices and its value's name.
#include <string_view>

#include <fmt/format.h>

#include "bench/commands/manual.h"

namespace joinbench::bench {
namespace {

bool takes_folder(const Flag& flag) { return flag.value_name == "FOLDER"; }

bool takes_file(const Flag& flag) {
  return is_positional(flag) || flag.value_name.starts_with("FILE") || flag.value_name == "PATH";
}

std::string words(const std::vector<std::string>& list) {
  std::string text;
  for (const std::string& word : list) {
    text += text.empty() ? word : " " + word;
  }
  return text;
}

std::string compgen_arguments(const Flag& flag) {
  const std::string_view paths = takes_folder(flag) ? "-d " : (takes_file(flag) ? "-f " : "");
  return fmt::format("{}-W '{}'", paths, words(flag.choices));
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
  cases += fmt::format("    {}:*:-*) offer=(-W '{}') ;;\n", command.name, words(options));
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
  const std::string choices = words(flag.choices);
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
                     words(names), cases);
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
