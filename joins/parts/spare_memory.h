// Puts the memory that an algorithm can do without to use on its runs or partitions (Shapiro 1986,
// section 2): the first pages to be written stay in memory.
#pragma once

#include "joins/core/join.h"

namespace joinbench::joins {

// Takes all of the worker's memory but `working_bytes`. It applies to the tables made while it
// lives, and must outlive them.
class SpareMemory {
 public:
  SpareMemory(Worker& worker, size_t working_bytes)
      : join_(worker.join),
        spare_(worker.memory, io::minus_or_zero(worker.free_bytes(), working_bytes)) {
    join_.keep_tables_in(&spare_);
  }
  ~SpareMemory() { join_.keep_tables_in(nullptr); }

 private:
  Join& join_;
  io::MemoryBudget spare_;
};

}  // namespace joinbench::joins
