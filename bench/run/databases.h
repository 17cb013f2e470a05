// What a run must settle about its databases before it starts, and say about them as it goes.
#pragma once

#include <optional>
#include <string>

#include "bench/database/database_join.h"
#include "bench/run/device_run.h"

namespace joinbench::bench {

// Skips, and warns of, the cases whose engine is missing or cannot run them. Trying their settings
// writes an empty database. Throws UsageError for a setting that nobody knows.
void check_databases(DeviceRun& run, bool with_settings);

// Whether that is what a case's failure says.
bool ran_out_of_memory(const workloads::Case& a_case, const std::string& failure);

// A generous guess at what the case's tables take in a database, with an index.
uint64_t guess_database_bytes(const workloads::Case& a_case);

// Set if the kernel read ahead far more than the engine got to use.
std::optional<Warning> wasted_read_ahead(const workloads::Case& a_case,
                                         const DatabaseReport& report);

}  // namespace joinbench::bench
