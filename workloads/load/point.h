// One point of a sweep: a single value for each setting, read by type.
//
// Reading a setting also notes how to label it. So a case is labelled with just the settings that
// it heeds, each in one spelling however the file wrote it.
#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "workloads/load/settings.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

template <typename T>
struct Bounds {
  T low;
  T high;
};

// The readers return nothing for a key that is not set, and throw LineError for a bad value.
class Point {
 public:
  // The first point. `line` is blamed for what is missing.
  Point(Settings settings, size_t line, double scale);

  // Of the whole sweep, or some larger number past `limit`.
  size_t count_points(size_t limit) const;
  // False after the last point.
  bool advance();

  // This point alone, with other settings laid over it, of which none is a list.
  Point with(const Settings& over) const;

  const Node* find(const std::string& key) const;
  bool is_swept(const std::string& key) const;

  std::optional<uint64_t> count(const std::string& key, Bounds<uint64_t> bounds);
  // Multiplied by the scale, but never down to zero.
  std::optional<uint64_t> scaled_count(const std::string& key, Bounds<uint64_t> bounds);
  std::optional<uint64_t> bytes(const std::string& key, Bounds<uint64_t> bounds);
  // A size or a number of pages, multiplied by the scale.
  std::optional<uint64_t> scaled_bytes(const std::string& key, Bounds<uint64_t> bounds,
                                       uint64_t page_bytes);
  std::optional<double> fraction(const std::string& key, Bounds<double> bounds);
  std::optional<bool> toggle(const std::string& key);
  std::optional<size_t> choice(const std::string& key, std::span<const std::string> names);

  // For any other type. `parse` takes the text and may throw UsageError.
  template <typename Parse>
  auto read(const std::string& key, Parse parse) -> std::optional<decltype(parse(std::string()))> {
    const Node* node = find(key);
    if (node == nullptr) return std::nullopt;
    const std::string& text = node->scalar();
    label({key, text});
    try {
      return parse(text);
    } catch (const io::UsageError& error) {
      node->refuse(error.what());
    }
  }

  void label(Parameter parameter) { labels_[parameter.key] = std::move(parameter); }
  void unlabel(const std::string& key) { labels_.erase(key); }
  // Memory, then the labelled settings in the order of the file, what makes a case a batch, and a
  // database's own allowance of the page cache.
  std::vector<Parameter> parameters() const;

  double scale() const { return scale_; }
  [[noreturn]] void refuse(const std::string& key, const std::string& problem) const;
  [[noreturn]] void refuse_value(const std::string& key, const std::string& allowed) const;

 private:
  uint64_t scaled(uint64_t value) const;

  Settings settings_;
  std::vector<size_t> chosen_;  // for each setting
  size_t line_;
  double scale_;
  std::map<std::string, Parameter> labels_;
};

}  // namespace joinbench::workloads
