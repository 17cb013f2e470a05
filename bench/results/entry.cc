#include "bench/results/entry.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <nlohmann/json.hpp>

#include "bench/results/json_file.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

// Calls `visit` with each key and its member. A new one is added here and in results/schema.json.
template <typename AnyRepetition, typename Visit>
void visit_keys(AnyRepetition& each, Visit visit) {
  visit("group", each.group);
  visit("round", each.round);
  visit("real_time", each.seconds);
  visit("cpu_time", each.cpu_seconds);
  visit("finish_seconds", each.finish_seconds);
  visit("rows_out", each.rows_out);
  visit("checksum", each.checksum);
  visit("verified", each.verified);
  visit("read_bytes", each.read_bytes);
  visit("write_bytes", each.write_bytes);
  visit("spill_read_bytes", each.spill_read_bytes);
  visit("spill_write_bytes", each.spill_write_bytes);
  visit("sequential_requests", each.sequential_requests);
  visit("skip_requests", each.skip_requests);
  visit("random_requests", each.random_requests);
  visit("file_sequential_requests", each.file_sequential_requests);
  visit("file_skip_requests", each.file_skip_requests);
  visit("file_random_requests", each.file_random_requests);
  visit("disturbed", each.disturbed);
  visit("cache_served", each.cache_served);
  visit("stalled", each.stalled);
  visit("io_wait_seconds", each.io_wait_seconds);
  visit("bound", each.bound);
  visit("medium_seconds", each.medium_seconds);
  visit("scale_to_avoid_cache", each.scale_to_avoid_cache);
  visit("input_bytes", each.input_bytes);
  visit("page_bytes", each.page_bytes);
  visit("peak_memory_bytes", each.peak_memory_bytes);
  visit("peak_rss_bytes", each.peak_rss_bytes);
  visit("temp_peak_bytes", each.temp_peak_bytes);
  visit("least_memory_bytes", each.least_memory_bytes);
  visit("threads_used", each.threads_used);
  visit("predicted_seconds", each.predicted_seconds);
  visit("chosen_algorithm", each.chosen_algorithm);
  visit("chosen_plan", each.chosen_plan);
  visit("database_version", each.database_version);
  visit("device_state", each.device_state);
  visit("readings_before", each.readings_before);
  visit("written_before_bytes", each.written_before_bytes);
  visit("filesystem_used_share", each.filesystem_used_share);
  visit("device_celsius", each.device_celsius);
}

template <typename AnyCase, typename Visit>
void visit_case_keys(AnyCase& a_case, Visit visit) {
  visit("experiment", a_case.experiment);
  visit("algorithm", a_case.algorithm);
  visit("kind", a_case.kind);
  visit("database", a_case.database);
  visit("memory_bytes", a_case.memory_bytes);
  visit("threads", a_case.threads);
}

template <typename AnySoaking, typename Visit>
void visit_soaking_keys(AnySoaking& soaking, Visit visit) {
  visit("limit_bytes", soaking.limit_bytes);
  visit("written_bytes", soaking.written_bytes);
  visit("first_bytes_per_second", soaking.first_bytes_per_second);
  visit("lasting_bytes_per_second", soaking.lasting_bytes_per_second);
  visit("burst_bytes", soaking.burst_bytes);
}

constexpr auto kReadingKeys = std::to_array<std::pair<const char*, double Reading::*>>(
    {{"seconds", &Reading::seconds},
     {"written_bytes", &Reading::written_bytes},
     {"write_bytes_per_second", &Reading::write_bytes_per_second},
     {"read_bytes_per_second", &Reading::read_bytes_per_second},
     {"gauge_bytes", &Reading::gauge_bytes}});

std::optional<DeviceState> state_from(const Json& name) {
  using enum DeviceState;
  for (const DeviceState state : {kSteady, kBurst, kMixed, kSustained}) {
    if (name == state_name(state)) return state;
  }
  return std::nullopt;
}

// What Google Benchmark's tools need, and what the case holds.
constexpr std::array kKeysOfNoRepetition = {
    "name",    "run_name",   "run_type",  "repetition_index", "iterations",
    "options", "parameters", "time_unit", "more_repetitions", "tuned_settings"};

struct Writer {
  Json& json;

  void operator()(const char* key, double value) const { json[key] = rounded(value); }
  void operator()(const char* key, DeviceState state) const { json[key] = state_name(state); }
  void operator()(const char* key, bool value) const { json[key] = value; }
  void operator()(const char* key, const std::string& text) const {
    if (!text.empty()) json[key] = text;
  }
  void operator()(const char* key, const std::vector<double>& values) const {
    if (!values.empty()) json[key] = workloads::mapped(values, rounded);
  }
  template <typename Value>
  void operator()(const char* key, const std::optional<Value>& value) const {
    if (value) (*this)(key, *value);
  }
};

struct Reader {
  const Json& json;

  void operator()(const char* key, std::optional<DeviceState>& state) const {
    if (json.contains(key)) state = state_from(json.at(key));
  }
  template <typename Value>
  void operator()(const char* key, Value& value) const {
    if (const auto found = json.find(key); found != json.end()) found->get_to(value);
  }
  template <typename Value>
  void operator()(const char* key, std::optional<Value>& value) const {
    if (const auto found = json.find(key); found != json.end()) value = found->get<Value>();
  }
};

// Only the times and the marks, as lists.
Json folded_json(std::span<const Repetition> repetitions) {
  Json json;
  std::optional<double> scale;
  for (const Repetition& repetition : repetitions) {
    const Json round = rounded(repetition.round.value_or(0));
    json["rounds"].push_back(round);
    json["seconds"].push_back(rounded(repetition.seconds));
    json["cpu_seconds"].push_back(rounded(repetition.cpu_seconds.value_or(0)));
    if (!repetition.finish_seconds.empty()) {
      json["finish_seconds"].push_back(repetition.finish_seconds);
    }
    json["device_states"].push_back(repetition.device_state ? Json(state_name(repetition.state()))
                                                            : Json());
    json["readings_before"].push_back(
        repetition.readings_before ? rounded(*repetition.readings_before) : Json());
    if (repetition.disturbed == true) json["disturbed_rounds"].push_back(round);
    if (repetition.cache_served == true) json["cache_served"] = true;
    if (repetition.stalled == true) json["stalled_rounds"].push_back(round);
    scale = std::max(scale, repetition.scale_to_avoid_cache);
  }
  if (scale) json["scale_to_avoid_cache"] = *scale;
  return json;
}

// Null unless the list goes with the times.
Json item(const Json& lists, const char* key, size_t index) {
  const auto list = lists.find(key);
  return list != lists.end() && list->size() == lists.at("seconds").size() ? (*list)[index]
                                                                           : Json();
}

std::optional<double> number_in(const Json& value) {
  return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

bool lists_round(const Json& lists, const char* key, std::optional<double> round) {
  const auto list = lists.find(key);
  return list != lists.end() && round && std::count(list->begin(), list->end(), *round) > 0;
}

}  // namespace

Json experiment_json(const workloads::Experiment& experiment) {
  Json json = {{"name", experiment.name}};
  Writer{json}("title", experiment.title);
  Writer{json}("claim", experiment.claim);
  if (const auto& figure = experiment.figure) {
    json["figure"] = {{"x", figure->x}, {"y", figure->y}};
    Writer{json["figure"]}("y_parameter", figure->y_parameter);
  }
  return json;
}

Json parameters_json(std::span<const workloads::Parameter> parameters) {
  Json json = Json::object();
  for (const workloads::Parameter& parameter : parameters) {
    json[parameter.key]["text"] = parameter.text;
    Writer{json[parameter.key]}("value", parameter.value);
  }
  return json;
}

Json case_json(const Case& a_case) {
  Json json;
  visit_case_keys(a_case, Writer{json});
  json["parameters"] = parameters_json(a_case.parameters);
  for (const auto& [name, value] : a_case.options) {
    json["options"][name] = value;
  }
  for (const TunedSetting& setting : a_case.tuned_settings) {
    json["tuned_settings"][setting.name] = {{"text", setting.text},
                                            {"default", setting.default_value},
                                            {"is_default", setting.is_default}};
  }
  return json;
}

Case case_from(const Json& entry) {
  Case a_case{.name = entry.at("name")};
  visit_case_keys(a_case, Reader{entry});
  for (const auto& [key, written] : entry.at("parameters").items()) {
    a_case.parameters.push_back({key, written.at("text"), {}});
    Reader{written}("value", a_case.parameters.back().value);
  }
  const Json tuned = entry.value("tuned_settings", Json::object());
  for (const auto& [name, setting] : tuned.items()) {
    a_case.tuned_settings.push_back(
        {name, setting.at("text"), setting.at("default"), setting.at("is_default")});
  }
  if (!entry.contains("options")) return a_case;
  for (const auto& [name, value] : entry.at("options").items()) {
    a_case.options.emplace_back(name, value.is_string() ? value.get<std::string>() : value.dump());
  }
  return a_case;
}

Json repetition_json(const Repetition& repetition) {
  Json json;
  visit_keys(repetition, Writer{json});
  if (!repetition.other_keys.empty()) json.update(Json::parse(repetition.other_keys));
  return json;
}

// `other_keys` is spliced in unparsed, since a run saves all its entries every few seconds.
std::string entry_text(const Case& a_case, size_t index, const Repetition& repetition,
                       std::span<const Repetition> folded) {
  Json json;
  json["name"] = a_case.name;
  json["run_name"] = a_case.name;
  json["run_type"] = "iteration";
  json["repetition_index"] = index;
  json["iterations"] = 1;
  json["time_unit"] = "s";
  json.update(case_json(a_case));
  visit_keys(repetition, Writer{json});
  if (!folded.empty()) json["more_repetitions"] = folded_json(folded);
  std::string text = json_text(json);
  if (repetition.other_keys.empty()) return text;
  text.back() = ',';
  return text.append(repetition.other_keys, 1);
}

Repetition repetition_from(Json entry) {
  static const std::map<std::string, double> kUnits = {
      {"s", 1}, {"ms", 1e-3}, {"us", 1e-6}, {"ns", 1e-9}};
  Repetition repetition;
  visit_keys(repetition, Reader{entry});
  const double unit_seconds = kUnits.at(entry.value("time_unit", "s"));
  repetition.seconds *= unit_seconds;
  if (repetition.cpu_seconds) *repetition.cpu_seconds *= unit_seconds;

  static const std::set<std::string> kKnown = [] {
    std::set<std::string> keys(kKeysOfNoRepetition.begin(), kKeysOfNoRepetition.end());
    const auto add = [&](const char* key, const auto& /*member*/) { keys.insert(key); };
    const Repetition any_repetition;
    const Case any_case;
    visit_keys(any_repetition, add);
    visit_case_keys(any_case, add);
    return keys;
  }();
  Json others = Json::object();
  for (const auto& [key, value] : entry.items()) {
    if (!kKnown.contains(key)) others[key] = std::move(value);
  }
  if (!others.empty()) repetition.other_keys = json_text(others);
  return repetition;
}

Repetition time_out_from(const Json& entry) {
  Json known;
  for (const char* key : {"group", "round", "real_time", "device_state", "readings_before",
                          "written_before_bytes", "filesystem_used_share", "device_celsius"}) {
    if (entry.contains(key)) known[key] = entry.at(key);
  }
  Repetition repetition{.has_ended = false};
  visit_keys(repetition, Reader{known});
  return repetition;
}

// A cache that served one is held against all, which is how they will be folded again.
std::vector<Repetition> unfold(const Json& lists, const Repetition& last) {
  Repetition each{.group = last.group, .cache_served = false, .is_folded = true};
  Reader{lists}("cache_served", each.cache_served);
  Reader{lists}("scale_to_avoid_cache", each.scale_to_avoid_cache);
  std::vector<Repetition> repetitions;
  for (size_t i = 0; i < lists.at("seconds").size(); ++i) {
    each.seconds = item(lists, "seconds", i);
    each.cpu_seconds = number_in(item(lists, "cpu_seconds", i));
    const Json finishes = item(lists, "finish_seconds", i);
    if (finishes.is_array()) finishes.get_to(each.finish_seconds);
    each.round = number_in(item(lists, "rounds", i));
    each.device_state = state_from(item(lists, "device_states", i));
    each.readings_before = number_in(item(lists, "readings_before", i));
    each.disturbed = lists_round(lists, "disturbed_rounds", each.round);
    each.stalled = lists_round(lists, "stalled_rounds", each.round);
    repetitions.push_back(each);
  }
  return repetitions;
}

Json readings_json(std::span<const Reading> readings) {
  Json json = Json::array();
  for (const Reading& reading : readings) {
    Json& each = json.emplace_back();
    for (const auto& [key, figure] : kReadingKeys) {
      each[key] = rounded(reading.*figure);
    }
    if (reading.gauge_bytes == 0) each.erase("gauge_bytes");
    if (reading.read_bytes_per_second == 0) each.erase("read_bytes_per_second");
  }
  return json;
}

std::vector<Reading> readings_from(const Json& json) {
  std::vector<Reading> readings;
  for (const Json& each : json) {
    Reading& reading = readings.emplace_back();
    for (const auto& [key, figure] : kReadingKeys) {
      reading.*figure = each.value(key, 0.0);
    }
  }
  return readings;
}

Json soaking_json(const Soaking& soaking) {
  Json json;
  visit_soaking_keys(soaking, Writer{json});
  return json;
}

Soaking soaking_from(const Json& json) {
  Soaking soaking;
  visit_soaking_keys(soaking, Reader{json});
  return soaking;
}

}  // namespace joinbench::bench
