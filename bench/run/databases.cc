#include "bench/run/databases.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "bench/database/instance.h"
#include "bench/output/format.h"
#include "bench/results/privacy.h"
#include "bench/results/run.h"
#include "io/clock.h"
#include "io/names.h"
#include "workloads/sql/statements.h"
#include "workloads/sql/table.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

// In the engine's own spelling, so that two spellings of a value are equal. Absent if it does not
// know the name, which may also end the session.
std::optional<std::string> shown_value(Session& session, const workloads::Recipe& recipe,
                                       const std::string& name) {
  try {
    const std::string reply = session.ask_briefly(
        "show a setting", workloads::Placeholders{{{"name", name}}}.fill(recipe.show));
    if (!reply.empty()) return std::string(workloads::trim_any_space(reply));
  } catch (const DatabaseError&) {
    return std::nullopt;
  }
  return std::nullopt;
}

std::string default_value(const Instance& instance, const workloads::Case& a_case,
                          const std::string& version, const std::string& name) {
  const workloads::Recipe& recipe = *a_case.database;
  workloads::DatabaseSettings others = settings_for(recipe.storage.load_settings, a_case);
  std::erase_if(others, [&](const auto& setting) { return setting.first == name; });
  if (const auto value = shown_value(*instance.open(recipe, others), recipe, name)) return *value;
  if (std::ranges::count(recipe.tunable, name) > 0) {
    throw DatabaseError(fmt::format("{} {} has no setting {}", recipe.engine, version, name));
  }
  throw io::UsageError(fmt::format("{} {}: {}", recipe.engine, version,
                                   io::unknown_name("setting", name, recipe.tunable)));
}

// Tries a workload's settings on an empty database, before any table is loaded.
class SettingsCheck {
 public:
  // Its instances are made in `parent`, and go with it.
  explicit SettingsCheck(std::filesystem::path parent) : parent_(std::move(parent)) {}

  // Throws DatabaseError if this version lacks a setting or refuses its value, UsageError for a
  // name that the recipe does not know either, IoError or Stopped.
  std::vector<TunedSetting> check(const workloads::Case& a_case, const Installation& installation) {
    if (a_case.tuned_settings.empty()) return {};
    const workloads::Recipe& recipe = *a_case.database;
    Engine& engine = engines_.try_emplace(&recipe, recipe, installation, parent_).first->second;
    if (engine.checked.contains(a_case.tuned_settings))
      return engine.checked[a_case.tuned_settings];

    for (const auto& [name, value] : a_case.tuned_settings) {
      if (engine.defaults.contains(name)) continue;
      engine.defaults.emplace(name,
                              default_value(engine.instance, a_case, installation.version, name));
    }
    const auto session = engine.instance.open(
        recipe, workloads::with_tuned(settings_for(recipe.storage.load_settings, a_case),
                                      a_case.tuned_settings));
    std::vector<TunedSetting> settings;
    for (const auto& [name, value] : a_case.tuned_settings) {
      const std::string line = settings_text(recipe, {{name, value}});
      settings.push_back({name, hide_paths(workloads::trim_any_space(line)),
                          hide_paths(engine.defaults[name]),
                          shown_value(*session, recipe, name) == engine.defaults[name]});
    }
    return engine.checked[a_case.tuned_settings] = settings;
  }

 private:
  struct Engine {
    Engine(const workloads::Recipe& recipe, const Installation& installation,
           const std::filesystem::path& parent)
        : instance(recipe, installation, parent) {}

    Instance instance;
    std::map<std::string, std::string> defaults;  // by name
    std::map<workloads::DatabaseSettings, std::vector<TunedSetting>> checked;
  };

  std::filesystem::path parent_;
  std::map<const workloads::Recipe*, Engine> engines_;
};

}  // namespace

void check_databases(DeviceRun& run, bool with_settings) {
  std::set<std::string> told;
  const auto tell = [&](const std::string& text) {
    if (told.insert(text).second) warn(text);
  };
  std::map<const workloads::Recipe*, Installation> installed;
  SettingsCheck settings(run.testbed.target.folder.path());
  const auto check = [&](const workloads::Case& spec, Case& result) {
    const workloads::Recipe& recipe = *spec.database;
    if (!run.testbed.stripes.empty()) throw DatabaseError("a database cannot stripe its spill");
    if (const auto reason = workloads::why_no_sql(spec)) throw DatabaseError(*reason);
    if (!installed.contains(&recipe)) installed.emplace(&recipe, require_installation(recipe));
    const Installation& found = installed.at(&recipe);
    if (!found.passed_over.empty()) {
      tell(fmt::format("using '{}', since {}", found.program, found.passed_over));
    }
    if (const auto reason = why_unsuited(recipe, found.version, spec.kind))
      throw DatabaseError(*reason);
    if (with_settings) result.tuned_settings = settings.check(spec, found);
  };
  for (ScheduledCase& each : run.cases) {
    if (!each.spec->database || !each.may_run()) continue;
    try {
      check(*each.spec, *each.result);
    } catch (const DatabaseError& error) {
      tell(fmt::format("skipping {}: {}", each.result->algorithm, error.what()));
      each.skip(error.what());
    }
  }
}

bool ran_out_of_memory(const workloads::Case& a_case, const std::string& failure) {
  return a_case.database && !a_case.database->out_of_memory.empty() &&
         workloads::has_match(failure, a_case.database->out_of_memory);
}

// PostgreSQL's is the largest: a row has 28 bytes beside its columns, and 22 in an index.
uint64_t guess_database_bytes(const workloads::Case& a_case) {
  constexpr uint64_t kRowOverheadBytes = 56;
  uint64_t bytes = 0;
  for (const size_t position : {0, 1}) {
    const workloads::SqlTable table(a_case, position);
    bytes += table.bytes + table.bytes / 8 + table.rows * kRowOverheadBytes;
  }
  return bytes;
}

DatabaseWork::DatabaseWork(const Instance& instance, const workloads::Case& a_case,
                           const Target& target)
    : case_(a_case),
      target_(target),
      join_(instance, *a_case.database, a_case, a_case.page_cache_bytes) {}

void DatabaseWork::start() {
  join_.start();
  pauses_.emplace();
  processors_before_ = io::read_processor_counters();
  own_cpu_before_seconds_ = io::cpu_seconds();
  started_seconds_ = io::now_seconds();
}

void DatabaseWork::run() { answer_ = join_.run(started_seconds_ + case_.time_limit_seconds); }

void DatabaseWork::finish(Measurement& measured) {
  elapsed_seconds_ = io::now_seconds() - started_seconds_;
  measured.paused_seconds = pauses_->stop();
  const DatabaseReport& report = measured.database.emplace(join_.finish());
  measured.joins = {{.answer = answer_.value_or(joins::Answer())}};
  measured.time = split(report, measured.paused_seconds);
  measured.deletes_spill = true;
  measured.peak_rss_bytes = report.peak_rss_bytes;
  measured.temp_peak_bytes = report.temp_peak_bytes;
  if (!report.usage) return;
  // The witnesses hold the device against what the kernel sent it on the engine's behalf.
  io::Traffic& traffic = measured.account.folders[target_.folder.path()];
  traffic.read_bytes = report.usage->read_bytes;
  traffic.write_bytes = io::minus_or_zero(report.usage->write_bytes, report.usage->cancelled_bytes);
  traffic.spill_write_bytes = traffic.write_bytes;
}

// From outside, waiting for the device looks like waiting for another thread, so both count as
// waiting. The engine's threads also queue behind each other, and so it has lost no more time than
// other processes have used.
TimeSplit DatabaseWork::split(const DatabaseReport& report, double paused_seconds) const {
  const auto threads = static_cast<double>(report.threads);
  TimeSplit time{.cpu_seconds = report.usage ? report.usage->cpu_seconds : 0,
                 .stalled_seconds = threads * paused_seconds};
  const std::optional<io::ProcessorCounters> processors = io::read_processor_counters();
  if (processors && processors_before_ && time.cpu_seconds > 0) {
    const double busy_seconds =
        std::max(processors->busy_seconds - processors_before_->busy_seconds, time.cpu_seconds);
    const double others_seconds =
        busy_seconds - time.cpu_seconds - (io::cpu_seconds() - own_cpu_before_seconds_);
    const double stolen_seconds = processors->stolen_seconds - processors_before_->stolen_seconds;
    time.stalled_seconds =
        std::max(time.stalled_seconds, std::min(report.queued_seconds, others_seconds) +
                                           stolen_seconds * time.cpu_seconds / busy_seconds);
  }
  time.wait_seconds =
      std::max(0.0, threads * elapsed_seconds_ - time.cpu_seconds - time.stalled_seconds);
  return time;
}

}  // namespace joinbench::bench
