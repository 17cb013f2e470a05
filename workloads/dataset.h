// The tables of a case: first as estimates, to plan with, and then on the device.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/runtime.h"
#include "joins/execute.h"
#include "workloads/workload.h"

namespace joinbench::workloads {

// The arguments of joins::run_join, or of run_chain if there are steps. The caller fills in
// spec.device and spec.cpu, and calls joins::add_indexes.
struct Query {
  joins::JoinSpec spec;
  std::vector<joins::ChainStep> steps;

  // One for each table.
  std::vector<joins::Input*> inputs();
  // For joins::ChecksumSink.
  std::vector<joins::Layout> output_layouts() const;
};

// These do no I/O. The query's inputs have an estimated TableInfo and no table.
joins::TableInfo estimate_table(const Tables& tables, size_t table);
Query estimate_query(const Case& a_case);
uint64_t estimate_bytes(const Tables& tables);
// Throws UsageError if the case cannot run, as for too little memory.
void check_case(const Case& a_case);

class Dataset {
 public:
  // Generates or imports the tables. `space` must outlive the dataset. `runtime` need not, and
  // should have at least 1 MiB. Throws UsageError, IoError or Stopped.
  Dataset(io::Runtime& runtime, io::Space& space, Tables tables);

  const Tables& tables() const { return tables_; }
  // As stored.
  uint64_t bytes() const;

  // The case must have these tables. The query points into the dataset.
  Query query(const Case& a_case) const;

  // What a ChecksumSink must hold after the case's join, or what its database must reply. The first
  // call for each kind, predicate and projection works it out, on the runtime's threads and in its
  // free memory and spill folders.
  joins::Answer expected_answer(io::Runtime& runtime, const Case& a_case);

 private:
  Tables tables_;
  std::vector<joins::Table> stored_;
  std::map<std::string, joins::Answer> answers_;
};

}  // namespace joinbench::workloads
