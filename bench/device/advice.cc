#include "bench/device/advice.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"
#include "io/units.h"
#include "joins/execute.h"

namespace joinbench::bench {
namespace {

// Twice the memory seldom saves a pass, so the step that is tried unasked is larger.
constexpr size_t kUnaskedFactor = 4;

joins::JoinSpec spec_on(const AdviceRequest& question, const AdvisedDevice& device) {
  joins::JoinSpec spec = question.spec;
  spec.device = device.profile;
  return spec;
}

std::vector<PricedJoin> rank(joins::JoinSpec spec, joins::Resources resources, bool indexed) {
  std::vector<PricedJoin> ranking;
  const std::vector<joins::Ranked> plain = joins::rank_algorithms(spec, resources, indexed);
  spec.options.probes_in_flight = joins::kDeepProbes;
  for (const auto& [algorithm, prediction] : plain) {
    ranking.push_back({algorithm, prediction});
    if (!algorithm->heeds("probes_in_flight")) continue;
    ranking.push_back(
        {algorithm, joins::predict(*algorithm, spec, resources).value(), joins::kDeepProbes});
  }
  std::stable_sort(ranking.begin(), ranking.end(), [](const PricedJoin& a, const PricedJoin& b) {
    return a.prediction.seconds < b.prediction.seconds;
  });
  return ranking;
}

// Absent in too little memory.
std::optional<Compressed> best_compressed(const AdviceRequest& question, const Scenario& plain) {
  joins::JoinSpec spec = spec_on(question, *plain.device);
  std::optional<Compressed> best;
  for (const char* codec : {"lz4", "zstd"}) {
    joins::find_option("compression").set(spec.options, codec);
    std::vector<PricedJoin> ranking = rank(spec, plain.resources, question.indexed);
    std::erase_if(ranking, [](const PricedJoin& each) { return each.prediction.write_bytes == 0; });
    if (ranking.empty()) continue;
    const double speedup = plain.seconds() / ranking.front().prediction.seconds;
    if (!best || speedup > best->speedup) best = {codec, ranking.front(), speedup};
  }
  return best;
}

std::optional<Shared> best_shared(const AdviceRequest& question, const Scenario& alone,
                                  joins::Sharing sharing) {
  joins::JoinSpec spec = spec_on(question, *alone.device);
  std::optional<Shared> best;
  for (const PricedJoin& contender : alone.ranking) {
    if (best && alone.is_hopeless(contender)) break;
    spec.options.probes_in_flight = contender.probes_in_flight;
    const joins::JoinBatch batch{.joins = question.concurrent,
                                 .pool = {alone.resources.memory_bytes, alone.resources.threads},
                                 .device = spec.device,
                                 .cores = spec.cpu.cores,
                                 .predict = [&](size_t /*join*/, joins::Resources resources) {
                                   return joins::predict(*contender.algorithm, spec, resources);
                                 }};
    std::vector<joins::Slot> slots = joins::share_out(sharing, batch);
    const auto prediction = joins::predict_batch(batch, slots);
    if (!prediction || (best && best->seconds() <= prediction->total.seconds)) continue;
    best = {sharing, contender, std::move(slots), *prediction};
  }
  return best;
}

Scenario required_scenario(const AdviceRequest& question, const AdvisedDevice& device,
                           joins::Resources resources) {
  const joins::JoinSpec spec = spec_on(question, device);
  Scenario scenario{&device, resources, rank(spec, resources, question.indexed)};
  if (scenario.ranking.empty()) {
    joins::check_join(joins::find_algorithm("dynamic-hash"), spec, resources);  // names the cause
    throw io::UsageError("no algorithm with a cost model can run this join");
  }
  if (question.asks_compression) scenario.compressed = best_compressed(question, scenario);
  if (question.concurrent == 1) return scenario;
  using enum joins::Sharing;
  for (const joins::Sharing sharing : {kEqual, kQueue, kPlanned}) {
    if (auto shared = best_shared(question, scenario, sharing))
      scenario.sharings.push_back(*shared);
  }
  if (scenario.sharings.empty()) {
    throw io::UsageError("the threads of so many joins leave them no memory; give more --memory");
  }
  return scenario;
}

// Those above the first, in ascending order, or else a multiple of it.
std::vector<size_t> steps_up(std::vector<size_t> asked) {
  const size_t first = asked.front();
  std::erase_if(asked, [&](size_t value) { return value <= first; });
  std::sort(asked.begin(), asked.end());
  if (asked.empty()) asked.push_back(kUnaskedFactor * first);
  return asked;
}

std::vector<Upgrade> find_upgrades(const AdviceRequest& question, const Scenario& now) {
  std::vector<Upgrade> upgrades;
  const auto consider = [&](Upgrade::Kind kind, const AdvisedDevice& device,
                            joins::Resources resources) {
    joins::JoinSpec spec = spec_on(question, device);
    if (kind == Upgrade::Kind::kCores) spec.cpu.cores = 0;  // the threads come with their cores
    Scenario scenario{&device, resources, rank(spec, resources, question.indexed)};
    if (scenario.ranking.empty()) return;
    const double speedup = now.seconds() / scenario.seconds();
    if (!upgrades.empty() && upgrades.back().kind == kind) {
      if (upgrades.back().speedup >= speedup) return;
      upgrades.pop_back();
    }
    upgrades.push_back({kind, std::move(scenario), speedup});
  };
  for (const size_t memory_bytes : steps_up(question.memory_bytes)) {
    consider(Upgrade::Kind::kMemory, *now.device, {memory_bytes, now.resources.threads});
  }
  for (const size_t threads : steps_up(question.threads)) {
    consider(Upgrade::Kind::kCores, *now.device, {now.resources.memory_bytes, threads});
  }
  for (const AdvisedDevice& device : std::span(question.devices).subspan(1)) {
    consider(Upgrade::Kind::kDevice, device, now.resources);
  }
  std::stable_sort(upgrades.begin(), upgrades.end(),
                   [](const Upgrade& a, const Upgrade& b) { return a.speedup > b.speedup; });
  return upgrades;
}

void warn_of_device(Advice& advice, const AdviceRequest& question, const AdvisedDevice& device) {
  for (const std::string& warning : device.warnings) {
    advice.warnings.push_back(fmt::format("On {}: {}", device.label, warning));
  }
  uint64_t write_bytes = 0;
  uint64_t needed_bytes = 0;
  for (const Scenario& scenario : advice.scenarios) {
    if (scenario.device != &device) continue;
    const joins::Prediction& best = scenario.sharings.empty()
                                        ? scenario.best().prediction
                                        : scenario.best_sharing().prediction.total;
    write_bytes = std::max(write_bytes, best.write_bytes);
    needed_bytes = std::max(needed_bytes,
                            question.concurrent * question.input_bytes() + best.peak_spill_bytes);
  }
  if (device.probed_write_bytes && write_bytes > *device.probed_write_bytes) {
    advice.warnings.push_back(fmt::format(
        "The join spills {}, and the profile of {} saw only {} written. {}",
        io::format_size(write_bytes), device.label, io::format_size(*device.probed_write_bytes),
        device.profile.slowdown
            ? "The drive is taken to slow down no further."
            : "Many drives slow down beyond that; `joinbench probe --long` looks for it."));
  }
  if (device.drive == nullptr || !device.drive->capacity_bytes) return;
  if (needed_bytes <= *device.drive->capacity_bytes) return;
  advice.warnings.push_back(fmt::format("The tables and their spill need {}, and {} holds {}.",
                                        io::format_size(needed_bytes), device.label,
                                        io::format_size(*device.drive->capacity_bytes)));
}

}  // namespace

std::string PricedJoin::name() const {
  if (probes_in_flight == 1) return algorithm->name;
  return fmt::format("{} ({} in flight)", algorithm->name, probes_in_flight);
}

double Shared::mean_finish_seconds() const {
  const std::vector<double>& finishes = prediction.finish_seconds;
  return std::reduce(finishes.begin(), finishes.end()) / static_cast<double>(finishes.size());
}

const Shared& Scenario::best_sharing() const {
  return *std::ranges::min_element(sharings, {}, [](const Shared& shared) {
    return shared.seconds() * (shared.sharing == joins::Sharing::kQueue ? 1 : 1 + kModelError);
  });
}

bool Scenario::is_hopeless(const PricedJoin& ranked) const {
  return ranked.prediction.seconds > kHopelessRatio * seconds();
}

std::vector<std::string> Scenario::close_rivals() const {
  std::vector<std::string> names;
  for (const PricedJoin& other : std::span(ranking).subspan(1)) {
    if (other.prediction.seconds > seconds() * (1 + kModelError)) break;
    names.push_back(other.name());
  }
  return names;
}

Advice advise(const AdviceRequest& question) {
  Advice advice;
  for (const AdvisedDevice& device : question.devices) {
    for (const size_t memory_bytes : question.memory_bytes) {
      for (const size_t threads : question.threads) {
        advice.scenarios.push_back(required_scenario(question, device, {memory_bytes, threads}));
      }
    }
    warn_of_device(advice, question, device);
  }
  advice.upgrades = find_upgrades(question, advice.scenarios.front());
  return advice;
}

const char* limit_of(const joins::Prediction& prediction, bool seek_bound) {
  const double largest = std::max(
      {prediction.transfer_seconds, prediction.positioning_seconds, prediction.cpu_seconds});
  if (largest == prediction.cpu_seconds) return "the processor";
  if (largest == prediction.transfer_seconds) return "the transfer rate";
  return seek_bound ? "seeks" : "small requests";
}

}  // namespace joinbench::bench
