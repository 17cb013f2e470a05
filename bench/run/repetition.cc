// What code looks at goes to a member of Repetition, and the rest to its `other_keys`.
#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/device/profile_json.h"
#include "bench/results/entry.h"
#include "bench/run/medium.h"
#include "bench/run/record.h"

namespace joinbench::bench {
namespace {

void set(Json& json, const char* key, std::optional<double> value) {
  if (value && std::isfinite(*value)) json[key] = rounded(*value);
}

// As the file will have it, so that `run` and `compare` come to the same verdicts.
double as_saved(double value) { return rounded(value); }

void set_traffic(Repetition& each, const io::Traffic& traffic, bool knows_requests) {
  each.read_bytes = traffic.read_bytes;
  each.write_bytes = traffic.write_bytes;
  each.spill_read_bytes = traffic.spill_read_bytes;
  each.spill_write_bytes = traffic.spill_write_bytes;
  if (!knows_requests) return;
  each.file_sequential_requests = traffic.by_file.sequential;
  each.file_skip_requests = traffic.by_file.skip;
  each.file_random_requests = traffic.by_file.random;
  if (!traffic.all_placed()) return;
  each.sequential_requests = traffic.by_address.sequential;
  each.skip_requests = traffic.by_address.skip;
  each.random_requests = traffic.by_address.random;
}

// A phase and a folder have the keys that their whole join has.
void add_traffic(Json& json, const io::Traffic& traffic, bool knows_requests) {
  Repetition part;
  set_traffic(part, traffic, knows_requests);
  json.update(repetition_json(part));
  json.erase("real_time");
}

void add_device_counters(Json& json, const std::optional<io::DeviceCounters>& counters) {
  if (!counters) return;
  json["device_read_bytes"] = counters->read_bytes;
  json["device_write_bytes"] = counters->write_bytes;
  set(json, "device_busy_seconds", counters->busy_seconds);
}

void add_percentiles(Json& json, const char* key, const io::Histogram& values, double unit) {
  if (const auto percentiles = percentiles_of(values, unit)) {
    json[key] = percentiles_json(*percentiles);
  }
}

Json phase_json(const io::Phase& phase, uint64_t input_bytes, bool knows_requests) {
  const io::Traffic& traffic = phase.traffic;
  Json json;
  json["name"] = phase.name;
  set(json, "seconds", phase.seconds);
  set(json, "cpu_seconds", phase.cpu_seconds);
  set(json, "io_wait_seconds", traffic.wait_seconds);
  add_traffic(json, traffic, knows_requests);
  set(json, "write_amplification",
      static_cast<double>(traffic.write_bytes) / static_cast<double>(input_bytes));
  if (!knows_requests) return json;
  set(json, "mean_depth", traffic.request_seconds / phase.seconds);
  add_percentiles(json, "request_bytes", traffic.request_bytes, 1);
  add_percentiles(json, "seek_bytes", traffic.seek_bytes, 1);
  add_percentiles(json, "latency_seconds", traffic.latency_nanoseconds, 1e-9);
  return json;
}

Json trace_json(const std::vector<SampledRequest>& points, bool is_batch) {
  Json json;
  std::string operations;
  std::string patterns;
  for (const SampledRequest& point : points) {
    json["seconds"].push_back(rounded(std::round(point.seconds * 1e5) / 1e5));
    json["address_mib"].push_back(std::round(static_cast<double>(point.address) / io::kMiB * 100) /
                                  100);
    if (is_batch) json["join"].push_back(point.join);
    operations += point.op == io::Op::kRead ? 'r' : 'w';
    patterns += "skr"[static_cast<size_t>(point.pattern)];
  }
  json["operation"] = operations;
  json["pattern"] = patterns;
  return json;
}

void hold_against_medium(Repetition& each, const Measurement& measured, const CaseFixture& fixture,
                         const Testbed& testbed, double scale) {
  const std::optional<io::Traffic> traffic = measured.device_traffic();
  if (!traffic) return;
  const DeviceWork work{.traffic = *traffic,
                        .seconds = measured.timing.seconds,
                        .input_bytes = fixture.input_bytes,
                        .started_cold = testbed.decoy_bytes > 0,
                        .zone_factor = fixture.zone_factor};
  each.medium_seconds = as_saved(medium_seconds(work, testbed.profile.device));
  if (const std::optional<double> growth = growth_to_avoid_cache(work, testbed.profile.device)) {
    each.cache_served = true;
    each.scale_to_avoid_cache = as_saved(*growth * scale);
  }
}

void add_report(Json& json, const joins::JoinReport& report) {
  set(json, "first_row_seconds", report.first_row_seconds);
  for (const auto& [key, value] : report.counters) {
    if (std::isfinite(value)) json["details"][key] = rounded(value);
  }
  for (const auto& [key, text] : report.notes) {
    json["details"][key] = text;
  }
}

void add_batch(Json& json, const workloads::Case& a_case, const CaseFixture& fixture,
               const Measurement& measured) {
  const std::vector<const workloads::Case*> all = a_case.all_joins();
  for (size_t slot = 0; slot < fixture.slots.size(); ++slot) {
    for (const size_t join : fixture.slots[slot].joins) {
      const JoinOutcome& outcome = measured.joins[join];
      Json& each = json["joins"][join];
      each["algorithm"] = all[join]->algorithm->name;
      each["slot"] = slot;
      each["memory_bytes"] = fixture.slots[slot].resources.memory_bytes;
      each["threads"] = fixture.slots[slot].resources.threads;
      each["rows_out"] = outcome.answer.rows;
      set(each, "start_seconds", outcome.start_seconds);
      if (fixture.prediction && !measured.has_cached_spill) {
        set(each, "predicted_finish_seconds", fixture.prediction->finish_seconds[join]);
      }
      if (outcome.report.algorithm != all[join]->algorithm->name) {
        each["chosen_algorithm"] = outcome.report.algorithm;
      }
      add_report(each, outcome.report);
    }
  }
}

void add_costs(Json& json, const Measurement& measured, const workloads::Case& a_case) {
  if (measured.kernel) {
    json["kernel_read_bytes"] = measured.kernel->read_bytes;
    json["kernel_write_bytes"] = measured.kernel->write_bytes;
  }
  set(json, "stalled_seconds", measured.time.stalled_seconds);
  if (measured.threads > 1) set(json, "idle_seconds", measured.time.idle_seconds);
  if (a_case.times_housekeeping) json["housekeeping_timed"] = true;
  if (measured.engine.name != "sync") {
    json["registered_io_bytes"] = measured.engine.registered_io_bytes;
  }
  if (a_case.options.buffering == joins::BufferPolicy::kTextbook) {
    json["textbook_extra_bytes"] =
        io::minus_or_zero(measured.peak_memory_bytes, a_case.memory_bytes);
  }
  if (a_case.engine) json["engine"] = measured.engine.name;
  if (a_case.queue_depth) json["queue_depth"] = *a_case.queue_depth;
  if (measured.folders.size() == 1) return;
  for (const FolderMeasurement& folder : measured.folders) {
    Json& each = json["folders"].emplace_back();
    each["label"] = folder.target->label;
    add_traffic(each, folder.traffic, /*knows_requests=*/true);
    add_device_counters(each, folder.device);
  }
}

// Of work that goes through the page cache. `allowance` is absent if it had no limit.
void add_page_cache(Json& json, const Measurement& measured,
                    const std::optional<CacheAllowance>& allowance) {
  const std::optional<io::DeviceCounters>& device = measured.folders.front().device;
  if (device && device->requests > 0) {
    json["device_mean_request_bytes"] =
        (device->read_bytes + device->write_bytes) / device->requests;
  }
  if (!allowance) return;
  json["page_cache_bytes"] = allowance->bytes;
  json["page_cache_peak_bytes"] = allowance->peak_bytes;
  set(json, "write_throttle_seconds", allowance->throttled_seconds);
}

void add_cached_spill(Repetition& each, Json& json, const Measurement& measured) {
  const std::optional<CacheAllowance>& allowance = measured.spill_allowance;
  add_page_cache(json, measured, allowance);
  if (!allowance) return;
  set(json, "harness_cpu_seconds", allowance->survey_cpu_seconds);
  each.cpu_seconds =
      as_saved(std::max(0.0, measured.timing.cpu_seconds - allowance->survey_cpu_seconds));
}

void add_own_joins(Repetition& each, Json& json, const Measurement& measured,
                   const workloads::Case& a_case, const CaseFixture& fixture, bool is_first) {
  const io::Traffic& total = measured.account.total;
  const uint32_t page_bytes = fixture.queries.front().spec.left.info.layout.page_bytes;
  // Through the page cache, the kernel makes requests of its own, which the model does not know.
  const bool knows_requests = !measured.has_cached_spill;
  set_traffic(each, total, knows_requests);
  each.cpu_seconds = as_saved(measured.timing.cpu_seconds);
  each.io_wait_seconds = as_saved(measured.time.wait_seconds);
  each.peak_memory_bytes = measured.peak_memory_bytes;
  each.page_bytes = page_bytes;
  each.bound = measured.folders.front().target->cached
                   ? "processor"
                   : bound_of(measured.time, each.medium_seconds.value_or(0) / each.seconds);
  if (measured.has_cached_spill) add_cached_spill(each, json, measured);
  if (fixture.prediction && knows_requests)
    each.predicted_seconds = as_saved(fixture.prediction->total.seconds);
  json["counted_pages"] = io::divide_up(total.read_bytes + total.write_bytes, page_bytes);
  set(json, "paper_pages", fixture.paper_pages);
  add_costs(json, measured, a_case);
  if (measured.joins.size() == 1) {
    const joins::JoinReport& report = measured.joins.front().report;
    if (report.algorithm != a_case.algorithm->name) each.chosen_algorithm = report.algorithm;
    add_report(json, report);
  }
  for (const JoinOutcome& outcome : measured.joins) {
    if (a_case.sharing) each.finish_seconds.push_back(as_saved(outcome.finish_seconds));
  }
  if (!is_first) return;
  if (a_case.sharing) add_batch(json, a_case, fixture, measured);
  for (const io::Phase& phase : measured.account.phases) {
    json["phases"].push_back(phase_json(phase, fixture.input_bytes, knows_requests));
  }
  if (measured.trace.empty()) return;
  json["trace"] = trace_json(measured.trace, a_case.sharing.has_value());
}

// Only what can be seen from outside.
void add_database(Repetition& each, Json& json, const Measurement& measured, bool is_first) {
  const DatabaseReport& report = *measured.database;
  each.database_version = report.version;
  each.chosen_plan = report.chosen_plan;
  each.threads_used = report.threads;
  json["database_way"] = report.way;
  set(json, "harness_cpu_seconds", measured.timing.cpu_seconds);
  add_page_cache(json, measured, report.page_cache);
  if (const std::optional<TreeUsage>& usage = report.usage) {
    each.cpu_seconds = as_saved(usage->cpu_seconds);
    each.read_bytes = usage->asked_read_bytes;
    // The query changes no table, so all that the engine writes is spill.
    each.write_bytes = each.spill_write_bytes = usage->write_bytes;
    json["kernel_read_bytes"] = usage->read_bytes;
    json["kernel_write_bytes"] = usage->write_bytes;
  }
  if (!is_first) return;
  json["settings"] = Json::object();
  for (const auto& [name, value] : report.settings) {
    json["settings"][name] = value;
  }
  json["query"] = report.query;
  json["plan"] = report.plan;
}

}  // namespace

Repetition make_repetition(Repetition conditions, const Measurement& measured,
                           const workloads::Case& a_case, const CaseFixture& fixture,
                           const Testbed& testbed, double scale, bool is_first) {
  joins::Answer total;
  for (const JoinOutcome& outcome : measured.joins) {
    total.rows += outcome.answer.rows;
    total.checksum += outcome.answer.checksum;
  }
  const std::string checksum = fmt::format("{:016x}", total.checksum);

  Repetition each = std::move(conditions);
  each.seconds = as_saved(measured.timing.seconds);
  each.rows_out = total.rows;
  each.verified = !measured.wrong_answer(fixture.expected);
  each.input_bytes = fixture.input_bytes;
  each.temp_peak_bytes = measured.temp_peak_bytes;
  // Elsewhere ours would say only that the budget was set aside beforehand.
  const bool is_sized = measured.database || a_case.times_housekeeping || a_case.seeks_least_memory;
  if (is_sized && measured.peak_rss_bytes > 0) each.peak_rss_bytes = measured.peak_rss_bytes;
  if (a_case.seeks_least_memory) {
    each.least_memory_bytes = a_case.memory_bytes;
    each.threads_used = a_case.threads;
  }
  each.disturbed = measured.disturbed();
  each.cache_served = measured.cache_served();
  each.stalled = measured.time.stalled();
  if (testbed.knows_medium()) hold_against_medium(each, measured, fixture, testbed, scale);

  Json others;
  add_device_counters(others, measured.folders.front().device);
  if (testbed.decoy_bytes > 0) others["decoy_bytes"] = testbed.decoy_bytes;
  set(others, "index_build_seconds", fixture.index_build_seconds);
  if (measured.database) {
    others["sql_checksum"] = checksum;
    add_database(each, others, measured, is_first);
  } else {
    each.checksum = checksum;
    add_own_joins(each, others, measured, a_case, fixture, is_first);
  }
  each.other_keys = json_text(others);
  return each;
}

}  // namespace joinbench::bench
