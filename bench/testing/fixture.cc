#include "bench/testing/fixture.h"

#include <map>

#include <fmt/format.h>

#include "io/units.h"

namespace joinbench::bench {
namespace {

using Json = nlohmann::ordered_json;

constexpr std::string_view kEmptyResult = R"({
  "context": {
    "format_version": 1, "date": "2001-02-03T04:05:06Z", "machine": "box", "partial": false,
    "build": {"version": "1", "commit": "abc", "compiler": "cc", "type": "Release"},
    "engine": {"name": "io_uring"},
    "filesystem": {"type": "ext4", "mount_options": "rw"},
    "device_profile": {
      "sequential_read_bytes_per_second": 2e8, "sequential_write_bytes_per_second": 1e8,
      "random_read_seconds": 0.005, "seek_bound": true,
      "points": [
        {"pattern": "random", "operation": "read", "request_bytes": 4096, "depth": 1,
         "bytes_per_second": 8e5},
        {"pattern": "random", "operation": "read", "request_bytes": 1048576, "depth": 1,
         "bytes_per_second": 1e8}]},
    "workload": {"name": "demo", "fingerprint": "f00d",
                 "experiments": [{"name": "sweep", "figure": {"x": "memory", "y": "pages"}}]}},
  "benchmarks": [],
  "unfinished": []})";

constexpr std::string_view kIteration = R"({
  "run_type": "iteration", "time_unit": "s", "threads": 1, "input_bytes": 8192, "rows_out": 7,
  "verified": true, "read_bytes": 12288, "write_bytes": 4096, "spill_read_bytes": 4096,
  "spill_write_bytes": 4096, "peak_memory_bytes": 4096, "predicted_seconds": 2,
  "sequential_requests": 2, "skip_requests": 1, "random_requests": 1,
  "counted_pages": 4, "paper_pages": 5,
  "phases": [{"name": "scan", "seconds": 0.5}],
  "trace": {"seconds": [0, 0.1, 0.2], "address_mib": [1, 2, 900], "operation": "rrw",
            "pattern": "skr"}})";

Json case_keys(const std::string& algorithm, int memory_mib) {
  Json keys;
  keys["name"] = fmt::format("sweep/{}/memory:{}MiB", algorithm, memory_mib);
  keys["experiment"] = "sweep";
  keys["algorithm"] = algorithm;
  keys["memory_bytes"] = memory_mib * io::kMiB;
  keys["parameters"]["memory"]["text"] = fmt::format("{}MiB", memory_mib);
  keys["parameters"]["memory"]["value"] = memory_mib * io::kMiB;
  return keys;
}

}  // namespace

Fixture::Fixture(const std::string& label, const std::string& provenance)
    : document(Json::parse(kEmptyResult)) {
  document["context"]["label"] = label;
  document["context"]["provenance"] = provenance;
}

Json& Fixture::timed(const std::string& algorithm, int memory_mib,
                     const std::vector<double>& seconds, const std::pair<std::string, int>& extra) {
  Json entry = case_keys(algorithm, memory_mib);
  entry.update(Json::parse(kIteration));
  if (const auto& [key, value] = extra; !key.empty()) {
    entry["name"] = fmt::format("{}/{}:{}", entry["name"].get<std::string>(), key, value);
    entry["parameters"][key]["text"] = std::to_string(value);
    entry["parameters"][key]["value"] = value;
  }
  Json& entries = document["benchmarks"];
  for (const double time : seconds) {
    entry["real_time"] = time;
    entries.push_back(entry);
  }
  return entries[entries.size() - seconds.size()];
}

Json& Fixture::unfinished(const std::string& algorithm, int memory_mib, const std::string& status) {
  Json& entry = document["unfinished"].emplace_back(case_keys(algorithm, memory_mib));
  entry["status"] = status;
  return entry;
}

void Fixture::number_rounds() {
  std::map<std::string, int> rounds;
  for (Json& entry : document["benchmarks"]) {
    entry["group"] = 0;
    entry["round"] = ++rounds[entry["name"]];
  }
}

}  // namespace joinbench::bench
