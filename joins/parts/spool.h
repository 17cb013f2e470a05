// Writes temporary tables from start to end, one after another, through one writer.
#pragma once

#include "joins/core/relation.h"
#include "joins/core/worker.h"
#include "joins/rows/table_writer.h"

namespace joinbench::joins {

class Spool {
 public:
  // For rows like `like`'s. With `fences`, each table's rows must come in key order. They
  // are compressed if the shape has a frame.
  Spool(Worker& worker, const TableInfo& like, io::Shape shape, bool fences = false);

  // Ends the current table, if any, and starts the next.
  TableWriter& start_table(uint64_t expected_bytes);
  // Starts the last writes of the current table.
  void end_table();
  // Waits for the writes and gives back the memory. Returns each table as a relation.
  std::vector<Relation> finish();

 private:
  Worker& worker_;
  TableInfo like_;
  bool fences_;
  std::vector<std::shared_ptr<Table>> tables_;
  std::optional<io::Writer> writer_;
  io::Buffer frame_;
  std::optional<TableWriter> pages_;
};

// Trims a finished table's file and wraps it.
Relation relation_of(std::shared_ptr<Table> table);
std::vector<Relation> relations_of(std::vector<std::shared_ptr<Table>> tables);

}  // namespace joinbench::joins
