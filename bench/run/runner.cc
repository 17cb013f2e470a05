// Runs what is left of a workload on all its devices.
//
// Cases that share tables form a group. Its tables are made on every device, and then the devices
// take turns, a round each, so that a drift of the machine meets them alike. Once every group has
// had its visit, what is left of the budget goes to return visits where races are still open.
#include <algorithm>
#include <cstdio>
#include <deque>
#include <map>
#include <memory>
#include <numeric>
#include <system_error>
#include <utility>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "bench/run/executor.h"
#include "bench/run/planning.h"
#include "bench/run/progress.h"
#include "bench/run/record.h"
#include "bench/run/speed_monitor.h"
#include "bench/run/steps.h"
#include "bench/views/screen.h"
#include "io/clock.h"
#include "io/device/presence.h"
#include "io/error.h"

namespace joinbench::bench {
namespace {

// Further rounds can be thousands of short joins, and a log has a line for each that is shown.
constexpr double kSecondsBetweenShows = 1;
constexpr double kSecondsBetweenSaves = 2;
// Saving thousands of short joins takes a while, and is kept to this share of the time.
constexpr double kSavingShare = 0.05;

// Returns what ended the work, unless that was an interrupt.
std::optional<std::string> attempt(const std::function<void()>& work) {
  try {
    work();
    return std::nullopt;
  } catch (const io::Stopped&) {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  }
}

// Empty without --trace.
std::filesystem::path make_trace_folder(const RunFlags& flags, const Target& target) {
  if (flags.trace.empty()) return {};
  std::filesystem::path folder = flags.trace;
  if (flags.dirs.size() > 1) folder /= slug(target.label);
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) return folder;
  throw io::UsageError(
      fmt::format("cannot make the folder '{}' for --trace: {}", folder.string(), error.message()));
}

class Runner {
 public:
  Runner(const RunFlags& flags, std::span<DeviceRun> runs)
      : flags_(flags), progress_(flags.verbose) {
    for (DeviceRun& run : runs) {
      Device& device = devices_.emplace_back(run);
      device.trace_folder = make_trace_folder(flags, run.testbed.target);
      announce(device);
    }
  }

  void run() {
    for (Device& device : devices_) {
      start(device);
    }
    const size_t groups = groups_of(devices_.front().run.cases).size();
    for (bool ran = true; ran;) {
      ran = false;
      for (size_t group = 0; group < groups; ++group) {
        ran |= visit(group);
      }
    }
    for (Device& device : devices_) {
      device.run.is_pending = false;
      device.monitor.finish();
    }
  }

 private:
  struct Device {
    explicit Device(DeviceRun& of_run)
        : run(of_run), schedule(run.result, run.cases), monitor(run), executor(run.testbed) {}

    DeviceRun& run;
    Schedule schedule;
    SpeedMonitor monitor;
    Executor executor;
    std::shared_ptr<io::Presence> presence;
    std::filesystem::path trace_folder;
    std::vector<double> preparation_seconds;  // forecast for each group; zero once it is done
    double next_save_seconds = 0;
  };

  // Two locks of one process on a disk would take each other for company, so folders that have a
  // disk in common share one.
  void announce(Device& device) {
    const Target& own = device.run.testbed.target;
    std::vector<std::filesystem::path> disks = own.device.disks;
    if (disks.empty()) disks = {own.folder.path()};
    device.presence = std::make_shared<io::Presence>();
    for (const std::filesystem::path& disk : disks) {
      if (presences_.contains(disk)) device.presence = presences_[disk];
    }
    for (const std::filesystem::path& disk : disks) {
      presences_[disk] = device.presence;
    }
    for (const Target* target : device.run.testbed.targets()) {
      device.presence->announce(target->folder.path(), target->device);
      for (const std::string& warning : target->warnings) {
        device.run.add_warning({Warning::Code::kFolder, warning});
      }
    }
    check_company(device);
  }

  static void check_company(Device& device) {
    if (!device.presence->has_company()) return;
    device.run.add_warning(
        {Warning::Code::kCompany,
         "Another joinbench shares this device: the answers hold, but the times suffer."});
  }

  void start(Device& device) {
    DeviceRun& run = device.run;
    if (run.file.resumes()) tell("Resuming " + run.file.path().string());
    device.monitor.start();
    take_profile(flags_, run);
    if (flags_.sustained) {
      std::fputs(wrapped(soak_sentence(run, flags_.soak_limit_bytes)).c_str(), stderr);
      device.monitor.soak(flags_.soak_limit_bytes);
    }
    device.monitor.follow_probe();
    plan_rounds(flags_, run);
    const Forecast forecast = forecast_of(run);
    std::fputs(wrapped(cost_sentence(run, forecast)).c_str(), stderr);
    device.preparation_seconds = forecast.preparation_seconds;
  }

  // This and the next return whether anything ran.
  bool visit(size_t group) {
    size_t round = 0;
    for (Device& device : devices_) {
      round = std::max(round, device.schedule.arrive(group));
    }
    bool ran = false;
    while (run_round(++round)) {
      ran = true;
    }
    for (Device& device : devices_) {
      device.executor.drop_tables();
    }
    return ran;
  }

  // All tables are made before any device begins, and no device always goes first.
  bool run_round(size_t round) {
    std::vector<std::pair<Device*, std::vector<ScheduledJoin>>> work;
    for (size_t i = 0; i < devices_.size(); ++i) {
      Device& device = devices_[(i + round - 1) % devices_.size()];
      std::vector<ScheduledJoin> joins = device.schedule.next_round(round, flags_.shuffle);
      if (joins.empty()) continue;
      prepare(device, joins);
      work.emplace_back(&device, std::move(joins));
    }
    for (const auto& [device, joins] : work) {
      switch_to(*device);
      for (const ScheduledJoin& join : joins) {
        if (join.of->may_run()) time(*device, join);
      }
    }
    return !work.empty();
  }

  // Makes what the joins still lack of their group's tables, indexes and answers.
  void prepare(Device& device, std::span<const ScheduledJoin> joins) {
    Executor& executor = device.executor;
    const auto is_ready = [&](const ScheduledJoin& join) {
      return join.is_control || executor.fixture(*join.of->spec) != nullptr;
    };
    if (std::ranges::all_of(joins, is_ready)) return;
    switch_to(device);
    const ScheduledCase& first = *joins.front().of;
    show(device, "making the tables for " + first.spec->experiment);
    const double started = io::now_seconds();
    const joins::Resources resources =
        preparation_resources(groups_of(device.run.cases)[first.group]);
    const auto no_tables = attempt([&] { executor.make_tables(first.spec->tables, resources); });
    const auto progress = [&](const std::string& activity) { show(device, activity); };
    bool told = false;
    for (const ScheduledJoin& join : joins) {
      if (is_ready(join)) continue;
      const auto failure =
          no_tables ? no_tables : attempt([&] { executor.prepare(*join.of->spec, progress); });
      if (!failure) continue;
      progress_.clear();
      record_unprepared(device.run, join, *failure, !no_tables || !std::exchange(told, true));
    }
    try {
      executor.make_decoy();
    } catch (const io::IoError& error) {
      progress_.clear();
      forgo_decoy(device.run, std::generic_category().message(error.code()));
    }
    if (device.monitor.follow()) executor.unsettle();
    device.schedule.book_tables(io::now_seconds() - started, joins);
    device.preparation_seconds[first.group] = 0;
  }

  void time(Device& device, const ScheduledJoin& join) {
    ScheduledCase& each = *join.of;
    const double started = io::now_seconds();
    save_if_due(device);
    if (!join.is_extra || started > next_show_seconds_) {
      const std::string round = join.is_extra ? fmt::format(", round {}", join.round) : "";
      show(device, each.spec->name + (join.is_control ? " (control)" : "") + round);
      next_show_seconds_ = started + kSecondsBetweenShows;
    }
    if (device.monitor.release()) device.executor.unsettle();
    const Repetition conditions = device.monitor.conditions();
    const bool was_untimed = each.result->repetitions.empty();
    const bool with_trace = each.wants_trace && !each.result->timed() && !join.is_control;
    Measurement measured;
    const auto failure = attempt([&] { measured = device.executor.time(*each.spec, with_trace); });
    progress_.clear();
    if (failure) {
      record_failure(device.run, each, *failure);
    } else {
      record_join(device.run, join, conditions, measured, *device.executor.fixture(*each.spec));
    }
    check_company(device);
    if (was_untimed && !each.result->repetitions.empty()) write_log(device, each);
    if (device.monitor.follow()) device.executor.unsettle();
    device.schedule.book(join, io::now_seconds() - started);
    ++joins_done_;
  }

  static void write_log(Device& device, const ScheduledCase& each) {
    if (device.trace_folder.empty() || each.spec->database) return;
    const std::string name =
        fmt::format("{}-{}", &each - device.run.cases.data() + 1, slug(each.spec->name));
    const auto failure =
        attempt([&] { device.executor.write_log(*each.spec, device.trace_folder, name); });
    if (failure) warn(fmt::format("no trace of {}: {}", each.spec->name, *failure));
  }

  // A failure here may pass, as when the disk is full for a moment, so it only warns.
  static void save_if_due(Device& device) {
    DeviceRun& run = device.run;
    const double started = io::now_seconds();
    if (run.file.is_stream() || started < device.next_save_seconds) return;
    if (!run.result.has_results()) return;
    if (const auto failure = attempt([&] { run.file.save(run.text()); })) warn(*failure);
    const double now = io::now_seconds();
    device.next_save_seconds = now + std::max(kSecondsBetweenSaves, (now - started) / kSavingShare);
    device.executor.unsettle();
  }

  // The process never holds more than one budget of memory.
  void switch_to(Device& device) {
    if (current_ != nullptr && current_ != &device) current_->executor.rest();
    current_ = &device;
  }

  void show(const Device& on, const std::string& activity) {
    Progress::Left left;
    for (const Device& device : devices_) {
      for (const ScheduledCase& each : device.run.cases) {
        left.joins += each.joins_left();
      }
      left.budget_seconds += device.run.result.budget_left_seconds();
      const std::optional<double> seconds = join_seconds_left(device.run);
      if (!seconds) left.seconds.reset();
      if (!left.seconds) continue;
      const std::vector<double>& preparations = device.preparation_seconds;
      *left.seconds += std::accumulate(preparations.begin(), preparations.end(), *seconds);
    }
    const std::string where = devices_.size() > 1 ? " on " + on.run.testbed.target.label : "";
    progress_.show(joins_done_, left, activity + where);
  }

  const RunFlags& flags_;
  Progress progress_;
  std::map<std::filesystem::path, std::shared_ptr<io::Presence>> presences_;  // by disk
  std::deque<Device> devices_;
  Device* current_ = nullptr;
  size_t joins_done_ = 0;
  double next_show_seconds_ = 0;
};

}  // namespace

void run_cases(const RunFlags& flags, std::span<DeviceRun> runs) {
  try {
    Runner(flags, runs).run();
  } catch (const io::Stopped&) {
    JB_CHECK(io::interrupt_requested());
  }
  for (DeviceRun& run : runs) {
    const std::optional<double> scale = run.result.scale_to_avoid_cache();
    if (!scale) continue;
    run.add_warning(
        {Warning::Code::kCacheServed,
         fmt::format(
             "Some joins went faster than the medium allows, so the device's cache served them; "
             "--scale {:g} would avoid that.",
             *scale),
         scale});
  }
}

}  // namespace joinbench::bench
