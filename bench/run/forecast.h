// What can be known of a run before it starts: whether it fits, and what it will cost.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "bench/device/probe.h"
#include "bench/run/case_joins.h"
#include "bench/run/plan.h"

namespace joinbench::bench {

// What the group's tables, indexes and answers are made with.
joins::Resources staging_resources(Group group);

// Throws UsageError if a case that is still to run has too little memory, more than the machine,
// or a kind that its algorithm does not offer.
void check_cases(std::span<const CasePlan> cases);

// Sets the forecasts from the run's profile, and chooses the cases whose traces are kept.
void forecast(Plan& plan);
// Marks as skipped the cases that are forecast to take far longer than their time limit.
void skip_hopeless(Plan& plan);

// Sets the size of the decoy that empties the device's cache, if it has one. Warns where the time
// or the space for it cannot be afforded.
void plan_decoy(Plan& plan);
// Goes on without it, and warns.
void forgo_decoy(Plan& plan, std::string_view reason);

// Sets the size of the gauge, unless the run moves too little to change a device's speed.
void plan_gauge(Plan& plan);
// What the gauge writes in the course of so much other traffic.
double gauge_bytes_for(double written_bytes, double read_bytes);

// Of the work that is still to do.
struct Cost {
  double seconds = 0;
  uint64_t written_bytes = 0;
  double read_bytes = 0;      // by the joins
  uint64_t table_bytes = 0;   // the most at any one time, with their indexes
  uint64_t space_bytes = 0;   // the most at any one time in the run's folder
  uint64_t stripe_bytes = 0;  // the same in each further folder
};

// Without `with_tables`, making the tables is left out.
Cost cost_of(Group group, const Plan& plan, bool with_tables = true);
Cost cost_of(Plan& plan);
// Its time and the bytes that it writes, roughly.
Cost cost_of(ProbeLength probe, const io::DeviceProfile& device);

// Throws UsageError, naming what is needed and what is free.
void check_space(Plan& plan);

}  // namespace joinbench::bench
