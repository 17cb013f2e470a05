// How many runs replacement selection makes of random input.
#pragma once

#include <cmath>

namespace joinbench::joins {

// In memory-loads, and where their direction alternates (Graefe 1990, section 3).
inline constexpr double kHeapRunLoads = 2;
inline constexpr double kAlternatingRunLoads = 1.5;

// The first runs are shorter: e - 1 loads, then e^2 - 2e, and so on, a third of a load in all.
inline double heap_runs(double loads, double run_loads = kHeapRunLoads) {
  constexpr double kFirstRunsShortfall = 1.0 / 3;
  return loads <= 1 ? 1 : std::ceil((loads + kFirstRunsShortfall) / run_loads);
}

}  // namespace joinbench::joins
