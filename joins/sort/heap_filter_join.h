// What the forms of heap-filter merge join share (Graefe 1990, section 3).
//
// The inner input, the smaller, is sorted onto the device. The outer travels through a heap that
// takes nearly all the memory, and each run that comes out is merged with a scan of the sorted
// inner input instead of being written.
#pragma once

#include "joins/core/join.h"
#include "joins/cost/estimate.h"
#include "joins/cost/papers.h"

namespace joinbench::joins {

void heap_filter_join(Join& join, bool alternating);
void estimate_heap_filter(const Plan& plan, bool alternating, Estimate& estimate);

// In pages, with one second for any transfer.
graefe::Parameters graefe_pages(const Plan& plan);

}  // namespace joinbench::joins
