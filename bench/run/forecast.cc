#include "bench/run/forecast.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/device/decoy.h"
#include "bench/output/format.h"
#include "bench/run/databases.h"
#include "bench/run/medium.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "workloads/describe.h"

namespace joinbench::bench {
namespace {

// The model is trusted to a factor of two when it costs a case its chance.
constexpr double kHopelessFactor = 2;
constexpr size_t kMostTraces = 60;

// Staging takes the group's largest budget, but is slow in less than this, which the program's
// allowance beyond the budget covers.
constexpr size_t kLeastStagingBytes = 4 * io::kMiB;

// Rough figures for the work between joins, used for forecasts and nothing else: committing the
// journal and seeing the device quiet, having the kernel clear and pin a fresh budget, and deleting
// files on a filesystem that discards their blocks.
constexpr double kSecondsBetweenJoins = 0.03;
constexpr double kRequestsBetweenJoins = 10;
constexpr double kPrefaultedBytesPerSecond = 4e9;
constexpr double kFreedBytesPerSecond = 4e9;

// The decoy is this much larger than the cache, whose size the probe finds only roughly.
constexpr double kDecoyFactor = 1.25;
// For each join. It lets a hard disk's largest cache be emptied even over USB 2.
constexpr double kMostDecoySeconds = 20;

double decoy_seconds(const Plan& plan) {
  return Decoy::read_seconds(plan.site.decoy_bytes, plan.site.profile.device);
}

double seconds_before(const workloads::Case& a_case, const Plan& plan) {
  return kSecondsBetweenJoins +
         kRequestsBetweenJoins * plan.site.profile.device.random_read_seconds +
         static_cast<double>(a_case.memory_bytes) / kPrefaultedBytesPerSecond + decoy_seconds(plan);
}

// Scanning the largest tables again and again can pass what 64 bits hold.
uint64_t saturated_bytes(double bytes) { return static_cast<uint64_t>(std::min(bytes, 0x1p63)); }

// An index holds a key, a row's address and any included bytes, and is sorted on the way.
struct IndexWork {
  uint64_t bytes = 0;
  uint64_t entries = 0;
  uint64_t scanned_bytes = 0;

  void add(const joins::Input& input) {
    const uint64_t entry_bytes = input.info.layout.fixed() ? 16 : 48;
    const uint64_t indexes = 1 + (input.index_predicate_columns ? input.predicate.terms.size() : 0);
    bytes += input.info.rows * (indexes * entry_bytes + input.included_bytes);
    entries += indexes * input.info.rows;
    scanned_bytes += indexes * input.info.bytes();
  }
};

IndexWork index_work(const workloads::Case& a_case) {
  IndexWork work;
  for (const CaseJoin& step : joins_of(a_case, workloads::estimate_query(a_case))) {
    if (step.indexer().indexes != joins::Indexes::kNone) work.add(step.spec.right);
    if (step.indexer().indexes == joins::Indexes::kBoth) work.add(step.spec.left);
  }
  return work;
}

// The entries are sorted into runs, merged into leaves, and read again to make the level above.
// One thread does that with little overlap, and with a jump for about each MiB that it merges.
double index_seconds(const IndexWork& work, const Profile& profile) {
  constexpr double kMergeLevels = 4;
  const io::DeviceProfile& device = profile.device;
  const joins::CpuProfile& cpu = profile.cpu;
  const double read_bytes = static_cast<double>(work.scanned_bytes + 2 * work.bytes);
  const double written_bytes = 2 * static_cast<double>(work.bytes);
  const double entry_seconds =
      3 * (cpu.scan_row + cpu.spill_row) + cpu.sort_row + kMergeLevels * cpu.merge_level;
  const double cpu_seconds = static_cast<double>(work.entries) * entry_seconds +
                             read_bytes * cpu.scan_byte + written_bytes * cpu.spill_byte;
  const double device_seconds = read_bytes / device.sequential_read_bytes_per_second +
                                written_bytes / device.sequential_write_bytes_per_second +
                                written_bytes / io::kMiB * device.seek_seconds();
  return std::max(cpu_seconds, device_seconds) + std::min(cpu_seconds, device_seconds) / 2;
}

uint64_t database_table_bytes(Group group) {
  std::vector<workloads::Recipe::Storage> instances;
  uint64_t bytes = 0;
  for (const CasePlan& each : group) {
    if (each.repetitions_left() == 0 || !each.spec->database) continue;
    if (std::ranges::count(instances, each.spec->database->storage) > 0) continue;
    instances.push_back(each.spec->database->storage);
    bytes += guess_database_bytes(*each.spec);
  }
  return bytes;
}

// Joins on the same tables make them once, and those that ask the same share the answer or the
// indexes.
void add_staging(Cost& cost, Group group, uint64_t& spill_bytes) {
  struct OfTables {
    uint64_t bytes = 0;
    double seconds = 0;
    std::set<std::string> questions;
  };
  std::map<std::string, OfTables> by_tables;
  for (const CasePlan& each : group) {
    if (each.repetitions_left() == 0) continue;
    const std::vector<const workloads::Case*> all = each.spec->all_joins();
    for (size_t join = 0; join < each.staging.size(); ++join) {
      const auto& [preparation, indexing_seconds] = each.staging[join];
      const workloads::Case& spec = *all[join];
      OfTables& shared = by_tables[workloads::describe_tables(spec.tables)];
      const uint64_t index_bytes = index_work(spec).bytes;
      spill_bytes = std::max({spill_bytes, index_bytes, preparation.answer_space_bytes});
      shared.bytes = std::max(shared.bytes, workloads::estimate_bytes(spec.tables) + index_bytes);
      shared.seconds = std::max(shared.seconds, preparation.table_seconds + indexing_seconds);
      if (!shared.questions.insert(workloads::describe_question(spec)).second) continue;
      cost.seconds += preparation.answer_seconds;
      cost.written_bytes += preparation.answer_written_bytes;
    }
  }
  for (const auto& [tables, shared] : by_tables) {
    cost.seconds += shared.seconds;
    cost.table_bytes += shared.bytes;
  }
  cost.table_bytes += database_table_bytes(group);
  cost.written_bytes += cost.table_bytes;
}

// Without a model, a join is taken to write its inputs once and read them twice. A database's time
// is left out, and unpredicted_sentences says so.
joins::Prediction forecast_or_guess(const CasePlan& each, const io::DeviceProfile& device) {
  if (each.forecast) return *each.forecast;
  if (each.spec->database) {
    const uint64_t bytes = each.spec->database->indexed ? 0 : guess_database_bytes(*each.spec);
    return {.read_bytes = 2 * bytes, .write_bytes = bytes, .peak_spill_bytes = bytes};
  }
  uint64_t bytes = 0;
  for (const workloads::Case* join : each.spec->all_joins()) {
    bytes += workloads::estimate_bytes(join->tables);
  }
  return {.seconds = 3 * static_cast<double>(bytes) / device.sequential_write_bytes_per_second,
          .write_bytes = bytes,
          .peak_spill_bytes = bytes};
}

// Every algorithm of every experiment gets a trace before any gets a second.
void choose_traces(std::span<CasePlan> cases) {
  std::map<std::pair<std::string, const joins::Algorithm*>, size_t> seen;
  std::multimap<size_t, CasePlan*> by_rank;
  for (CasePlan& each : cases) {
    if (!each.selected || each.spec->database) continue;
    by_rank.emplace(seen[{each.spec->experiment, each.spec->algorithm}]++, &each);
  }
  size_t chosen = 0;
  for (const auto& [rank, each] : by_rank) {
    each->wants_trace = chosen++ < kMostTraces;
  }
}

void forecast_with(Plan& plan, const Profile& profile) {
  for (const Group group : groups_of(plan.cases)) {
    const joins::Resources resources = staging_resources(group);
    std::map<std::string, std::vector<workloads::RowCost>> row_costs;  // by tables, of any seed
    for (CasePlan& each : group) {
      if (each.repetitions_left() == 0) continue;
      std::vector<workloads::Query> queries;
      each.staging.clear();
      for (const workloads::Case* join : each.spec->all_joins()) {
        workloads::Tables like = join->tables;
        like.seed = 0;
        std::vector<workloads::RowCost>& costs = row_costs[workloads::describe_tables(like)];
        if (costs.empty()) costs = workloads::measure_row_costs(like);
        queries.push_back(with_profile(workloads::estimate_query(*join), profile));
        each.staging.push_back(
            {workloads::predict_preparation(*join, costs, resources, profile.device, profile.cpu),
             index_seconds(index_work(*join), profile)});
      }
      if (each.spec->database) continue;
      const joins::JoinBatch batch = batch_of(*each.spec, std::move(queries));
      const auto prediction = joins::predict_batch(batch, slots_of(*each.spec, batch));
      if (!prediction) continue;
      each.forecast = prediction->total;
      each.result->forecast_seconds = each.forecast->seconds;
    }
  }
}

}  // namespace

joins::Resources staging_resources(Group group) {
  size_t memory_bytes = kLeastStagingBytes;
  for (const CasePlan& each : group) {
    if (each.repetitions_left() > 0) {
      memory_bytes = std::max(memory_bytes, each.spec->memory_bytes);
    }
  }
  return {memory_bytes, workloads::preparation_threads(group.front().spec->tables, memory_bytes,
                                                       io::usable_cpus())};
}

void check_cases(std::span<const CasePlan> cases) {
  const io::Machine machine = io::describe_machine();
  for (const CasePlan& each : cases) {
    if (each.repetitions_left() == 0) continue;
    const workloads::Case& a_case = *each.spec;
    try {
      io::require_memory(a_case.memory_bytes, "lower `memory` or --scale", machine);
      workloads::check_case(a_case);
    } catch (const io::UsageError& error) {
      throw io::UsageError(fmt::format("{}: {}", a_case.name, error.what()));
    }
  }
}

// Each join's forecast has the device's whole burst to itself, and the run as a whole has not.
void forecast(Plan& plan) {
  const Profile profile = plan.site.present_profile();
  const std::optional<io::Slowdown> slowdown = profile.device.slowdown;
  double slow_seconds = 0;
  if (slowdown && !plan.site.is_slow) {
    Profile slow = profile;
    slow.device = profile.device.sustained();
    forecast_with(plan, slow);
    slow_seconds = cost_of(plan).seconds;
  }
  forecast_with(plan, profile);
  choose_traces(plan.cases);
  plan.slowing_seconds = 0;
  if (slow_seconds == 0) return;
  const Cost cost = cost_of(plan);
  const double spent_bytes = static_cast<double>(cost.written_bytes) +
                             (slowdown->read_bytes_per_second ? cost.read_bytes : 0);
  const double slow_share = std::max(0.0, 1 - slowdown->burst_bytes / spent_bytes);
  plan.slowing_seconds = slow_share * std::max(0.0, slow_seconds - cost.seconds);
}

void skip_hopeless(Plan& plan) {
  for (CasePlan& each : plan.cases) {
    if (each.repetitions_left() == 0 || !each.result->repetitions.empty() || !each.forecast)
      continue;
    const double limit_seconds = each.spec->time_limit_seconds;
    if (each.forecast->seconds <= kHopelessFactor * limit_seconds) continue;
    each.result->status = Case::Status::kSkipped;
    each.result->message =
        fmt::format("predicted to take {}, and the limit is {}",
                    format_seconds(each.forecast->seconds), format_seconds(limit_seconds));
    each.result->time_limit_seconds = limit_seconds;
  }
}

Cost cost_of(Group group, const Plan& plan, bool with_tables) {
  const io::DeviceProfile& device = plan.site.profile.device;
  Cost cost;
  uint64_t spill_bytes = 0;
  for (const CasePlan& each : group) {
    if (each.repetitions_left() == 0) continue;
    const joins::Prediction one = forecast_or_guess(each, device);
    const double seconds =
        each.result->repetitions.empty() ? one.seconds : each.result->repetitions.back().seconds;
    // A case that meets its limit stops there, and is not repeated.
    const double share = std::min(1.0, each.spec->time_limit_seconds / seconds);
    const double joins = share < 1 ? share : static_cast<double>(each.repetitions_left());
    cost.seconds += joins * (seconds + seconds_before(*each.spec, plan));
    cost.written_bytes = saturated_bytes(static_cast<double>(cost.written_bytes) +
                                         joins * static_cast<double>(one.write_bytes));
    cost.read_bytes += joins * static_cast<double>(one.read_bytes);
    spill_bytes = std::max(spill_bytes, one.peak_spill_bytes);
  }
  if (with_tables) add_staging(cost, group, spill_bytes);
  cost.seconds += static_cast<double>(cost.written_bytes) / kFreedBytesPerSecond;
  // Files grow by an eighth at a time.
  cost.stripe_bytes = (spill_bytes + spill_bytes / 8) / (1 + plan.site.stripes.size());
  cost.space_bytes = cost.table_bytes + cost.stripe_bytes;
  return cost;
}

Cost cost_of(Plan& plan) {
  Cost total;
  for (const Group group : groups_of(plan.cases)) {
    const Cost cost = cost_of(group, plan);
    total.seconds += cost.seconds;
    total.written_bytes = saturated_bytes(static_cast<double>(total.written_bytes) +
                                          static_cast<double>(cost.written_bytes));
    total.read_bytes += cost.read_bytes;
    total.table_bytes = std::max(total.table_bytes, cost.table_bytes);
    total.space_bytes = std::max(total.space_bytes, cost.space_bytes);
    total.stripe_bytes = std::max(total.stripe_bytes, cost.stripe_bytes);
  }
  total.seconds += decoy_seconds(plan);
  if (plan.site.gauge_bytes > 0) {
    const double bytes =
        gauge_bytes_for(static_cast<double>(total.written_bytes), total.read_bytes);
    const io::DeviceProfile& device = plan.site.profile.device;
    total.seconds += bytes / device.sequential_write_bytes_per_second +
                     bytes / device.sequential_read_bytes_per_second;
    total.written_bytes = saturated_bytes(static_cast<double>(total.written_bytes) + bytes);
  }
  total.written_bytes += plan.site.decoy_bytes;
  total.space_bytes += plan.site.decoy_bytes + plan.site.gauge_bytes;
  return total;
}

// The probe takes slices of fixed length, which it stretches where a request takes milliseconds.
Cost cost_of(ProbeLength probe, const io::DeviceProfile& device) {
  const bool slow = device.random_read_seconds > 1e-3;
  if (probe == ProbeLength::kBrief)
    return {.seconds = slow ? 15.0 : 3.0, .written_bytes = io::kGiB};
  return {.seconds = slow ? 45.0 : 8.0, .written_bytes = (slow ? 3 : 10) * io::kGiB};
}

// A reading should be longer than a shingled disk's bands, or it may fall between two cleanings. A
// small run gets shorter ones, so that it has enough of them.
void plan_gauge(Plan& plan) {
  constexpr uint64_t kLeastWatchedBytes = 256 * io::kMiB;
  constexpr uint64_t kWrittenPerGaugeByte = 64;
  const uint64_t written_bytes = cost_of(plan).written_bytes;
  const bool was_watched = !plan.run.readings.empty();
  if (plan.site.target.cached || (written_bytes < kLeastWatchedBytes && !was_watched)) return;
  // Readings of two sizes would not compare.
  const uint64_t bytes = was_watched ? saturated_bytes(plan.run.readings.back().gauge_bytes)
                                     : written_bytes / kWrittenPerGaugeByte;
  plan.site.gauge_bytes = std::clamp<uint64_t>(bytes / io::kMiB, 8, 64) * io::kMiB;
}

// Reads spend a volume's credit and heat a drive, but fill no cache.
double gauge_bytes_for(double written_bytes, double read_bytes) {
  return written_bytes / 10 + read_bytes / 40;
}

void plan_decoy(Plan& plan) {
  if (plan.site.target.cached) return;
  const auto cache_bytes = static_cast<double>(device_cache_bytes(plan.site.profile.device));
  plan.site.decoy_bytes = io::round_up(saturated_bytes(kDecoyFactor * cache_bytes), io::kMiB);
  if (plan.site.decoy_bytes == 0) return;
  if (decoy_seconds(plan) > kMostDecoySeconds) {
    forgo_decoy(plan, "each time would take " + format_seconds(decoy_seconds(plan)));
  } else if (cost_of(plan).space_bytes > plan.site.target.folder.free_bytes()) {
    forgo_decoy(plan, fmt::format("that needs another {} of space",
                                  io::format_size(plan.site.decoy_bytes)));
  }
}

void forgo_decoy(Plan& plan, std::string_view reason) {
  plan.site.decoy_bytes = 0;
  plan.add_warning(
      {Warning::Code::kCacheKept,
       fmt::format("The device's cache is not emptied between joins ({}), so it may serve them.",
                   reason)});
}

void check_space(Plan& plan) {
  const Cost cost = cost_of(plan);
  std::map<uint64_t, uint64_t> needed;  // by filesystem
  const auto require = [&](const io::Folder& folder, uint64_t bytes) {
    folder.require_space(needed[folder.device_number()] += bytes,
                         fmt::format("'{}'", plan.workload->name));
  };
  require(plan.site.target.folder, cost.space_bytes);
  for (const Target& stripe : plan.site.stripes) {
    require(stripe.folder, cost.stripe_bytes);
  }
}

}  // namespace joinbench::bench
