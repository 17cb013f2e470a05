// Keeps runs or partitions in virtual memory (Shapiro 1986, section 5): a pool that pages them to
// the device on demand, while only the hot set is wired down.
#pragma once

#include "io/buffer_pool.h"
#include "joins/core/join.h"
#include "joins/cost/estimate.h"

namespace joinbench::joins {

// Takes all of the worker's memory but the hot set. It applies to the tables made while it lives,
// and must outlive them.
class VirtualMemory {
 public:
  struct Split {
    explicit Split(const Plan& plan);

    size_t hot_bytes;
    size_t page_bytes;
    size_t pool_pages;
  };

  explicit VirtualMemory(Worker& worker);
  ~VirtualMemory() { join_.page_tables_through(nullptr); }

  void report() const;

  // Of `cached_bytes` of tables, the share that goes to the device and back, by the paper.
  static double paged_share(const Plan& plan, double cached_bytes);
  static void estimate_paging(const Plan& plan, double cached_bytes, Estimate& estimate);

 private:
  VirtualMemory(Worker& worker, const Split& split);

  Join& join_;
  io::BufferPool pool_;
};

}  // namespace joinbench::joins
