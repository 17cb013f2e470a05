#include "bench/run/repetition.h"

#include <cmath>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "bench/device/profile_json.h"
#include "bench/results/entry.h"
#include "bench/run/medium.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

void set(Json& json, const char* key, std::optional<double> value) {
  if (value && std::isfinite(*value)) json[key] = rounded(*value);
}

void add_requests(Json& json, const std::string& prefix, const io::PatternCounts& counts) {
  json[prefix + "sequential_requests"] = counts.sequential;
  json[prefix + "skip_requests"] = counts.skip;
  json[prefix + "random_requests"] = counts.random;
}

void add_traffic(Json& json, const io::Traffic& traffic) {
  json["read_bytes"] = traffic.read_bytes;
  json["write_bytes"] = traffic.write_bytes;
  json["spill_read_bytes"] = traffic.spill_read_bytes;
  json["spill_write_bytes"] = traffic.spill_write_bytes;
  if (traffic.all_placed()) add_requests(json, "", traffic.by_address);
  add_requests(json, "file_", traffic.by_file);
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

Json phase_json(const io::Phase& phase, uint64_t input_bytes) {
  const io::Traffic& traffic = phase.traffic;
  Json json;
  json["name"] = phase.name;
  set(json, "seconds", phase.seconds);
  set(json, "cpu_seconds", phase.cpu_seconds);
  set(json, "io_wait_seconds", traffic.wait_seconds);
  add_traffic(json, traffic);
  set(json, "mean_depth", traffic.request_seconds / phase.seconds);
  set(json, "write_amplification",
      static_cast<double>(traffic.write_bytes) / static_cast<double>(input_bytes));
  add_percentiles(json, "request_bytes", traffic.request_bytes, 1);
  add_percentiles(json, "seek_bytes", traffic.seek_bytes, 1);
  add_percentiles(json, "latency_seconds", traffic.latency_nanoseconds, 1e-9);
  return json;
}

Json trace_json(const std::vector<TracePoint>& points, bool is_batch) {
  Json json;
  std::string operations;
  std::string patterns;
  for (const TracePoint& point : points) {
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

void add_marks(Json& json, const Measurement& measured) {
  add_device_counters(json, measured.folders.front().device);
  if (const auto disturbed = measured.disturbed()) json["disturbed"] = *disturbed;
  if (const auto cache_served = measured.cache_served()) json["cache_served"] = *cache_served;
}

void add_witnesses(Json& json, const Measurement& measured) {
  if (measured.kernel) {
    json["kernel_read_bytes"] = measured.kernel->read_bytes;
    json["kernel_write_bytes"] = measured.kernel->write_bytes;
  }
  add_marks(json, measured);
  if (measured.folders.size() == 1) return;
  for (const FolderMeasurement& folder : measured.folders) {
    Json each;
    each["label"] = folder.target->label;
    add_traffic(each, folder.traffic);
    add_device_counters(each, folder.device);
    json["folders"].push_back(std::move(each));
  }
}

void add_time_split(Json& json, const TimeSplit& time, size_t threads) {
  set(json, "io_wait_seconds", time.wait_seconds);
  set(json, "stalled_seconds", time.stalled_seconds);
  if (threads > 1) set(json, "idle_seconds", time.idle_seconds);
  json["stalled"] = time.stalled();
}

void add_medium(Json& json, const Site& site, double scale, const StagedCase& staged,
                const Measurement& measured) {
  const DeviceWork work{.traffic = measured.folders.front().traffic,
                        .seconds = measured.timing.seconds,
                        .input_bytes = staged.input_bytes,
                        .started_cold = site.decoy_bytes > 0,
                        .zone_factor = staged.zone_factor};
  const double least_seconds = site.knows_medium() ? medium_seconds(work, site.profile.device) : 0;
  if (!measured.database) {
    json["bound"] =
        site.target.cached ? "processor" : bound_of(measured.time, least_seconds / work.seconds);
  }
  if (site.decoy_bytes > 0) json["decoy_bytes"] = site.decoy_bytes;
  if (!site.knows_medium()) return;
  set(json, "medium_seconds", least_seconds);
  if (const std::optional<double> growth = growth_to_avoid_cache(work, site.profile.device)) {
    json["cache_served"] = true;
    set(json, "scale_to_avoid_cache", *growth * scale);
  }
}

void add_report(Json& json, const workloads::Case& join, const joins::JoinReport& report) {
  if (report.algorithm != join.algorithm->name) json["chosen_algorithm"] = report.algorithm;
  set(json, "first_row_seconds", report.first_row_seconds);
  for (const auto& [key, value] : report.counters) {
    if (std::isfinite(value)) json["details"][key] = rounded(value);
  }
  for (const auto& [key, text] : report.notes) {
    json["details"][key] = text;
  }
}

void add_batch(Json& json, const workloads::Case& a_case, const StagedCase& staged,
               const Measurement& measured, bool with_joins) {
  for (const JoinOutcome& outcome : measured.joins) {
    json["finish_seconds"].push_back(rounded(outcome.finish_seconds));
  }
  if (!with_joins) return;
  const std::vector<const workloads::Case*> all = a_case.all_joins();
  for (size_t slot = 0; slot < staged.slots.size(); ++slot) {
    for (const size_t join : staged.slots[slot].joins) {
      const JoinOutcome& outcome = measured.joins[join];
      Json& each = json["joins"][join];
      each["algorithm"] = all[join]->algorithm->name;
      each["slot"] = slot;
      each["memory_bytes"] = staged.slots[slot].resources.memory_bytes;
      each["threads"] = staged.slots[slot].resources.threads;
      each["rows_out"] = outcome.answer.rows;
      set(each, "start_seconds", outcome.start_seconds);
      if (staged.prediction) {
        set(each, "predicted_finish_seconds", staged.prediction->finish_seconds[join]);
      }
      add_report(each, *all[join], outcome.report);
    }
  }
}

void add_answer(Json& json, const StagedCase& staged, const Measurement& measured) {
  joins::Answer total;
  for (const JoinOutcome& outcome : measured.joins) {
    total.rows += outcome.answer.rows;
    total.checksum += outcome.answer.checksum;
  }
  json["rows_out"] = total.rows;
  json["checksum"] = fmt::format("{:016x}", total.checksum);
  json["verified"] = !measured.wrong_answer(staged.expected);
}

void add_model(Json& json, const StagedCase& staged, const io::Traffic& total) {
  const uint32_t page_bytes = staged.queries.front().spec.left.info.layout.page_bytes;
  json["input_bytes"] = staged.input_bytes;
  json["page_bytes"] = page_bytes;
  json["counted_pages"] = io::divide_up(total.read_bytes + total.write_bytes, page_bytes);
  set(json, "paper_pages", staged.paper_pages);
  if (staged.prediction) set(json, "predicted_seconds", staged.prediction->total.seconds);
  set(json, "index_build_seconds", staged.index_build_seconds);
}

void add_database(Json& json, const DatabaseReport& report, bool with_plan) {
  if (!report.version.empty()) json["database_version"] = report.version;
  json["database_way"] = report.way;
  if (const std::optional<TreeUsage>& usage = report.usage) {
    json["cpu_time"] = rounded(usage->cpu_seconds);
    json["read_bytes"] = usage->asked_read_bytes;
    json["kernel_read_bytes"] = usage->read_bytes;
    // The query changes no table, so all that the engine writes is spill.
    for (const char* key : {"write_bytes", "spill_write_bytes", "kernel_write_bytes"}) {
      json[key] = usage->write_bytes;
    }
  }
  if (report.peak_rss_bytes > 0) json["peak_rss_bytes"] = report.peak_rss_bytes;
  if (const auto& allowance = report.page_cache) {
    json["page_cache_bytes"] = allowance->bytes;
    json["page_cache_peak_bytes"] = allowance->peak_bytes;
    json["write_throttle_seconds"] = rounded(allowance->paused_seconds);
  }
  if (!with_plan) return;
  json["settings"] = Json::object();
  for (const auto& [name, value] : report.settings) {
    json["settings"][name] = value;
  }
  json["query"] = report.query;
  json["plan"] = report.plan;
}

// Only what can be seen from outside.
Json database_json(const Site& site, double scale, const StagedCase& staged,
                   const Measurement& measured, bool with_plan) {
  const joins::Answer& answer = measured.joins.front().answer;
  const std::optional<io::DeviceCounters>& device = measured.folders.front().device;
  Json json;
  json["real_time"] = rounded(measured.timing.seconds);
  json["rows_out"] = answer.rows;
  json["sql_checksum"] = fmt::format("{:016x}", answer.checksum);
  json["verified"] = !measured.wrong_answer(staged.expected);
  json["input_bytes"] = staged.input_bytes;
  set(json, "index_build_seconds", staged.index_build_seconds);
  set(json, "harness_cpu_seconds", measured.timing.cpu_seconds);
  add_marks(json, measured);
  json["stalled"] = measured.time.stalled();
  if (device && measured.device_requests > 0U) {
    json["device_mean_request_bytes"] =
        (device->read_bytes + device->write_bytes) / *measured.device_requests;
  }
  if (measured.database->usage) add_medium(json, site, scale, staged, measured);
  add_database(json, *measured.database, with_plan);
  return json;
}

}  // namespace

Case describe_case(const workloads::Case& spec) {
  Case a_case{.name = spec.name,
              .experiment = spec.experiment,
              .algorithm = spec.algorithm->name,
              .parameters = spec.parameters,
              .kind = std::string(joins::name_of(spec.kind)),
              .memory_bytes = spec.memory_bytes,
              .threads = spec.threads,
              .adapts = spec.repetitions_are_auto,
              .threads_are_auto = spec.threads_are_auto};
  if (spec.database) a_case.database = spec.database->engine;
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    const std::string value = option.get(spec.options);
    if (value != option.get(joins::Options())) a_case.options.emplace_back(option.name, value);
  }
  return a_case;
}

Repetition make_repetition(const Site& site, double scale, const workloads::Case& a_case,
                           const StagedCase& staged, const Measurement& measured,
                           bool with_phases) {
  if (measured.database) {
    return repetition_from(database_json(site, scale, staged, measured, with_phases));
  }
  const io::Traffic& total = measured.account.total;
  Json json;
  json["real_time"] = rounded(measured.timing.seconds);
  json["cpu_time"] = rounded(measured.timing.cpu_seconds);
  add_answer(json, staged, measured);
  add_traffic(json, total);
  add_witnesses(json, measured);
  add_time_split(json, measured.time, measured.threads);
  add_medium(json, site, scale, staged, measured);
  if (a_case.times_housekeeping) json["housekeeping_timed"] = true;
  if (measured.engine.name != "sync") {
    json["registered_io_bytes"] = measured.engine.registered_io_bytes;
  }
  json["peak_memory_bytes"] = measured.peak_memory_bytes;
  if (a_case.options.buffering == joins::BufferPolicy::kTextbook) {
    json["textbook_extra_bytes"] =
        io::minus_or_zero(measured.peak_memory_bytes, a_case.memory_bytes);
  }
  add_model(json, staged, total);
  if (a_case.engine) json["engine"] = measured.engine.name;
  if (a_case.queue_depth) json["queue_depth"] = *a_case.queue_depth;
  if (measured.joins.size() == 1) add_report(json, a_case, measured.joins.front().report);
  if (a_case.sharing) add_batch(json, a_case, staged, measured, with_phases);
  if (with_phases) {
    for (const io::Phase& phase : measured.account.phases) {
      json["phases"].push_back(phase_json(phase, staged.input_bytes));
    }
  }
  if (!measured.trace.empty())
    json["trace"] = trace_json(measured.trace, a_case.sharing.has_value());
  return repetition_from(std::move(json));
}

}  // namespace joinbench::bench
