// What comes before a case is timed, for forecasts: making its tables, and working out its answer.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "io/tuning.h"
#include "joins/spec.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// The threads to give a Dataset's runtime: one for each of `cpus`, as far as what each holds beside
// the budget stays within the program's allowance.
size_t preparation_threads(const Tables& tables, size_t memory_bytes, size_t cpus);

// The processor's time for one row, of each table.
struct RowCost {
  double key_seconds = 0;   // making its key alone
  double make_seconds = 0;  // making or parsing all of it
};

// Times a sample of the rows, in a few milliseconds. A file's rows get a typical figure.
std::vector<RowCost> measure_row_costs(const Tables& tables);

struct Preparation {
  double table_seconds = 0;
  double answer_seconds = 0;
  uint64_t answer_space_bytes = 0;
  uint64_t answer_written_bytes = 0;
};

Preparation predict_preparation(const Case& a_case, std::span<const RowCost> row_costs,
                                joins::Resources resources, const io::DeviceProfile& device,
                                const joins::CpuProfile& cpu);

}  // namespace joinbench::workloads
