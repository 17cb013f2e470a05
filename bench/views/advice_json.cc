#include <array>
#include <functional>

#include <nlohmann/json.hpp>

#include "bench/device/drives.h"
#include "bench/views/advice_views.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

Json table_json(const joins::Input& input) {
  Json json;
  json["rows"] = input.info.rows;
  json["row_bytes"] = input.info.layout.fixed_bytes;
  json["compressibility"] = input.compressibility;
  if (input.zipf_exponent > 0) json["zipf"] = input.zipf_exponent;
  return json;
}

Json advised_device_json(const AdvisedDevice& device) {
  Json json;
  json["name"] = device.label;
  json["provenance"] = device.provenance;
  if (device.drive) json.update(drive_json(*device.drive));
  return json;
}

Json ranked_json(const Advice& advice, const joins::Scenario& scenario,
                 const joins::PricedJoin& ranked) {
  const joins::Prediction& prediction = ranked.prediction;
  Json json;
  json["algorithm"] = ranked.algorithm->name;
  if (ranked.probes_in_flight > 1) json["probes_in_flight"] = ranked.probes_in_flight;
  json["predicted_seconds"] = prediction.seconds;
  json["transfer_seconds"] = prediction.transfer_seconds;
  json["positioning_seconds"] = prediction.positioning_seconds;
  json["cpu_seconds"] = prediction.cpu_seconds;
  json["slowdown_seconds"] = prediction.slowdown_seconds;
  json["read_bytes"] = prediction.read_bytes;
  json["write_bytes"] = prediction.write_bytes;
  json["temp_peak_bytes"] = prediction.peak_spill_bytes;
  json["bound_by"] =
      joins::limit_of(prediction, advice.request.devices[scenario.device].seek_bound);
  json["hopeless"] = scenario.is_hopeless(ranked);
  return json;
}

std::string_view sharing_name(const joins::SharedBatch& shared) {
  return joins::kSharingNames.at(static_cast<size_t>(shared.sharing));
}

Json shared_json(const joins::SharedBatch& shared) {
  Json json;
  json["sharing"] = sharing_name(shared);
  json["algorithm"] = shared.contender.algorithm->name;
  if (const size_t probes = shared.contender.probes_in_flight; probes > 1)
    json["probes_in_flight"] = probes;
  json["predicted_seconds"] = shared.seconds();
  json["finish_seconds"] = shared.prediction.finish_seconds;
  for (const joins::Slot& slot : shared.slots) {
    json["slots"].push_back({{"memory_bytes", slot.resources.memory_bytes}, {"joins", slot.joins}});
  }
  return json;
}

Json scenario_json(const Advice& advice, const joins::Scenario& scenario) {
  Json json;
  json["device"] = advice.device_of(scenario).label;
  json["memory_bytes"] = scenario.resources.memory_bytes;
  json["threads"] = scenario.resources.threads;
  json["winner"] = scenario.best().algorithm->name;
  if (const size_t probes = scenario.best().probes_in_flight; probes > 1)
    json["probes_in_flight"] = probes;
  json["predicted_seconds"] = scenario.seconds();
  if (const auto cost = advice.cost_of(scenario)) json["predicted_cost"] = *cost;
  json["close_rivals"] = scenario.close_rivals();
  for (const joins::SharedBatch& shared : scenario.sharings) {
    json["sharing"] = sharing_name(scenario.best_sharing());
    json["sharings"].push_back(shared_json(shared));
  }
  if (const std::optional<joins::CompressedJoin>& compressed = scenario.compressed) {
    json["compressed"] = {{"compression", compressed->codec},
                          {"algorithm", compressed->contender.algorithm->name},
                          {"predicted_seconds", compressed->contender.prediction.seconds},
                          {"speedup", compressed->speedup},
                          {"pays", compressed->pays()}};
  }
  return json;
}

Json upgrade_json(const Advice& advice, const joins::Upgrade& upgrade) {
  constexpr std::array kKinds = {"memory", "cores", "device"};
  Json json;
  json["change"] = kKinds.at(static_cast<size_t>(upgrade.kind));
  json["speedup"] = upgrade.speedup;
  json["helps"] = upgrade.helps();
  json.update(scenario_json(advice, upgrade.scenario));
  return json;
}

}  // namespace

std::string advice_json(const Advice& advice) {
  Json json;
  json["provenance"] = "predicted";
  json["join"]["kind"] = joins::name_of(advice.request.spec.kind);
  json["join"]["left"] = table_json(advice.request.spec.left);
  json["join"]["right"] = table_json(advice.request.spec.right);
  if (advice.request.concurrent > 1) json["concurrent"] = advice.request.concurrent;
  json["processor"]["assumed"] = !advice.processor_of;
  if (advice.processor_of) json["processor"]["from"] = advice.devices[*advice.processor_of].label;
  json["devices"] = workloads::mapped(advice.devices, advised_device_json);
  for (const joins::Scenario& scenario : advice.scenarios) {
    Json& each = json["scenarios"].emplace_back(scenario_json(advice, scenario));
    for (const joins::PricedJoin& ranked : scenario.ranking) {
      each["ranking"].push_back(ranked_json(advice, scenario, ranked));
    }
  }
  json["upgrades"] =
      workloads::mapped(advice.upgrades, std::bind_front(upgrade_json, std::cref(advice)));
  json["warnings"] = advice.warnings;
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace joinbench::bench
