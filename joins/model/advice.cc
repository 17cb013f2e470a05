#include "joins/model/advice.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include <fmt/format.h>

#include "io/error.h"

namespace joinbench::joins {
namespace {

// Twice the memory seldom saves a pass, so the step that is tried unasked is larger.
constexpr size_t kUnaskedFactor = 4;

JoinSpec spec_on(const AdviceRequest& request, size_t device) {
  JoinSpec spec = request.spec;
  spec.device = request.devices[device];
  return spec;
}

std::vector<PricedJoin> rank(JoinSpec spec, Resources resources, bool indexed) {
  std::vector<PricedJoin> ranking;
  const std::vector<Ranked> plain = rank_algorithms(spec, resources, indexed);
  spec.options.probes_in_flight = kDeepProbes;
  for (const auto& [algorithm, prediction] : plain) {
    ranking.push_back({algorithm, prediction});
    if (!algorithm->heeds("probes_in_flight")) continue;
    ranking.push_back({algorithm, predict(*algorithm, spec, resources).value(), kDeepProbes});
  }
  std::stable_sort(ranking.begin(), ranking.end(), [](const PricedJoin& a, const PricedJoin& b) {
    return a.prediction.seconds < b.prediction.seconds;
  });
  return ranking;
}

// Absent in too little memory.
std::optional<CompressedJoin> best_compressed(const AdviceRequest& request, const Scenario& plain) {
  JoinSpec spec = spec_on(request, plain.device);
  std::optional<CompressedJoin> best;
  for (const char* codec : {"lz4", "zstd"}) {
    find_option("compression").set(spec.options, codec);
    std::vector<PricedJoin> ranking = rank(spec, plain.resources, request.indexed);
    std::erase_if(ranking, [](const PricedJoin& each) { return each.prediction.write_bytes == 0; });
    if (ranking.empty()) continue;
    const double speedup = plain.seconds() / ranking.front().prediction.seconds;
    if (!best || speedup > best->speedup) best = {codec, ranking.front(), speedup};
  }
  return best;
}

std::optional<SharedBatch> best_shared(const AdviceRequest& request, const Scenario& alone,
                                       Sharing sharing) {
  JoinSpec spec = spec_on(request, alone.device);
  std::optional<SharedBatch> best;
  for (const PricedJoin& contender : alone.ranking) {
    if (best && alone.is_hopeless(contender)) break;
    spec.options.probes_in_flight = contender.probes_in_flight;
    const JoinBatch batch{.joins = request.concurrent,
                          .pool = {alone.resources.memory_bytes, alone.resources.threads},
                          .device = spec.device,
                          .cores = spec.cpu.cores,
                          .predict = [&](size_t /*join*/, Resources resources) {
                            return predict(*contender.algorithm, spec, resources);
                          }};
    std::vector<Slot> slots = share_out(sharing, batch);
    const auto prediction = predict_batch(batch, slots);
    if (!prediction || (best && best->seconds() <= prediction->total.seconds)) continue;
    best = {sharing, contender, std::move(slots), *prediction};
  }
  return best;
}

// Those above the first, in ascending order, or else a multiple of it.
std::vector<size_t> steps_up(std::vector<size_t> asked) {
  const size_t first = asked.front();
  std::erase_if(asked, [&](size_t value) { return value <= first; });
  std::sort(asked.begin(), asked.end());
  if (asked.empty()) asked.push_back(kUnaskedFactor * first);
  return asked;
}

}  // namespace

std::string PricedJoin::name() const {
  if (probes_in_flight == 1) return algorithm->name;
  return fmt::format("{} ({} in flight)", algorithm->name, probes_in_flight);
}

double SharedBatch::mean_finish_seconds() const {
  const std::vector<double>& finishes = prediction.finish_seconds;
  return std::reduce(finishes.begin(), finishes.end()) / static_cast<double>(finishes.size());
}

const SharedBatch& Scenario::best_sharing() const {
  return *std::ranges::min_element(sharings, {}, [](const SharedBatch& shared) {
    return shared.seconds() * (shared.sharing == Sharing::kQueue ? 1 : 1 + kModelError);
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

Scenario predict_scenario(const AdviceRequest& request, size_t device, Resources resources) {
  const JoinSpec spec = spec_on(request, device);
  Scenario scenario{device, resources, rank(spec, resources, request.indexed)};
  if (scenario.ranking.empty()) return scenario;
  if (request.asks_compression) scenario.compressed = best_compressed(request, scenario);
  if (request.concurrent == 1) return scenario;
  using enum Sharing;
  for (const Sharing sharing : {kEqual, kQueue, kPlanned}) {
    if (auto shared = best_shared(request, scenario, sharing)) scenario.sharings.push_back(*shared);
  }
  if (scenario.sharings.empty()) {
    throw io::UsageError("the threads of so many joins leave them no memory; give more --memory");
  }
  return scenario;
}

std::vector<Upgrade> find_upgrades(const AdviceRequest& request, const Scenario& now) {
  std::vector<Upgrade> upgrades;
  const auto consider = [&](Upgrade::Kind kind, size_t device, Resources resources) {
    JoinSpec spec = spec_on(request, device);
    if (kind == Upgrade::Kind::kCores) spec.cpu.cores = 0;  // the threads come with their cores
    Scenario scenario{device, resources, rank(spec, resources, request.indexed)};
    if (scenario.ranking.empty()) return;
    const double speedup = now.seconds() / scenario.seconds();
    if (!upgrades.empty() && upgrades.back().kind == kind) {
      if (upgrades.back().speedup >= speedup) return;
      upgrades.pop_back();
    }
    upgrades.push_back({kind, std::move(scenario), speedup});
  };
  for (const size_t memory_bytes : steps_up(request.memory_bytes)) {
    consider(Upgrade::Kind::kMemory, now.device, {memory_bytes, now.resources.threads});
  }
  for (const size_t threads : steps_up(request.threads)) {
    consider(Upgrade::Kind::kCores, now.device, {now.resources.memory_bytes, threads});
  }
  for (size_t device = 1; device < request.devices.size(); ++device) {
    consider(Upgrade::Kind::kDevice, device, now.resources);
  }
  std::stable_sort(upgrades.begin(), upgrades.end(),
                   [](const Upgrade& a, const Upgrade& b) { return a.speedup > b.speedup; });
  return upgrades;
}

const char* limit_of(const Prediction& prediction, bool seek_bound) {
  const double largest = std::max(
      {prediction.transfer_seconds, prediction.positioning_seconds, prediction.cpu_seconds});
  if (largest == prediction.cpu_seconds) return "the processor";
  if (largest == prediction.transfer_seconds) return "the transfer rate";
  return seek_bound ? "seeks" : "small requests";
}

}  // namespace joinbench::joins
