#include "bench/summary/claim_figures.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include <nlohmann/json.hpp>

#include "bench/results/entry.h"
#include "io/units.h"

namespace joinbench::bench {
namespace {

std::optional<double> number_under(const nlohmann::ordered_json& object, const std::string& key) {
  if (!object.contains(key) || !object.at(key).is_number()) return std::nullopt;
  return object.at(key).get<double>();
}

// What a random page cost this join, in sequential ones. Its random requests share whatever it
// waited beyond the probe's time for as many sequential pages. The probe's random read will not do,
// since a drive's cache can hide the seeks of a small join. It needs one request for each page.
std::optional<double> random_page_cost(const Run& run, const Repetition& first) {
  const std::optional<double> probed_seconds =
      number_under(run.json->at("device_profile"), "sequential_read_seconds");
  const double random = first.random_requests.value_or(0);
  const double others = first.sequential_requests.value_or(0) + first.skip_requests.value_or(0);
  const double page_bytes = first.page_bytes.value_or(0);
  if (run.foreign_profile || probed_seconds <= 0 || !first.io_wait_seconds || random == 0 ||
      first.moved_bytes() != (random + others) * page_bytes) {
    return std::nullopt;
  }
  const double sequential_seconds =
      *probed_seconds + (page_bytes - io::kAlignment) / run.sequential_read_bytes_per_second;
  const double extra_pages = *first.io_wait_seconds / sequential_seconds - (random + others);
  return 1 + std::max(0.0, extra_pages) / random;
}

}  // namespace

double pages_of(const Case& a_case, workloads::Claim::Measure measure) {
  const Repetition& first = a_case.first();
  const double bytes = measure == workloads::Claim::Measure::kSpill
                           ? *first.spill_read_bytes + *first.spill_write_bytes
                           : first.moved_bytes();
  const double page_bytes = std::max<double>(first.page_bytes.value_or(0), io::kAlignment);
  return std::min(std::ceil(bytes / page_bytes), 0x1p63);
}

std::map<std::string, double> recorded_figures(const Case& a_case) {
  std::map<std::string, double> figures;
  if (a_case.repetitions.empty()) return figures;
  nlohmann::ordered_json entry = repetition_json(a_case.first());
  entry.update(case_json(a_case));
  const nlohmann::ordered_json details = entry.value("details", nlohmann::ordered_json::object());
  for (const nlohmann::ordered_json* object : {&std::as_const(entry), &details}) {
    for (const auto& [key, value] : object->items()) {
      if (value.is_number()) figures.emplace(key, value.get<double>());
    }
  }
  return figures;
}

std::optional<double> premise_figure(const Run& run, const Case& a_case, const std::string& name) {
  if (a_case.repetitions.empty()) return std::nullopt;
  if (name == "random_page_cost") return random_page_cost(run, a_case.first());
  const std::map<std::string, double> figures = recorded_figures(a_case);
  return figures.contains(name) ? std::optional(figures.at(name)) : std::nullopt;
}

}  // namespace joinbench::bench
