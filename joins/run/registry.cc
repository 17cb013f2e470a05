#include "joins/registry.h"

#include <algorithm>
#include <array>
#include <deque>

#include "io/error.h"
#include "io/names.h"
#include "joins/algorithms.h"

namespace joinbench::joins {
namespace {

// run_join replaces it with its choice.
Algorithm automatic() {
  return {.name = "auto",
          .family = "auto",
          .summary = "Runs whichever algorithm the cost model expects to be fastest",
          .kinds = all_kinds(),
          .options = {"compression"},
          .parallel = true};
}

std::deque<Algorithm>& registry() {
  static std::deque<Algorithm> registered = {
      nested_loop(),
      block_nested_loop(),
      zigzag(),
      sort_merge(),
      jm1(),
      jm2(),
      heap_filter(),
      heap_filter_alternating(),
      sort_merge_vm(),
      g_join(),
      simple_hash(),
      grace_hash(),
      hybrid_hash(),
      dynamic_hash(),
      hybrid_hash_vm(),
      index_nested_loop(),
      index_rid_sort(),
      two_index(),
      db2_hybrid(),
      automatic(),
  };
  return registered;
}

std::vector<std::string> names() {
  std::vector<std::string> all;
  for (const Algorithm& algorithm : registry()) {
    all.push_back(algorithm.name);
  }
  return all;
}

}  // namespace

bool Algorithm::offers(Kind kind) const {
  return std::find(kinds.begin(), kinds.end(), kind) != kinds.end();
}

bool Algorithm::heeds(std::string_view option) const {
  constexpr std::array<std::string_view, 8> kAlways = {
      "buffering", "request_size", "prefetch_depth", "spill_layout",
      "spill_io",  "output",       "size_estimate",  "match_estimate"};
  // These work at the scan, which an index join's inner table does not have.
  constexpr std::array<std::string_view, 2> kAtTheScan = {"join_filter", "materialization"};
  const auto among = [&](const auto& list) {
    return std::find(list.begin(), list.end(), option) != list.end();
  };
  return among(kAlways) || among(options) || (indexes == Indexes::kNone && among(kAtTheScan));
}

std::vector<Kind> join_kinds() {
  return {Kind::kInner, Kind::kLeft, Kind::kRight, Kind::kFull, Kind::kSemi, Kind::kAnti};
}

std::vector<Kind> all_kinds() {
  std::vector<Kind> kinds;
  for (size_t number = 0; number < kind_names().size(); ++number) {
    kinds.push_back(static_cast<Kind>(number));
  }
  return kinds;
}

std::string why_uncompressed(const Algorithm& algorithm) {
  return algorithm.name +
         (algorithm.pages_on_demand()
              ? " spills through a paged pool, as virtual memory does, so it"
              : "") +
         " takes no compression";
}

std::vector<const Algorithm*> algorithms() {
  std::vector<const Algorithm*> all;
  for (const Algorithm& algorithm : registry()) {
    all.push_back(&algorithm);
  }
  return all;
}

const Algorithm& find_algorithm(std::string_view name) {
  return registry()[io::require_name("algorithm", name, names())];
}

void register_algorithm(Algorithm algorithm) {
  JB_CHECK(algorithm.run != nullptr);
  if (io::find_name(algorithm.name, names())) {
    throw io::UsageError("there is already an algorithm named '" + algorithm.name + "'");
  }
  registry().push_back(std::move(algorithm));
}

}  // namespace joinbench::joins
