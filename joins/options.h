// The settings of a join. Each has a name and a textual value, so that workload files, the command
// line and result files take a new one without any change of their own.
#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/space.h"

namespace joinbench::joins {

enum class BufferPolicy { kTuned, kTextbook };
enum class RunFormation { kLoadSortStore, kReplacementSelection };
enum class JoinFilter { kNone, kBloom, kSemijoin };
enum class Materialization { kEarly, kLate };
enum class OutputMode { kCount, kDevice };
enum class Paging { kLru, kAging };
enum class ParallelForm { kPartitioned, kReplicated, kAuto };
enum class Compression { kNone, kLz4, kZstd, kAuto };

// option_catalog() describes each of these.
struct Options {
  BufferPolicy buffering = BufferPolicy::kTuned;
  std::optional<size_t> request_bytes;
  std::optional<size_t> prefetch_depth;
  std::optional<size_t> gap_bytes;
  io::SpillLayout spill_layout = io::SpillLayout::kFiles;
  OutputMode output = OutputMode::kCount;
  JoinFilter join_filter = JoinFilter::kNone;
  Materialization materialization = Materialization::kEarly;
  RunFormation run_formation = RunFormation::kLoadSortStore;
  bool spare_memory = true;
  double size_estimate = 1;
  Paging paging = Paging::kLru;
  double hot_set = 0.25;
  bool hot_keys = true;
  ParallelForm parallel_form = ParallelForm::kAuto;
  size_t probes_in_flight = 1;
  Compression compression = Compression::kNone;
  double match_estimate = 1;
  std::optional<double> working_share;
  std::optional<double> buffer_share;
  io::SpillIo spill_io = io::SpillIo::kDirect;
};

struct OptionInfo {
  std::string name;  // such as "spill_layout"
  std::string help;
  std::vector<std::string> choices;  // empty if the value is a number or a size
  // Throws UsageError, saying what is allowed.
  std::function<void(Options& options, std::string_view value)> set;
  // In its one canonical spelling, which `set` reads back.
  std::function<std::string(const Options& options)> get;
};

std::span<const OptionInfo> option_catalog();
// Throws UsageError, with a suggestion.
const OptionInfo& find_option(std::string_view name);

}  // namespace joinbench::joins
