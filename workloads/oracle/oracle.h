// Works out what a join must answer, without joining and without the code that is being measured.
//
// The checksum of all pairs with one key is the product of each table's sum of digests, so it is
// enough to keep a count and a sum for each key of one table. Where those do not fit in memory, the
// tables are gone through several times, for one range of key hashes each.
#pragma once

#include <span>

#include "joins/sink.h"
#include "workloads/oracle/witness.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// `workspace` is overwritten. It needs a few hundred bytes, and about 30 for each key to finish in
// one pass. Throws Stopped, or UsageError if a CSV file has changed for the worse.
joins::Answer work_out_answer(const Tables& tables, std::span<const Scan> scans, joins::Kind kind,
                              std::span<std::byte> workspace);

// The same from a witness of each table.
joins::Answer work_out_answer(const Witnesses& witnesses, joins::Kind kind,
                              std::span<std::byte> workspace);

}  // namespace joinbench::workloads
