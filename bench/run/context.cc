#include "bench/run/context.h"

#include <nlohmann/json.hpp>

#include "bench/device/profile_json.h"
#include "bench/results/read.h"
#include "bench/results/version.h"
#include "io/device/machine.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

Json build_json() {
  const BuildInfo& build = build_info();
  Json json;
  json["version"] = build.version;
  if (*build.commit != '\0') json["commit"] = build.commit;
  json["compiler"] = build.compiler;
  json["type"] = build.type;
  return json;
}

Json cpu_json(const io::Machine& machine) {
  Json json;
  json["model"] = machine.cpu_model;
  if (machine.logical_cpus > 0) json["logical_cpus"] = machine.logical_cpus;
  if (machine.memory_bytes) json["memory_bytes"] = *machine.memory_bytes;
  if (machine.virtual_machine) json["virtual_machine"] = *machine.virtual_machine;
  return json;
}

Json topology_json(const io::Topology& topology) {
  Json json;
  if (topology.packages > 0) json["packages"] = topology.packages;
  if (topology.numa_nodes > 0) json["numa_nodes"] = topology.numa_nodes;
  if (topology.cores > 0) json["cores"] = topology.cores;
  if (topology.core_kinds > 1) json["core_kinds"] = topology.core_kinds;
  for (const io::Cache& cache : topology.caches) {
    Json& each = json["caches"].emplace_back();
    each["level"] = cache.level;
    each["size_bytes"] = cache.bytes;
    each["count"] = cache.count;
  }
  json["placement"] = topology.placement_name;
  return json;
}

}  // namespace

Context describe_context(const Site& site, const std::string& machine_name,
                         const std::string& date) {
  const io::Machine machine = io::describe_machine();
  Json json;
  json["format_version"] = kResultFormatVersion;
  json["date"] = date;
  json["label"] = site.target.label;
  json["machine"] = machine_name;
  json["provenance"] = site.emulated() ? "emulated" : "measured";
  json["build"] = build_json();
  json["kernel"] = machine.kernel;
  json["cpu"] = cpu_json(machine);
  json["topology"] = topology_json(site.target.topology);
  json["filesystem"] = filesystem_json(site.target);
  json["device"] = device_json(site.target.device);
  for (const Target& stripe : site.stripes) {
    Json& each = json["stripes"].emplace_back();
    each["label"] = stripe.label;
    each["filesystem"] = filesystem_json(stripe);
    each["device"] = device_json(stripe.device);
  }
  json["engine"] = engine_json(site.target.engine);
  json["engine"]["queue_depth"] =
      site.target.engine.name == "sync" ? 1 : io::RuntimeConfig().queue_depth;
  json["device_profile"] = profile_json(site.profile);
  if (site.tuning) json["tuning_profile"] = profile_json(*site.tuning);
  if (site.foreign_profile) json["foreign_profile"] = true;
  return context_from(std::move(json));
}

}  // namespace joinbench::bench
