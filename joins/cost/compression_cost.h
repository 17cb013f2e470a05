// What a codec makes of a join's rows, and what that takes.
#pragma once

#include "joins/core/plan.h"

namespace joinbench::joins {

// For each byte of plain pages.
struct CompressionCost {
  // Of rows like `info`'s, whose payloads come from the plan's inputs.
  CompressionCost(const Plan& plan, Codec codec, const TableInfo& info);

  double stored_share = 1;
  double compress_seconds = 0;
  double decompress_seconds = 0;
};

}  // namespace joinbench::joins
