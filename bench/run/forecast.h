// What a run will cost. Joins and indexes are priced by the cost model of joins/model, and tables
// and answers by workloads/preparation.h. This only adds them up.
#pragma once

#include <optional>
#include <vector>

#include "bench/run/device_run.h"

namespace joinbench::bench {

// Gives each case that is still to run its `forecast`, for the device as it is now. A database's
// join has none.
void predict_cases(DeviceRun& run);

// Of the first rounds that are still to run, the control's included.
struct Forecast {
  double seconds = 0;  // without the databases' part
  size_t joins = 0;
  size_t database_joins = 0;  // if there are any, nobody can tell how long the run will take
  double written_bytes = 0;
  // These are the most at any one time.
  double table_bytes = 0;                        // with their indexes
  double space_bytes = 0;                        // in the run's folder
  double stripe_bytes = 0;                       // in each further folder
  std::vector<double> preparation_seconds = {};  // by group
};

Forecast forecast_of(DeviceRun& run);

// What the cases' remaining first rounds will take, without making their tables. A case that has
// run is taken at its own pace, and the others at the pace that the forecasts have had so far.
// Absent while a database's time is unknown.
std::optional<double> join_seconds_left(const DeviceRun& run);

// The most that further rounds can write in what is left of the time budget.
double further_written_bytes(const DeviceRun& run);

// What the gauge writes in the course of so much other traffic.
double gauge_bytes_for(double written_bytes, double read_bytes);

// What the group's tables, indexes and answers are made with.
joins::Resources preparation_resources(Group group);

}  // namespace joinbench::bench
