#include "bench/results/privacy.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <string_view>

#include <climits>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "io/names.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr std::string_view kBeforePath = " \t\n=:,;'\"`([";

bool is_private_key(std::string_view key) {
  static const std::vector<std::string> keys = {"host",   "host_name",     "user", "user_name",
                                                "serial", "serial_number", "wwn",  "wwid",
                                                "uuid",   "executable"};
  return io::find_name(key, keys).has_value();
}

bool is_word_letter(char letter) { return std::isalnum(static_cast<unsigned char>(letter)) != 0; }

// A slash that starts a word, as in "lowerdir=/var/lib"; not that of "MB/s", "a / b" or a URL.
bool has_absolute_path(std::string_view text) {
  for (size_t i = 0; i + 1 < text.size(); ++i) {
    const bool starts_word = i == 0 || kBeforePath.find(text[i - 1]) != std::string_view::npos;
    const bool starts_name = is_word_letter(text[i + 1]) || text[i + 1] == '.';
    if (text[i] == '/' && starts_word && starts_name) return true;
  }
  return false;
}

bool has_word(std::string_view text, std::string_view word) {
  for (size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    const size_t end = at + word.size();
    const bool starts = at == 0 || !is_word_letter(text[at - 1]);
    if (starts && (end == text.size() || !is_word_letter(text[end]))) return true;
  }
  return false;
}

// A short name turns up by chance, so it counts only as the whole name of the machine.
bool reveals(const std::string& text, std::string_view place, const std::string& name) {
  constexpr size_t kShortest = 4;
  using workloads::lowercase;
  const bool is_machine = place.ends_with("[machine]");
  if (name.size() < kShortest) return is_machine && lowercase(text) == lowercase(name);
  if (!is_machine && !place.ends_with("[label]")) return text == name;
  return has_word(lowercase(text), lowercase(name));
}

void search(const Json& value, const std::string& place, std::span<const std::string> names,
            std::vector<std::string>& finds) {
  if (value.is_string()) {
    const auto& text = value.get_ref<const std::string&>();
    if (has_absolute_path(text)) finds.push_back(place + " holds an absolute path; remove it");
    for (const std::string& name : names) {
      if (!reveals(text, place, name)) continue;
      finds.push_back(
          fmt::format("{} holds this host's or user's name, '{}'; change it", place, name));
    }
  }
  if (!value.is_structured()) return;
  for (const auto& [key, child] : value.items()) {
    if (child.is_number() && value.is_array()) continue;  // traces: many, and harmless
    const std::string inner = fmt::format("{}[{}]", place, key);
    if (is_private_key(key)) finds.push_back(inner + " is private; remove it");
    if (has_absolute_path(key)) finds.push_back(inner + " is an absolute path; remove it");
    search(child, inner, names, finds);
  }
}

}  // namespace

std::string hide_paths(std::string_view text) {
  std::string clean;
  for (size_t at = 0; at < text.size();) {
    const char before = at == 0 ? ' ' : text[at - 1];
    if (text[at] != '/' || kBeforePath.find(before) == std::string_view::npos ||
        at + 1 == text.size() || text[at + 1] == ' ' || text[at + 1] == '/') {
      clean += text[at++];
      continue;
    }
    // A path may hold spaces, so it is taken to run to its quote, or else to the last word of its
    // clause that has a slash.
    const bool is_quoted = before == '"' || before == '\'';
    size_t end = is_quoted ? text.find(before, at) : std::string_view::npos;
    if (end == std::string_view::npos) end = at;
    const size_t clause_end = std::min(text.find(": ", end), text.find('\n', end));
    const size_t last_slash = text.rfind('/', clause_end);
    if (last_slash >= end) end = std::min(text.find_first_of(" \n:,'\")", last_slash), text.size());
    clean += "<path>";
    at = end;
  }
  return clean;
}

std::vector<std::string> local_names() {
  static const std::vector<std::string> common = {"root",   "user",   "localhost",
                                                  "debian", "ubuntu", "runner"};
  std::array<char, HOST_NAME_MAX + 1> host{};
  gethostname(host.data(), host.size() - 1);
  const char* user = std::getenv("USER");
  std::vector<std::string> names = {host.data(), user == nullptr ? "" : user};
  const std::string domainless = workloads::split(names.front(), '.').front();
  if (domainless != names.front()) names.push_back(domainless);
  std::erase_if(
      names, [](const std::string& name) { return name.empty() || io::find_name(name, common); });
  return names;
}

std::vector<std::string> find_private(const Json& document, std::span<const std::string> names) {
  std::vector<std::string> finds;
  search(document, "", names, finds);
  return finds;
}

}  // namespace joinbench::bench
