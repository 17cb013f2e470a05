// Parquet files, which DuckDB's program turns into CSV for us. The text comes through a pipe, so no
// copy of it is stored.
#pragma once

#include "workloads/csv/byte_source.h"

namespace joinbench::workloads {

// A Parquet file, or else whatever open_file reads. Throws UsageError, also if DuckDB is missing or
// a column is nested.
ByteSource open_table_file(const std::filesystem::path& path);

}  // namespace joinbench::workloads
