#include "workloads/load/point.h"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "io/names.h"
#include "workloads/load/values.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

template <typename T>
bool within(std::optional<T> value, Bounds<T> bounds) {
  return value && *value >= bounds.low && *value <= bounds.high;
}

std::string sizes_allowed(Bounds<uint64_t> bounds) {
  return fmt::format("a size from {} to {}", io::exact_size(bounds.low),
                     io::exact_size(bounds.high));
}

}  // namespace

Point::Point(Settings settings, size_t line, double scale)
    : settings_(std::move(settings)), chosen_(settings_.size()), line_(line), scale_(scale) {}

size_t Point::count_points(size_t limit) const {
  size_t points = 1;
  for (const Setting& setting : settings_) {
    points = std::min(points * setting.values.size(), limit + 1);
  }
  return points;
}

bool Point::advance() {
  labels_.clear();
  for (size_t at = settings_.size(); at-- > 0;) {
    if (++chosen_[at] < settings_[at].values.size()) return true;
    chosen_[at] = 0;
  }
  return false;
}

Point Point::with(const Settings& over) const {
  Settings fixed = settings_;
  for (Setting& setting : fixed) {
    setting.values = {find(setting.key)};
  }
  return {overlay(std::move(fixed), over), line_, scale_};
}

const Node* Point::find(const std::string& key) const {
  const Setting* setting = find_setting(settings_, key);
  return setting == nullptr ? nullptr : setting->values[chosen_[setting - settings_.data()]];
}

bool Point::is_swept(const std::string& key) const {
  const Setting* setting = find_setting(settings_, key);
  return setting != nullptr && setting->labelled;
}

std::optional<uint64_t> Point::count(const std::string& key, Bounds<uint64_t> bounds) {
  const auto value = read(key, parse_count);
  if (!value) return std::nullopt;
  if (!within(*value, bounds)) {
    refuse_value(key, fmt::format("a whole number from {} to {}", bounds.low, bounds.high));
  }
  label({key, std::to_string(**value), **value});
  return *value;
}

std::optional<uint64_t> Point::scaled_count(const std::string& key, Bounds<uint64_t> bounds) {
  const std::optional<uint64_t> written = count(key, bounds);
  if (!written) return std::nullopt;
  const uint64_t value = scaled(*written);
  if (value > bounds.high) {
    refuse(key, fmt::format("this --scale takes {} past its limit of {}", key, bounds.high));
  }
  label({key, std::to_string(value), value});
  return value;
}

std::optional<uint64_t> Point::bytes(const std::string& key, Bounds<uint64_t> bounds) {
  const auto value = read(key, parse_size);
  if (!value) return std::nullopt;
  if (!within(*value, bounds)) refuse_value(key, sizes_allowed(bounds));
  label({key, io::exact_size(**value), **value});
  return *value;
}

std::optional<uint64_t> Point::scaled_bytes(const std::string& key, Bounds<uint64_t> bounds,
                                            uint64_t page_bytes) {
  const Node* node = find(key);
  if (node == nullptr) return std::nullopt;
  std::optional<uint64_t> value = parse_size(node->scalar());
  const std::optional<uint64_t> pages = parse_pages(node->scalar());
  if (pages && *pages <= bounds.high / page_bytes) value = *pages * page_bytes;
  if (!within(value, bounds)) {
    refuse_value(key, sizes_allowed(bounds) + " with its unit, such as 64MiB or 100 pages");
  }
  if (scale_ != 1) value = io::round_up(scaled(*value), pages ? page_bytes : io::kAlignment);
  if (!within(value, bounds)) {
    refuse(key, fmt::format("this --scale makes {} {}, and it must be {}", key,
                            io::exact_size(*value), sizes_allowed(bounds)));
  }
  label({key, io::exact_size(*value), *value});
  return value;
}

std::optional<double> Point::fraction(const std::string& key, Bounds<double> bounds) {
  const auto value = read(key, parse_fraction);
  if (!value) return std::nullopt;
  if (!within(*value, bounds)) {
    refuse_value(key, fmt::format("a number from {} to {}, with a decimal point or in percent",
                                  bounds.low, bounds.high));
  }
  label({key, fmt::format("{:.12g}", **value), **value});
  return *value;
}

std::optional<bool> Point::toggle(const std::string& key) {
  const auto value = read(key, parse_switch);
  if (!value) return std::nullopt;
  if (!*value) refuse_value(key, "yes or no");
  label({key, **value ? "on" : "off"});
  return *value;
}

std::optional<size_t> Point::choice(const std::string& key, std::span<const std::string> names) {
  const std::optional<size_t> chosen =
      read(key, [&](const std::string& text) { return io::require_name(key, text, names); });
  if (chosen) label({key, names[*chosen]});
  return chosen;
}

std::vector<Parameter> Point::parameters() const {
  std::vector<Parameter> parameters;
  const auto add = [&](const std::string& key) {
    const auto found = labels_.find(key);
    if (found == labels_.end() || std::ranges::count(parameters, key, &Parameter::key) > 0) return;
    parameters.push_back(found->second);
  };
  add("memory");
  for (const Setting& setting : settings_) {
    if (setting.labelled) add(setting.key);
  }
  for (const char* key : {"concurrent", "beside", "sharing", "page_cache"}) {
    add(key);
  }
  return parameters;
}

uint64_t Point::scaled(uint64_t value) const {
  if (value == 0) return 0;
  return std::llround(std::clamp(static_cast<double>(value) * scale_, 1.0, 0x1p62));
}

void Point::refuse(const std::string& key, const std::string& problem) const {
  if (const Node* node = find(key)) node->refuse(problem);
  // A key that a table lacks is blamed on one that it has.
  const std::string table = key.substr(0, key.find('.')) + ".";
  for (const Setting& setting : settings_) {
    if (setting.key.starts_with(table)) setting.node->refuse(problem);
  }
  throw LineError(line_, problem);
}

void Point::refuse_value(const std::string& key, const std::string& allowed) const {
  refuse(key, fmt::format("{} must be {}, not {}", key, allowed, quote(find(key)->text)));
}

}  // namespace joinbench::workloads
