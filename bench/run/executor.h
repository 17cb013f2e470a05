// Prepares cases on one device, and times them.
//
// Whatever is not the join happens between the timed regions: making the runtime, deleting the last
// join's files, waiting for the device to fall quiet after that, and emptying its cache.
#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "bench/device/decoy.h"
#include "bench/run/join_work.h"
#include "bench/run/testbed.h"

namespace joinbench::bench {

// Whatever does I/O throws UsageError, IoError or Stopped, and leaves the executor fit for more.
class Executor {
 public:
  // The testbed outlives it.
  explicit Executor(const Testbed& testbed) : testbed_(testbed) {}

  // Makes the tables, unless it has them, and gets ready to prepare cases with these resources.
  void make_tables(const workloads::Tables& tables, joins::Resources resources);
  void drop_tables();
  // Follows make_tables. Makes the case's indexes and its answer.
  void prepare(const workloads::Case& a_case, const Instance::Progress& progress = {});
  const CaseFixture* fixture(const workloads::Case& a_case) const;  // null if it is not prepared
  // If the testbed has one, and it is not there yet.
  void make_decoy();

  // The case is prepared. With `memory: least` this is the join in the least memory that a search
  // finds, or else the one that did not finish in the most.
  Measurement time(const workloads::Case& a_case, bool with_trace);
  // Writes the case's requests for fio to replay. That takes one more join, which is not timed: the
  // log can be far larger than memory, and writing it would disturb a measurement.
  void write_log(const workloads::Case& a_case, const std::filesystem::path& folder,
                 const std::string& name);

  // Something else has written, perhaps to this device.
  void unsettle() { is_settled_ = false; }
  // Gives back its memory and its threads, while another device runs.
  void rest();

 private:
  Measurement time_join(const workloads::Case& a_case, CaseFixture& fixture, bool with_trace);
  Measurement search(const workloads::Case& a_case, CaseFixture& fixture, bool with_trace);
  io::RuntimeGroup& runtimes_for(const workloads::Case& a_case, const CaseFixture& fixture);
  io::RuntimeGroup& runtimes_for(std::vector<io::RuntimeConfig> configs);
  void quieten(CaseFixture& fixture);
  double zone_factor(const workloads::Query& query);
  void untimed(const std::function<void()>& work);
  void tidily(const std::function<void()>& work);
  void settle();

  const Testbed& testbed_;
  double busy_seconds_ = 0;  // of the work on the device since it fell quiet
  bool is_settled_ = false;  // nothing was written or deleted since then

  io::RuntimeConfig preparing_config_;
  std::optional<io::RuntimeGroup> runtimes_;
  std::optional<Decoy> decoy_;
  std::optional<GroupFixture> group_;
  std::optional<double> zone_factor_;  // of its tables
  std::map<const workloads::Case*, CaseFixture> fixtures_;
};

}  // namespace joinbench::bench
