#include "bench/run/plan.h"

#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "bench/run/decoy.h"
#include "bench/run/medium.h"
#include "io/device/machine.h"
#include "io/error.h"
#include "io/thread_memory.h"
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
// journal and seeing the device quiet, and having the kernel clear and pin a fresh budget.
constexpr double kSecondsBetweenJoins = 0.03;
constexpr double kRequestsBetweenJoins = 10;
constexpr double kPrefaultedBytesPerSecond = 4e9;

// The decoy is this much larger than the cache, whose size the probe finds only roughly.
constexpr double kDecoyFactor = 1.25;
// For each join. It lets a hard disk's largest cache be emptied even over USB 2.
constexpr double kMostDecoySeconds = 20;

double decoy_seconds(const RunRecord& run) {
  return Decoy::read_seconds(run.decoy_bytes, run.profile.device);
}

double seconds_before(const workloads::Case& a_case, const RunRecord& run) {
  return kSecondsBetweenJoins + kRequestsBetweenJoins * run.profile.device.random_read_seconds +
         static_cast<double>(a_case.memory_bytes) / kPrefaultedBytesPerSecond + decoy_seconds(run);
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

// Cases of a group share its tables, and those that ask the same share the answer or the indexes.
void add_staging(Cost& cost, Group group, uint64_t& spill_bytes) {
  std::set<std::string> questions;
  double table_seconds = 0;
  double indexing_seconds = 0;
  for (const CaseRecord& record : group) {
    if (record.repetitions_left() == 0) continue;
    const workloads::Preparation& preparation = record.preparation;
    const uint64_t index_bytes = index_work(*record.spec).bytes;
    spill_bytes = std::max({spill_bytes, index_bytes, preparation.answer_space_bytes});
    cost.table_bytes =
        std::max(cost.table_bytes, workloads::estimate_bytes(record.spec->tables) + index_bytes);
    table_seconds = preparation.table_seconds;
    indexing_seconds = std::max(indexing_seconds, record.index_seconds);
    if (!questions.insert(workloads::describe_question(*record.spec)).second) continue;
    cost.seconds += preparation.answer_seconds;
    cost.written_bytes += preparation.answer_written_bytes;
  }
  cost.seconds += table_seconds + indexing_seconds;
  cost.written_bytes += cost.table_bytes;
}

// Without a model, a join is taken to write its inputs once and read them twice.
joins::Prediction forecast_or_guess(const CaseRecord& record, const io::DeviceProfile& device) {
  if (record.forecast) return *record.forecast;
  const uint64_t bytes = workloads::estimate_bytes(record.spec->tables);
  return {.seconds = 3 * static_cast<double>(bytes) / device.sequential_write_bytes_per_second,
          .write_bytes = bytes,
          .peak_spill_bytes = bytes};
}

// The indexes need not have been built yet.
std::optional<joins::Prediction> predict_join(const CaseJoin& step, joins::Resources resources) {
  if (step.indexed_like == nullptr) return joins::predict(*step.algorithm, step.spec, resources);
  return joins::predict_choice(step.spec, resources, step.indexed_like->indexes);
}

// Every algorithm of every experiment gets a trace before any gets a second.
void choose_traces(std::span<CaseRecord> cases) {
  std::map<std::pair<std::string, const joins::Algorithm*>, size_t> seen;
  std::multimap<size_t, CaseRecord*> by_rank;
  for (CaseRecord& record : cases) {
    if (!record.selected) continue;
    by_rank.emplace(seen[{record.spec->experiment, record.spec->algorithm}]++, &record);
  }
  size_t chosen = 0;
  for (const auto& [rank, record] : by_rank) {
    record->wants_trace = chosen++ < kMostTraces;
  }
}

}  // namespace

std::vector<CaseJoin> joins_of(const workloads::Case& a_case, const workloads::Query& query) {
  std::vector<CaseJoin> steps = {{a_case.algorithm, query.spec, a_case.indexed_like}};
  if (query.steps.empty()) return steps;
  for (joins::JoinSpec& spec : joins::chain_specs(query.spec, query.steps)) {
    steps.push_back({query.steps[steps.size() - 1].algorithm, std::move(spec)});
  }
  return steps;
}

joins::Resources resources_of(const workloads::Case& a_case) {
  return {io::budget_beside_threads(a_case.memory_bytes, a_case.threads), a_case.threads};
}

workloads::Query with_profile(workloads::Query query, const Profile& profile) {
  query.spec.device = profile.device;
  query.spec.cpu = profile.cpu;
  return query;
}

std::optional<joins::Prediction> predict_case(const workloads::Case& a_case,
                                              const workloads::Query& query) {
  joins::Prediction total;
  for (const CaseJoin& step : joins_of(a_case, query)) {
    const auto part = predict_join(step, resources_of(a_case));
    if (!part) return std::nullopt;
    total.seconds += part->seconds;
    total.read_bytes += part->read_bytes;
    total.write_bytes += part->write_bytes;
    total.peak_spill_bytes += part->peak_spill_bytes;  // nothing is deleted until a chain ends
  }
  return total;
}

std::vector<Group> groups_of(std::span<CaseRecord> cases) {
  std::vector<Group> groups;
  while (!cases.empty()) {
    const auto end = std::find_if(cases.begin(), cases.end(), [&](const CaseRecord& record) {
      return record.spec->tables != cases.front().spec->tables;
    });
    groups.emplace_back(cases.begin(), end);
    cases = {end, cases.end()};
  }
  return groups;
}

joins::Resources staging_resources(Group group) {
  size_t memory_bytes = kLeastStagingBytes;
  for (const CaseRecord& record : group) {
    if (record.repetitions_left() > 0) {
      memory_bytes = std::max(memory_bytes, record.spec->memory_bytes);
    }
  }
  return {memory_bytes, workloads::preparation_threads(group.front().spec->tables, memory_bytes,
                                                       io::usable_cpus())};
}

void check_cases(std::span<const CaseRecord> cases) {
  const io::Machine machine = io::describe_machine();
  for (const CaseRecord& record : cases) {
    if (record.repetitions_left() == 0) continue;
    const workloads::Case& a_case = *record.spec;
    try {
      io::require_memory(a_case.memory_bytes, "lower `memory` or --scale", machine);
      for (const CaseJoin& step : joins_of(a_case, workloads::estimate_query(a_case))) {
        joins::check_join(*step.algorithm, step.spec, resources_of(a_case));
      }
    } catch (const io::UsageError& error) {
      throw io::UsageError(fmt::format("{}: {}", a_case.name, error.what()));
    }
  }
}

void forecast(RunRecord& run) {
  const Profile& profile = run.profile;
  for (const Group group : groups_of(run.cases)) {
    const joins::Resources resources = staging_resources(group);
    const auto row_costs = workloads::measure_row_costs(group.front().spec->tables);
    for (CaseRecord& record : group) {
      if (record.repetitions_left() == 0) continue;
      const workloads::Case& a_case = *record.spec;
      record.forecast =
          predict_case(a_case, with_profile(workloads::estimate_query(a_case), profile));
      record.preparation =
          workloads::predict_preparation(a_case, row_costs, resources, profile.device, profile.cpu);
      record.index_seconds = index_seconds(index_work(a_case), profile);
    }
  }
  choose_traces(run.cases);
}

void skip_hopeless(RunRecord& run) {
  for (CaseRecord& record : run.cases) {
    if (record.repetitions_left() == 0 || !record.repetitions.empty() || !record.forecast) continue;
    const double limit_seconds = record.spec->time_limit_seconds;
    if (record.forecast->seconds <= kHopelessFactor * limit_seconds) continue;
    record.unfinished = {
        Unfinished::Status::kSkipped,
        fmt::format("predicted to take {}, and the limit is {}",
                    format_seconds(record.forecast->seconds), format_seconds(limit_seconds)),
        limit_seconds};
  }
}

Cost cost_of(Group group, const RunRecord& run, bool with_tables) {
  const io::DeviceProfile& device = run.profile.device;
  Cost cost;
  uint64_t spill_bytes = 0;
  for (const CaseRecord& record : group) {
    if (record.repetitions_left() == 0) continue;
    const joins::Prediction each = forecast_or_guess(record, device);
    const double seconds =
        record.repetitions.empty() ? each.seconds : record.repetitions.back().seconds;
    // A case that meets its limit stops there, and is not repeated.
    const double share = std::min(1.0, record.spec->time_limit_seconds / seconds);
    const double joins = share < 1 ? share : static_cast<double>(record.repetitions_left());
    cost.seconds += joins * (seconds + seconds_before(*record.spec, run));
    cost.written_bytes = saturated_bytes(static_cast<double>(cost.written_bytes) +
                                         joins * static_cast<double>(each.write_bytes));
    spill_bytes = std::max(spill_bytes, each.peak_spill_bytes);
  }
  if (with_tables) add_staging(cost, group, spill_bytes);
  // Files grow by an eighth at a time.
  cost.stripe_bytes = (spill_bytes + spill_bytes / 8) / (1 + run.stripes.size());
  cost.space_bytes = cost.table_bytes + cost.stripe_bytes;
  return cost;
}

Cost cost_of(RunRecord& run) {
  Cost total;
  for (const Group group : groups_of(run.cases)) {
    const Cost cost = cost_of(group, run);
    total.seconds += cost.seconds;
    total.written_bytes = saturated_bytes(static_cast<double>(total.written_bytes) +
                                          static_cast<double>(cost.written_bytes));
    total.table_bytes = std::max(total.table_bytes, cost.table_bytes);
    total.space_bytes = std::max(total.space_bytes, cost.space_bytes);
    total.stripe_bytes = std::max(total.stripe_bytes, cost.stripe_bytes);
  }
  total.seconds += decoy_seconds(run);
  total.written_bytes += run.decoy_bytes;
  total.space_bytes += run.decoy_bytes;
  return total;
}

// The probe takes slices of fixed length, which it stretches where a request takes milliseconds.
Cost cost_of(ProbeLength probe, const io::DeviceProfile& device) {
  const bool slow = device.random_read_seconds > 1e-3;
  if (probe == ProbeLength::kBrief)
    return {.seconds = slow ? 15.0 : 3.0, .written_bytes = io::kGiB};
  return {.seconds = slow ? 45.0 : 8.0, .written_bytes = (slow ? 3 : 10) * io::kGiB};
}

void plan_decoy(RunRecord& run) {
  if (run.target.cached) return;
  const auto cache_bytes = static_cast<double>(device_cache_bytes(run.profile.device));
  run.decoy_bytes = io::round_up(saturated_bytes(kDecoyFactor * cache_bytes), io::kMiB);
  if (run.decoy_bytes == 0) return;
  if (decoy_seconds(run) > kMostDecoySeconds) {
    forgo_decoy(run, "each time would take " + format_seconds(decoy_seconds(run)));
  } else if (cost_of(run).space_bytes > run.target.folder.free_bytes()) {
    forgo_decoy(run,
                fmt::format("that needs another {} of space", io::format_size(run.decoy_bytes)));
  }
}

void forgo_decoy(RunRecord& run, std::string_view reason) {
  run.decoy_bytes = 0;
  run.add_warning(fmt::format(
      "The device's cache is not emptied between joins ({}), so it may serve them.", reason));
}

void check_space(RunRecord& run) {
  const Cost cost = cost_of(run);
  std::map<uint64_t, uint64_t> needed;  // by filesystem
  const auto require = [&](const io::Folder& folder, uint64_t bytes) {
    folder.require_space(needed[folder.device_number()] += bytes,
                         fmt::format("'{}'", run.workload->name));
  };
  require(run.target.folder, cost.space_bytes);
  for (const Target& stripe : run.stripes) {
    require(stripe.folder, cost.stripe_bytes);
  }
}

}  // namespace joinbench::bench
