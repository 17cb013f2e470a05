#include "bench/results/claim_json.h"

#include <algorithm>
#include <span>

#include <nlohmann/json.hpp>

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;
using workloads::Claim;

template <typename Enum>
Enum named(std::span<const std::string_view> names, const Json& name) {
  return static_cast<Enum>(std::ranges::find(names, name.get<std::string>()) - names.begin());
}

}  // namespace

Json claim_json(const Claim& claim) {
  Json json;
  json["says"] = claim.says;
  json["measure"] = claim.measure_name();
  json["relation"] = claim.relation_name();
  json["factor"] = claim.factor;
  if (claim.is_counted()) json["within"] = claim.within;
  if (!claim.published.empty()) json["published"] = claim.published;
  if (!claim.emulator.empty()) json["emulator"] = claim.emulator;
  json["pairs"] = Json::array();
  for (const Claim::Pair& pair : claim.pairs) {
    json["pairs"].push_back({{"case", pair.subject}, {"rival", pair.rival}});
  }
  return json;
}

Claim claim_from(const Json& json) {
  Claim claim{.says = json.at("says"),
              .measure = named<Claim::Measure>(workloads::kMeasureNames, json.at("measure")),
              .relation = named<Claim::Relation>(workloads::kRelationNames, json.at("relation"))};
  claim.factor = json.value("factor", claim.factor);
  claim.within = json.value("within", claim.within);
  claim.published = json.value("published", "");
  claim.emulator = json.value("emulator", "");
  for (const Json& pair : json.at("pairs")) {
    claim.pairs.push_back({pair.at("case"), pair.at("rival")});
  }
  return claim;
}

}  // namespace joinbench::bench
