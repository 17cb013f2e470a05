// Loads the rows of a CSV file onto the device, in their order, on the runtime's threads.
#pragma once

#include <functional>

#include "io/runtime.h"
#include "joins/rows/table.h"
#include "workloads/csv/rows.h"

namespace joinbench::workloads {

// The rest of the rows. `observer`, if there is one, sees each in order, on the calling thread.
joins::Table import_table(io::Runtime& runtime, io::Space& space, CsvRows& rows,
                          uint32_t page_bytes,
                          const std::function<void(joins::Row)>& observer = {});

}  // namespace joinbench::workloads
