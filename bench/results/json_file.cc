#include "bench/results/json_file.h"

#include <array>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <set>
#include <string>
#include <system_error>
#include <vector>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "io/error.h"

namespace joinbench::bench {
namespace {

constexpr size_t kMostKeys = 1000;

// A first pass that builds nothing, so that a hostile file is refused before it costs stack, memory
// or time. It also catches repeated keys, of which the parser would silently keep the last.
class Inspector : public Json::json_sax_t {
 public:
  bool null() override { return count(); }
  bool boolean(bool /*value*/) override { return count(); }
  bool number_integer(number_integer_t /*value*/) override { return count(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return count(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override { return count(); }
  bool string(string_t& /*value*/) override { return count(); }
  bool binary(binary_t& /*value*/) override { return count(); }
  bool start_object(size_t /*size*/) override { return enter(); }
  bool start_array(size_t /*size*/) override { return enter(); }
  bool end_object() override { return leave(); }
  bool end_array() override { return leave(); }

  bool key(string_t& name) override {
    if (!keys_.back().insert(name).second) {
      return refuse(fmt::format("the key '{}' is repeated; keep one", name.substr(0, kQuoted)));
    }
    return keys_.back().size() <= kMostKeys ||
           refuse(fmt::format("an object has more than the limit of {} keys", kMostKeys));
  }

  bool parse_error(size_t /*position*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    const std::string_view what = error.what();  // "[json.exception.parse_error.101] ..."
    return refuse(fmt::format("not JSON in UTF-8: {}", what.substr(what.find(' ') + 1, kQuoted)));
  }

  const std::string& complaint() const { return complaint_; }

 private:
  static constexpr size_t kQuoted = 200;

  bool count() {
    return ++values_ <= kMostJsonValues ||
           refuse(fmt::format("it has more than the limit of {} values", kMostJsonValues));
  }

  bool enter() {
    keys_.emplace_back();
    if (keys_.size() <= kDeepestJsonNesting) return count();
    return refuse(fmt::format("it is nested deeper than the limit of {}", kDeepestJsonNesting));
  }

  bool leave() {
    keys_.pop_back();
    return true;
  }

  bool refuse(std::string complaint) {
    complaint_ = std::move(complaint);
    return false;
  }

  std::vector<std::set<std::string>> keys_;  // of each open object or array
  size_t values_ = 0;
  std::string complaint_;
};

[[noreturn]] void refuse(const std::filesystem::path& path, std::string_view cause) {
  throw io::UsageError(fmt::format("{}: {}", path.string(), cause));
}

}  // namespace

std::string read_whole_file(const std::filesystem::path& path, size_t most_bytes) {
  const std::unique_ptr<FILE, int (*)(FILE*)> file(std::fopen(path.c_str(), "rbe"), &std::fclose);
  if (!file) refuse(path, std::generic_category().message(errno));
  std::string bytes;
  std::array<char, 16 * io::kKiB> piece{};
  while (const size_t size = std::fread(piece.data(), 1, piece.size(), file.get())) {
    bytes.append(piece.data(), size);
    if (bytes.size() > most_bytes) {
      refuse(path, fmt::format("it is larger than {}, the limit", io::format_size(most_bytes)));
    }
  }
  if (std::ferror(file.get()) != 0) refuse(path, std::generic_category().message(errno));
  return bytes;
}

Json read_json_file(const std::filesystem::path& path) {
  const std::string text = read_whole_file(path, kLargestJsonBytes);
  if (text.empty()) refuse(path, "the file is empty");
  Inspector inspector;
  if (!Json::sax_parse(text, &inspector)) refuse(path, inspector.complaint());
  return Json::parse(text);
}

Json rounded(double value) {
  const auto is_whole = [&] { return value == std::floor(value) && std::abs(value) < 0x1p53; };
  if (!is_whole()) value = std::strtod(fmt::format("{:.6g}", value).c_str(), nullptr);
  return is_whole() ? Json(static_cast<int64_t>(value)) : Json(value);
}

std::string json_text(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace joinbench::bench
