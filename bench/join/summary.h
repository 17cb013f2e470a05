// What `join` tells its user when it is done.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "io/ledger.h"
#include "workloads/csv/rows.h"

namespace joinbench::bench {

struct JoinSummary {
  struct File {
    std::string name;
    workloads::RowCounts counts;
    uint64_t stored_bytes = 0;
  };
  std::array<File, 2> files;
  std::string kind;
  std::string algorithm;
  std::string engine;
  std::string folders;
  uint64_t rows = 0;
  size_t threads = 1;
  size_t memory_bytes = 0;
  size_t peak_memory_bytes = 0;
  double import_seconds = 0;
  std::optional<double> index_seconds;
  double join_seconds = 0;
  std::optional<double> verify_seconds;
  io::Traffic traffic;  // of the join alone
  std::map<std::string, double> counters;
};

// Warnings about rows that are read as they stand, but probably not as their owner means them.
std::vector<std::string> doubts_about(const std::array<JoinSummary::File, 2>& files);

std::string format_join_summary(const JoinSummary& summary);

}  // namespace joinbench::bench
