#include "bench/results/claim_json.h"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "io/error.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;
using workloads::Claim;

template <typename Enum>
Enum named(std::span<const std::string_view> names, const Json& name) {
  return static_cast<Enum>(std::ranges::find(names, name.get<std::string>()) - names.begin());
}

bool is_same_test(const Claim& a, const Claim& b) {
  return a.measure == b.measure && a.relation == b.relation && a.factor == b.factor &&
         a.within == b.within && a.pairs == b.pairs;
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
  json["premises"] = Json::array();
  for (const workloads::Premise& premise : claim.premises) {
    Json each = {{"says", premise.says}, {"figure", premise.figure}};
    if (!premise.algorithm.empty()) each["of"] = premise.algorithm;
    if (premise.at_least) each["at_least"] = *premise.at_least;
    if (premise.at_most) each["at_most"] = *premise.at_most;
    json["premises"].push_back(std::move(each));
  }
  json["pairs"] = Json::array();
  for (const Claim::Pair& pair : claim.pairs) {
    json["pairs"].push_back({{"case", pair.subject}, {"rival", pair.rival}});
  }
  return json;
}

std::vector<Claim> suite_claims(const Run& run) {
  static const std::vector<workloads::Suite> kSuites = workloads::builtin_suites();
  if (std::ranges::count(kSuites, run.workload, &workloads::Suite::name) == 0) return {};
  workloads::Workload suite;
  try {
    suite = workloads::load_workload(run.workload, run.scale);
  } catch (const io::UsageError&) {
    return {};  // the suite cannot run at this scale, so the run is of another workload
  }
  std::vector<Claim> claims;
  for (const workloads::Experiment& experiment : suite.experiments) {
    claims.insert(claims.end(), experiment.claims.begin(), experiment.claims.end());
  }
  return claims;
}

Claim claim_from(const Json& json, std::span<const Claim> present) {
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
  if (!json.contains("premises")) {
    const auto successor = std::ranges::find_if(
        present, [&](const Claim& other) { return is_same_test(claim, other); });
    return successor == present.end() ? claim : *successor;
  }
  for (const Json& each : json.at("premises")) {
    workloads::Premise premise = {each.at("says"), each.at("figure"), each.value("of", "")};
    if (each.contains("at_least")) premise.at_least = each.at("at_least").get<double>();
    if (each.contains("at_most")) premise.at_most = each.at("at_most").get<double>();
    claim.premises.push_back(std::move(premise));
  }
  return claim;
}

}  // namespace joinbench::bench
