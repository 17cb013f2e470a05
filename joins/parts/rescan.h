// Scans one relation again and again: always forward, or to and fro, starting each pass with the
// page where the last one ended, which then need not be read.
#pragma once

#include <optional>

#include "joins/core/scan.h"

namespace joinbench::joins {

class Rescan {
 public:
  // Going to and fro needs a relation of at most one table.
  Rescan(Worker& worker, Relation relation, io::Shape shape, bool to_and_fro);

  // Ends the last pass, finished or not, and starts the next.
  RowSource& start_pass(bool settle);
  bool backward() const { return to_and_fro_ && passes_ % 2 == 0; }

 private:
  std::optional<io::Block> next_block();

  Worker& worker_;
  Relation relation_;
  io::Shape shape_;
  bool to_and_fro_;
  size_t passes_ = 0;
  io::Buffer turning_page_;
  std::optional<io::Block> kept_;   // the turning page, once this pass has come to its far end
  std::optional<io::Block> first_;  // what the last pass kept, until it is delivered
  std::optional<io::Reader> reader_;
  std::optional<Scan> scan_;
};

}  // namespace joinbench::joins
