// A CSV or Parquet file as a table of a workload.
#pragma once

#include "workloads/csv/import.h"
#include "workloads/tables.h"

namespace joinbench::workloads {

// Reads the file from its start. Throws UsageError.
class CsvTableScan {
 public:
  CsvTableScan(const CsvTable& table, KeyType key_type);
  CsvTableScan(const CsvTableScan&) = delete;
  CsvTableScan& operator=(const CsvTableScan&) = delete;

  const CsvReader& reader() const { return reader_; }
  CsvRows& rows() { return rows_; }

 private:
  CsvReader reader_;
  CsvRows rows_;
};

// Reads the whole file to fill in the table's content, and returns the reader's notes.
std::vector<std::string> survey_table(CsvTable& table, KeyType key_type);

}  // namespace joinbench::workloads
