// Works out what a join must answer, without joining and without the code that is being measured.
//
// The checksum of all pairs with one key is the product of each table's sum of digests, so it is
// enough to keep a count and a sum for each key of one table. Where those do not quite fit in
// memory, the tables are gone through a few times, for one range of key hashes each. Beyond that
// the digests are partitioned on the device, so that the work stays in proportion to the rows.
#pragma once

#include "io/runtime.h"
#include "joins/sink.h"
#include "workloads/oracle/digests.h"

namespace joinbench::workloads {

// The least memory that it works in. If the runtime has less, this comes from the program's own.
inline constexpr size_t kLeastOracleBytes = 8 * io::kMiB;

// On the runtime's threads, in its free memory and its spill folders. Throws IoError, Stopped, or
// UsageError if a CSV file has changed for the worse.
joins::Answer work_out_answer(const DigestSources& tables, joins::Kind kind, io::Runtime& runtime);

// The same in other memory, of at least 12 KiB.
joins::Answer work_out_answer(const DigestSources& tables, joins::Kind kind, io::Runtime& runtime,
                              io::MemoryBudget& memory);

struct OracleWork {
  uint64_t passes = 1;       // over the tables
  uint64_t spill_bytes = 0;  // written once for each level of partitioning
  uint64_t levels = 0;
};

// What the first of them will do on a runtime of that size.
OracleWork plan_oracle(const DigestSources& tables, joins::Kind kind, joins::Resources resources);

}  // namespace joinbench::workloads
