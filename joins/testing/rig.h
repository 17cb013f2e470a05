// Two test tables on a disk, and the means to join them and check the result.
#pragma once

#include <map>
#include <optional>

#include "io/testing/fake_disk.h"
#include "io/testing/scratch.h"
#include "joins/core/buffering.h"
#include "joins/execute.h"
#include "joins/testing/sql_oracle.h"

namespace joinbench::joins::testing {

struct RigSettings {
  TableShape left;
  TableShape right;
  KeyType key_type = KeyType::kFixed;
  bool whole_rows = false;  // for set operations
  uint64_t seed = 1;
  bool real_disk = false;  // instead of the strict fake
  double hiccup_rate = 0;
  size_t spill_folders = 1;
};

inline constexpr io::DeviceProfile kSeekingDisk{180e6, 180e6, 6e-3, 6e-3, 1e-4, 170, true};
inline constexpr io::DeviceProfile kFastSsd{4e9, 3e9, 4e-5, 2e-5, 2e-5, 300'000, false};

// While it lives, references to rows in memory pass 2^32 after so many of them.
class ReferencesNearTheLimit {
 public:
  explicit ReferencesNearTheLimit(uint64_t below) {
    first_reference = (uint64_t{1} << 32U) - below;
  }
  ~ReferencesNearTheLimit() { first_reference = 0; }
};

struct Outcome {
  std::string difference;  // from SQLite's answer; empty if there is none
  uint64_t rows = 0;
  JoinReport report;
  io::Account account;
  size_t peak_bytes = 0;
  std::vector<io::TraceEntry> trace;

  double counter(const std::string& name) const;
  double pages() const;
};

class Rig {
 public:
  explicit Rig(const RigSettings& settings);

  // Change it between runs as you like.
  JoinSpec& spec() { return spec_; }
  io::testing::FakeDisk& disk() { return disk_; }
  io::Queue::Throttle& throttle() { return throttle_; }
  const TestTable& rows(Side side) const { return side == Side::kLeft ? left_rows_ : right_rows_; }
  io::RuntimeConfig config(Resources resources);

  // Builds any indexes first. Also checks that all memory comes back, whatever is thrown.
  Outcome run(const Algorithm& algorithm, Resources resources,
              std::optional<io::testing::FakeDisk::Fault> fault = std::nullopt);
  Outcome run(std::string_view algorithm, Resources resources) {
    return run(find_algorithm(algorithm), resources);
  }

 private:
  Table load(const TestTable& rows);
  const IdPairs& expected();

  RigSettings settings_;
  std::vector<io::testing::Scratch> scratch_;
  std::vector<io::Folder> folders_;
  io::testing::FakeDisk disk_;
  io::Space space_;
  TestTable left_rows_;
  TestTable right_rows_;
  Table left_;
  Table right_;
  JoinSpec spec_;
  io::Queue::Throttle throttle_;
  std::optional<SqlOracle> oracle_;
  std::map<std::string, IdPairs> answers_;
};

}  // namespace joinbench::joins::testing
