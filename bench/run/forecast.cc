#include "bench/run/forecast.h"

#include <algorithm>
#include <map>
#include <set>

#include "bench/device/decoy.h"
#include "bench/run/case_joins.h"
#include "bench/run/databases.h"
#include "bench/run/least_memory.h"
#include "io/device/machine.h"
#include "workloads/describe.h"
#include "workloads/mapped.h"
#include "workloads/preparation.h"

namespace joinbench::bench {
namespace {

// Preparation takes the group's largest budget, but is slow in less than this, which the program's
// allowance beyond the budget covers.
constexpr size_t kLeastPreparationBytes = 4 * io::kMiB;

// Rough figures for the work between joins: committing the journal and seeing the device quiet,
// and having the kernel clear a fresh budget and free the files' blocks.
constexpr double kSecondsBetweenJoins = 0.03;
constexpr double kRequestsBetweenJoins = 10;
constexpr double kHousekeepingBytesPerSecond = 4e9;

std::optional<joins::Prediction> predict_case(const workloads::Case& spec,
                                              const io::DeviceProfile& device,
                                              const joins::CpuProfile& cpu) {
  if (spec.database || spec.seeks_least_memory) return std::nullopt;
  const auto query_of = [&](const workloads::Case* join) {
    return with_profile(workloads::estimate_query(*join), device, cpu);
  };
  const joins::JoinBatch batch = batch_of(spec, workloads::mapped(spec.all_joins(), query_of));
  const auto prediction = joins::predict_batch(batch, slots_of(spec, batch));
  return prediction ? std::optional(prediction->total) : std::nullopt;
}

// Without a model, a join is taken to write its inputs once and read them twice.
joins::Prediction forecast_or_guess(const ScheduledCase& each, const io::DeviceProfile& device) {
  if (each.forecast) return *each.forecast;
  if (each.spec->database) {
    const workloads::Recipe& recipe = *each.spec->database;
    const uint64_t bytes =
        recipe.indexed && recipe.plan_name.empty() ? 0 : guess_database_bytes(*each.spec);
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

// Of one join, with the work before and after it. A time from before a resume is the better guide.
double turnaround_seconds(const ScheduledCase& each, const Testbed& testbed) {
  const io::DeviceProfile& device = testbed.profile.device;
  const joins::Prediction one = forecast_or_guess(each, device);
  const std::vector<Repetition>& earlier = each.result->repetitions;
  const bool was_resumed = earlier.size() > each.joins;
  return std::min(was_resumed ? earlier.front().seconds : one.seconds,
                  each.spec->time_limit_seconds) +
         kSecondsBetweenJoins + kRequestsBetweenJoins * device.random_read_seconds +
         (static_cast<double>(each.spec->memory_bytes) +
          static_cast<double>(one.peak_spill_bytes)) /
             kHousekeepingBytesPerSecond +
         Decoy::read_seconds(testbed.decoy_bytes, device);
}

// A case that meets its limit stops there, and is not repeated.
double likely_joins(const ScheduledCase& each) {
  const bool times_out = each.forecast && each.forecast->seconds > each.spec->time_limit_seconds &&
                         each.result->repetitions.empty();
  if (each.spec->seeks_least_memory) return static_cast<double>(kJoinsInSearch * each.joins_left());
  return static_cast<double>(times_out ? std::min<size_t>(each.joins_left(), 1)
                                       : each.joins_left());
}

// What it takes to make some tables and their indexes, or those and the answers of a group.
struct Preparation {
  double seconds = 0;
  double bytes = 0;        // that stay on the device
  double spill_bytes = 0;  // the most at any one time
  double written_bytes = 0;
};

// An index holds a key, a row's address and any included bytes. Building one scans the table and
// sorts those entries into a file, which is half of a sort-merge join of such entries.
void add_indexes(Preparation& work, const joins::JoinSpec& spec, const joins::Input& input,
                 joins::Resources resources) {
  const uint32_t entry_bytes = input.info.layout.fixed() ? 16 : 48;
  const auto count =
      static_cast<double>(1 + (input.index_predicate_columns ? input.predicate.terms.size() : 0));
  const joins::Input entries{
      joins::TableInfo::estimate({entry_bytes}, input.info.rows, entry_bytes, entry_bytes)};
  const auto sorts = joins::predict(joins::find_algorithm("sort-merge"),
                                    {.left = entries,
                                     .right = entries,
                                     .device = spec.device,
                                     .cpu = spec.cpu,
                                     .expected_matches = 1},
                                    resources);
  const double scan_seconds =
      static_cast<double>(input.info.bytes()) / spec.device.sequential_read_bytes_per_second;
  work.seconds += count * (scan_seconds + sorts.value_or(joins::Prediction()).seconds / 2);
  work.bytes += static_cast<double>(input.info.rows) * (count * entry_bytes + input.included_bytes);
}

Preparation indexes_of(const workloads::Case& join, const Testbed& testbed,
                       joins::Resources resources) {
  Preparation work;
  const workloads::Query query =
      with_profile(workloads::estimate_query(join), testbed.present_device(), testbed.profile.cpu);
  for (const JoinStep& step : steps_of(join, query)) {
    const joins::Indexes wanted = step.indexer().indexes;
    if (wanted != joins::Indexes::kNone) add_indexes(work, query.spec, step.spec.right, resources);
    if (wanted == joins::Indexes::kBoth) add_indexes(work, query.spec, step.spec.left, resources);
  }
  return work;
}

double database_table_bytes(Group group) {
  std::vector<workloads::Recipe::Storage> instances;
  uint64_t bytes = 0;
  for (const ScheduledCase& each : group) {
    if (each.repetitions_left() == 0 || !each.spec->database) continue;
    if (std::ranges::count(instances, each.spec->database->storage) > 0) continue;
    instances.push_back(each.spec->database->storage);
    bytes += guess_database_bytes(*each.spec);
  }
  return static_cast<double>(bytes);
}

// Joins on the same tables make them once, and those that ask the same share the answer or the
// indexes.
Preparation preparation_of(Group group, const Testbed& testbed) {
  const joins::Resources resources = preparation_resources(group);
  std::map<std::string, std::vector<workloads::RowCost>> row_costs;  // by tables, of any seed
  std::map<std::string, Preparation> by_tables;
  std::set<std::string> answered;
  Preparation all{.bytes = database_table_bytes(group)};
  for (const ScheduledCase& each : group) {
    if (each.repetitions_left() == 0) continue;
    for (const workloads::Case* join : each.spec->all_joins()) {
      workloads::Tables like = join->tables;
      like.seed = 0;
      std::vector<workloads::RowCost>& costs = row_costs[workloads::describe_tables(like)];
      if (costs.empty()) costs = workloads::measure_row_costs(like);
      const workloads::Preparation own = workloads::predict_preparation(
          *join, costs, resources, testbed.present_device(), testbed.profile.cpu);
      const Preparation indexes = indexes_of(*join, testbed, resources);

      const std::string tables = workloads::describe_tables(join->tables);
      Preparation& shared = by_tables[tables];
      shared.seconds = std::max(shared.seconds, own.table_seconds + indexes.seconds);
      shared.bytes =
          std::max(shared.bytes,
                   static_cast<double>(workloads::estimate_bytes(join->tables)) + indexes.bytes);
      all.spill_bytes = std::max<double>(
          {all.spill_bytes, indexes.bytes, static_cast<double>(own.answer_space_bytes)});
      if (!answered.insert(tables + workloads::describe_question(*join)).second) continue;
      all.seconds += own.answer_seconds;
      all.written_bytes += static_cast<double>(own.answer_written_bytes);
    }
  }
  for (const auto& [tables, shared] : by_tables) {
    all.seconds += shared.seconds;
    all.bytes += shared.bytes;
  }
  all.written_bytes += all.bytes;
  all.seconds += all.written_bytes / kHousekeepingBytesPerSecond;
  return all;
}

// Each join's forecast has the device's whole burst to itself, and the run as a whole has not.
double slowing_seconds(const DeviceRun& run, double written_bytes, double read_bytes) {
  const io::DeviceProfile& device = run.testbed.profile.device;
  if (!device.slowdown || run.testbed.is_slow) return 0;
  const double spent_bytes =
      written_bytes + (device.slowdown->read_bytes_per_second ? read_bytes : 0);
  if (spent_bytes <= device.slowdown->burst_bytes) return 0;
  double seconds = 0;
  for (const ScheduledCase& each : run.cases) {
    if (!each.forecast || each.joins_left() == 0) continue;
    const auto slow = predict_case(*each.spec, device.sustained(), run.testbed.profile.cpu);
    const double slow_seconds = std::min(slow.value().seconds, each.spec->time_limit_seconds);
    seconds += likely_joins(each) * std::max(0.0, slow_seconds - each.forecast->seconds);
  }
  return seconds * (1 - device.slowdown->burst_bytes / spent_bytes);
}

}  // namespace

void predict_cases(DeviceRun& run) {
  for (ScheduledCase& each : run.cases) {
    if (each.repetitions_left() == 0) continue;
    each.forecast = predict_case(*each.spec, run.testbed.present_device(), run.testbed.profile.cpu);
    if (each.forecast) each.result->forecast_seconds = each.forecast->seconds;
  }
}

Forecast forecast_of(DeviceRun& run) {
  const Testbed& testbed = run.testbed;
  const io::DeviceProfile& device = testbed.profile.device;
  Forecast all;
  double read_bytes = 0;
  for (const Group group : groups_of(run.cases)) {
    Preparation work = preparation_of(group, testbed);
    all.preparation_seconds.push_back(work.seconds);
    all.seconds += work.seconds;
    all.written_bytes += work.written_bytes;
    for (const ScheduledCase& each : group) {
      if (each.joins_left() == 0) continue;
      const joins::Prediction one = forecast_or_guess(each, device);
      const double ended_joins =
          likely_joins(each) * std::min(1.0, each.spec->time_limit_seconds / one.seconds);
      all.joins += each.joins_left();
      if (each.spec->database) all.database_joins += each.joins_left();
      all.seconds += likely_joins(each) * turnaround_seconds(each, testbed);
      all.written_bytes += ended_joins * static_cast<double>(one.write_bytes);
      read_bytes += ended_joins * static_cast<double>(one.read_bytes);
      work.spill_bytes = std::max(work.spill_bytes, static_cast<double>(one.peak_spill_bytes));
    }
    // Files grow by an eighth at a time.
    const double stripe_bytes =
        work.spill_bytes * 9 / 8 / static_cast<double>(1 + testbed.stripes.size());
    all.table_bytes = std::max(all.table_bytes, work.bytes);
    all.stripe_bytes = std::max(all.stripe_bytes, stripe_bytes);
    all.space_bytes = std::max(all.space_bytes, work.bytes + stripe_bytes);
  }
  const double gauge_bytes =
      testbed.gauge_bytes > 0 ? gauge_bytes_for(all.written_bytes, read_bytes) : 0;
  all.seconds += slowing_seconds(run, all.written_bytes, read_bytes) +
                 Decoy::read_seconds(testbed.decoy_bytes, device) +
                 gauge_bytes / device.sequential_write_bytes_per_second +
                 gauge_bytes / device.sequential_read_bytes_per_second;
  all.written_bytes += gauge_bytes + static_cast<double>(testbed.decoy_bytes);
  all.space_bytes += static_cast<double>(testbed.decoy_bytes + testbed.gauge_bytes);
  return all;
}

std::optional<double> join_seconds_left(const DeviceRun& run) {
  double known_seconds = 0;     // left for the cases that have run
  double untried_seconds = 0;   // the forecast of the others
  double measured_seconds = 0;  // of one join of each of our own cases that has run
  double foreseen_seconds = 0;  // the forecast of the same
  for (const ScheduledCase& each : run.cases) {
    if (each.joins > 0) {
      known_seconds += static_cast<double>(each.joins_left()) * each.expected_seconds();
      if (!each.forecast || each.result->is_unfinished()) continue;
      measured_seconds += each.expected_seconds();
      foreseen_seconds += turnaround_seconds(each, run.testbed);
    } else if (each.joins_left() > 0) {
      if (each.spec->database && each.result->repetitions.empty()) return std::nullopt;
      untried_seconds += likely_joins(each) * turnaround_seconds(each, run.testbed);
    }
  }
  return known_seconds +
         untried_seconds * (foreseen_seconds > 0 ? measured_seconds / foreseen_seconds : 1);
}

double further_written_bytes(const DeviceRun& run) {
  const io::DeviceProfile& device = run.testbed.profile.device;
  double bytes_per_second = 0;
  for (const ScheduledCase& each : run.cases) {
    if (!each.adapts() || each.result->is_unfinished()) continue;
    const auto bytes = static_cast<double>(forecast_or_guess(each, device).write_bytes);
    bytes_per_second = std::max(bytes_per_second, bytes / turnaround_seconds(each, run.testbed));
  }
  // A database's join has no forecast time to divide by.
  const double bytes = run.result.budget_left_seconds() *
                       std::min(bytes_per_second, device.sequential_write_bytes_per_second);
  return bytes + (run.testbed.gauge_bytes > 0 ? gauge_bytes_for(bytes, bytes) : 0);
}

// Reads spend a volume's credit and heat a drive, but fill no cache.
double gauge_bytes_for(double written_bytes, double read_bytes) {
  return written_bytes / 10 + read_bytes / 40;
}

joins::Resources preparation_resources(Group group) {
  size_t memory_bytes = kLeastPreparationBytes;
  for (const ScheduledCase& each : group) {
    if (each.repetitions_left() > 0) memory_bytes = std::max(memory_bytes, each.spec->memory_bytes);
  }
  return {memory_bytes, workloads::preparation_threads(group.front().spec->tables, memory_bytes,
                                                       io::usable_cpus())};
}

}  // namespace joinbench::bench
