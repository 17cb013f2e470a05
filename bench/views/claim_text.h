// Judged claims for people to read, and for scripts.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include <nlohmann/json_fwd.hpp>

#include "bench/summary/claims.h"
#include "bench/summary/summary.h"
#include "bench/views/document.h"

namespace joinbench::bench {

// "3 held, 1 not shown", in one run or else in all.
std::string tally_of_claims(const Summary& summary, std::optional<size_t> run = {});

// Each claim, with every figure for and against it.
void add_claims(Document& document, const Summary& summary);

// A row for each claim of the named experiments, or else of all, with its verdict and its ratios
// in each run. "today:2" names only the second claim of `today`. A tally of all claims ends it.
TextTable verdicts_table(const Summary& summary, std::span<const std::string> experiments = {});

// A run's title, which says "measured" if it does not say "emulated".
std::string device_of(const Run& run);

// `claims` of `compare --format json`.
nlohmann::ordered_json export_claims(const Summary& summary);

// "holds", "fails", "not shown"
std::string standing_name(Standing standing);
// "holds", "fails in 1 of 4: no gain"
std::string summary_of(const ClaimVerdict& verdict);

// "pages at most 0.8× the rival's"
std::string describe_test(const workloads::Claim& claim);
// Each once, in its own words.
std::vector<std::string> premises_of(const workloads::Claim& claim);
// "jm2 against jm1, memory 4MiB"
std::string describe_pair(const JudgedClaim& judged, size_t pair);
// That a verdict rests on the emulator's design, or that the workload was scaled.
std::vector<std::string> notes_on(const JudgedClaim& judged, const Comparison& comparison);

// Each is empty if the evidence has none.
struct PairWords {
  std::string subject;  // "1.20 s", "over 12.0 s", "4,742 pages"
  std::string rival;
  std::string ratio;     // "0.500×"
  std::string interval;  // "0.470 to 0.530"
  std::string figures;   // "1.20 s against 2.41 s: 0.500× (0.470 to 0.530)"
  std::string reason;    // "level", "jm2 was skipped as too slow"
  std::string remark;    // "no gain", or else the reason
};

PairWords words_for(const workloads::Claim& claim, const Evidence& evidence);

}  // namespace joinbench::bench
