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
#include "bench/run/site.h"

namespace joinbench::bench {

// Whatever does I/O throws UsageError, IoError or Stopped, and leaves the meter fit for more.
class Meter {
 public:
  // The site outlives it.
  explicit Meter(const Site& site) : site_(site) {}

  // Makes the tables, unless it has them, and gets ready to stage cases with these resources.
  void make_tables(const workloads::Tables& tables, joins::Resources resources);
  bool has_tables() const { return stage_.has_value(); }
  void drop_tables();
  // Follows make_tables. Makes the case's indexes and its answer.
  void stage(const workloads::Case& a_case);
  const StagedCase* staged(const workloads::Case& a_case) const;  // null if it is not
  // If the site has one, and it is not there yet.
  void make_decoy();

  // The case is staged.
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
  io::RuntimeGroup& runtimes_for(const workloads::Case& a_case);
  io::RuntimeGroup& runtimes_for(std::vector<io::RuntimeConfig> configs);
  void quieten(StagedCase& staged);
  double zone_factor(const workloads::Query& query);
  void prepare(const std::function<void()>& work);
  void tidily(const std::function<void()>& work);
  void settle();

  const Site& site_;
  double busy_seconds_ = 0;  // of the work on the device since it fell quiet
  bool is_settled_ = false;  // nothing was written or deleted since then

  io::RuntimeConfig staging_config_;
  std::optional<io::RuntimeGroup> runtimes_;
  std::optional<Decoy> decoy_;
  std::optional<Stage> stage_;
  std::optional<double> zone_factor_;  // of its tables
  std::map<const workloads::Case*, StagedCase> staged_;
};

}  // namespace joinbench::bench
