// One pass of a set operation by hashing.
//
// Distinct rows enter a table, flagged with the inputs they come from, until it is full. After
// that, rows that are in it still set their flags, and new ones go to overflow files. So each pass
// finishes a memory-load of distinct rows, however many duplicates there are.
#pragma once

#include "joins/core/plan.h"
#include "joins/hash/pass.h"

namespace joinbench::joins {

// Whether one pass is likely to finish the task.
bool set_fits(const Plan& plan, size_t memory_bytes, const HashTask& task);

// On one thread.
std::vector<HashTask> run_set_pass(Worker& worker, const HashTask& task);

}  // namespace joinbench::joins
