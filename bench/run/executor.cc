#include "bench/run/executor.h"

#include <malloc.h>

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

#include "bench/run/case_joins.h"
#include "bench/run/databases.h"
#include "bench/run/least_memory.h"
#include "bench/run/medium.h"
#include "io/clock.h"
#include "io/error.h"
#include "io/reader.h"

namespace joinbench::bench {
namespace {

auto essentials(const io::RuntimeConfig& config) {
  return std::tie(config.memory_bytes, config.headroom_bytes, config.threads, config.queue_depth,
                  config.engine, config.prefault);
}

// Of the file's first part, without the seek to it. Zero if the file is too short to tell.
double streaming_rate(const Target& target, const io::File& file) {
  constexpr io::Shape kStream{256 * io::kKiB, 4};
  const uint64_t bytes = std::min<uint64_t>(file.size_bytes(), 64 * io::kMiB);
  if (bytes < 8 * kStream.bytes()) return 0;
  io::Runtime runtime({.spill_folders = {target.folder},
                       .memory_bytes = kStream.bytes(),
                       .engine = target.engine_kind});
  io::Reader reader(runtime.queue(), runtime.memory(), kStream, {{&file, 0, bytes}});
  for (size_t first = 0; first < kStream.depth; ++first) {
    reader.next();
  }
  const double started = io::now_seconds();
  while (reader.next()) {
  }
  return static_cast<double>(bytes - kStream.bytes()) / (io::now_seconds() - started);
}

}  // namespace

void Executor::make_tables(const workloads::Tables& tables, joins::Resources resources) {
  untimed([&] {
    runtimes_.reset();  // which frees this thread from its cores, so that all are counted
    io::RuntimeConfig config = testbed_.target.runtime_config(resources.memory_bytes);
    config.threads = resources.threads;
    try {
      runtimes_for(std::vector{config});
    } catch (const io::UsageError&) {
      // The cases may need fewer threads than the system has just refused.
      config.threads = 1;
      runtimes_for(std::vector{config});
    }
    preparing_config_ = config;
    if (!group_) group_.emplace((*runtimes_)[0], testbed_.target.folder, tables);
  });
}

void Executor::drop_tables() {
  fixtures_.clear();
  zone_factor_.reset();
  group_.reset();
}

void Executor::prepare(const workloads::Case& a_case, const Instance::Progress& progress) {
  if (!a_case.further_joins.empty()) io::raise_open_file_limit();
  untimed([&] {
    CaseFixture fixture =
        group_->prepare(runtimes_for(std::vector{preparing_config_})[0], a_case, testbed_);
    if (a_case.database) {
      runtimes_.reset();
      group_->load_database(a_case, testbed_, fixture, progress);
    }
    fixtures_.emplace(&a_case, std::move(fixture));
  });
}

const CaseFixture* Executor::fixture(const workloads::Case& a_case) const {
  const auto found = fixtures_.find(&a_case);
  return found == fixtures_.end() ? nullptr : &found->second;
}

void Executor::make_decoy() {
  if (testbed_.decoy_bytes == 0 || decoy_) return;
  untimed([&] { decoy_.emplace(testbed_.target, testbed_.decoy_bytes); });
}

Measurement Executor::time(const workloads::Case& a_case, bool with_trace) {
  CaseFixture& fixture = fixtures_.at(&a_case);
  return a_case.seeks_least_memory ? search(a_case, fixture, with_trace)
                                   : time_join(a_case, fixture, with_trace);
}

Measurement Executor::search(const workloads::Case& a_case, CaseFixture& fixture, bool with_trace) {
  const auto fit = [&](size_t bytes) -> const workloads::Case& {
    const workloads::Case& sized = fixture.at_least_memory.emplace(a_case.with_memory(bytes));
    workloads::check_case(sized);
    fixture.tune(sized, testbed_);
    return sized;
  };
  const MemoryRange range = search_range(a_case);
  Measurement last;
  std::optional<Measurement> kept;  // the last that finished, unless one has given a wrong answer
  const auto finishes = [&](size_t bytes) {
    if (kept && kept->wrong_answer(fixture.expected)) return false;
    try {
      last = time_join(fit(bytes), fixture, with_trace);
    } catch (const io::UsageError&) {
      if (bytes == range.most_bytes) throw;
      return false;
    } catch (const DatabaseError& error) {
      if (bytes == range.most_bytes || !ran_out_of_memory(a_case, error.what())) throw;
      return false;
    }
    if (!last.timed_out) kept = last;
    return !last.timed_out;
  };
  if (const std::optional<size_t> least = find_least_memory(range, finishes)) fit(*least);
  return kept.value_or(last);
}

Measurement Executor::time_join(const workloads::Case& a_case, CaseFixture& fixture,
                                bool with_trace) {
  Measurement measured;
  tidily([&] {
    if (fixture.is_for_slow != testbed_.is_slow) fixture.tune(a_case, testbed_);
    // A database would inherit this thread's core, and housekeeping starts on untouched memory.
    if (a_case.database || a_case.times_housekeeping) runtimes_.reset();
    if (a_case.database) {
      is_settled_ = false;
      DatabaseWork work(*fixture.database, a_case, testbed_.target);
      quieten(fixture);
      measured = measure(work, testbed_.targets());
      return;
    }
    io::RuntimeGroup& runtimes = runtimes_for(a_case, fixture);
    quieten(fixture);
    TraceSample sample(testbed_.target.folder.device_number());
    Observers observers;
    if (with_trace) observers.in_batches = std::bind_front(&TraceSample::add, &sample);
    JoinWork work(runtimes, a_case, fixture, testbed_.target.topology.usable_cpus, observers);
    is_settled_ = false;
    measured = measure(work, testbed_.targets());
    measured.trace = sample.points();
  });
  busy_seconds_ = measured.timing.seconds;
  is_settled_ = measured.account.total.write_bytes == 0 && !a_case.database;
  return measured;
}

void Executor::write_log(const workloads::Case& a_case, const std::filesystem::path& folder,
                         const std::string& name) {
  const CaseFixture& fixture = fixtures_.at(&a_case);
  workloads::Case unhurried = fixture.at_least_memory.value_or(a_case);
  unhurried.time_limit_seconds = std::numeric_limits<double>::infinity();
  untimed([&] {
    IoLog log(folder, name);
    JoinWork work(
        runtimes_for(unhurried, fixture), unhurried, fixture, testbed_.target.topology.usable_cpus,
        {.in_order = [&log](const io::TraceEntry& request, size_t /*join*/) { log.add(request); }});
    measure(work, testbed_.targets());
    log.commit(io::tuning_for(testbed_.profile.device).stream.depth);
  });
}

void Executor::rest() {
  runtimes_.reset();
  is_settled_ = false;  // two folders may share a device
}

io::RuntimeGroup& Executor::runtimes_for(const workloads::Case& a_case,
                                         const CaseFixture& fixture) {
  std::vector<io::RuntimeConfig> configs;
  for (const joins::Slot& slot : fixture.slots) {
    io::RuntimeConfig& config =
        configs.emplace_back(testbed_.target.runtime_config(slot.resources.memory_bytes));
    for (const Target& stripe : testbed_.stripes) {
      config.spill_folders.push_back(stripe.folder);
    }
    config.headroom_bytes = joins::headroom_bytes(a_case.options);
    config.threads = slot.resources.threads;
    config.queue_depth = a_case.queue_depth.value_or(config.queue_depth);
    config.engine = a_case.engine.value_or(config.engine);
    config.prefault = !a_case.times_housekeeping;
  }
  return runtimes_for(std::move(configs));
}

// There is never more than one group, so that the process holds no more than one budget.
io::RuntimeGroup& Executor::runtimes_for(std::vector<io::RuntimeConfig> configs) {
  const auto suits = [](const io::Runtime& runtime, const io::RuntimeConfig& config) {
    return essentials(runtime.config()) == essentials(config);
  };
  if (!runtimes_ ||
      !std::equal(runtimes_->begin(), runtimes_->end(), configs.begin(), configs.end(), suits)) {
    const bool was_batch = runtimes_ && runtimes_->size() > 1;
    runtimes_.reset();
    // Its threads' heaps came out of its budget, and must be gone before the next budget is
    // touched.
    if (was_batch) malloc_trim(0);
    runtimes_.emplace(std::move(configs));
  }
  for (io::Runtime& runtime : *runtimes_) {
    runtime.start();
  }
  return *runtimes_;
}

// Leaves the device idle, and its cache without the tables.
void Executor::quieten(CaseFixture& fixture) {
  settle();
  if (!zone_factor_) zone_factor_ = zone_factor(fixture.queries.front());
  fixture.zone_factor = *zone_factor_;
  if (decoy_) decoy_->read();
}

// A hard disk moves up to about twice as much at its rim as at its hub, and the tables need not lie
// where the probe's file did. So the start of each is read once, when no cache can hold it.
double Executor::zone_factor(const workloads::Query& query) {
  constexpr double kRimOverHub = 2.3;
  const io::DeviceProfile& device = testbed_.profile.device;
  if (!device.seek_bound || !testbed_.knows_medium()) return 1;
  if (decoy_) decoy_->read();
  double fastest = device.sequential_read_bytes_per_second;
  for (const joins::Input* input : {&query.spec.left, &query.spec.right}) {
    const io::File& file = *input->table->file;
    if (!decoy_ && file.size_bytes() < 2 * device_cache_bytes(device)) continue;
    fastest = std::max(fastest, streaming_rate(testbed_.target, file));
  }
  return std::min(fastest / device.sequential_read_bytes_per_second, kRimOverHub);
}

void Executor::untimed(const std::function<void()>& work) {
  const double started = io::now_seconds();
  is_settled_ = false;
  tidily(work);
  busy_seconds_ += io::now_seconds() - started;
}

// Deletes the work's temporary files, however it ends.
void Executor::tidily(const std::function<void()>& work) {
  const auto clean_up = [&] {
    if (!runtimes_) return;
    for (io::Runtime& runtime : *runtimes_) {
      runtime.start();
      runtime.drop_spaces();
    }
  };
  try {
    io::check_stop();
    work();
  } catch (const io::Stopped&) {
    throw;
  } catch (const std::exception&) {
    clean_up();
    throw;
  }
  clean_up();
}

// A device that others keep busy never falls quiet, so patience goes with the work just done.
void Executor::settle() {
  if (is_settled_) return;
  for (const Target* target : testbed_.targets()) {
    io::quiesce(target->folder, target->device, std::clamp(busy_seconds_ / 2, 0.05, 10.0));
  }
}

}  // namespace joinbench::bench
