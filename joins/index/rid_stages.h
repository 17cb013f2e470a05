// The later stages of the index joins that fetch in RID order (Cheng et al. 1991, stages 2 and 3).
//
// Each match becomes a composite row of the inner RID and the outer row. These are sorted on RID,
// spilling if need be, thinned by the indexes on the inner predicate's columns, and joined with
// the inner rows as a skip-sequential sweep fetches them.
//
// If the inner predicate may still reject a match, then whether an outer row has one is only known
// at the end. For the kinds that care, outer rows are numbered and set aside, and the numbers that
// found a match are sorted and merged with them.
//
// Threads share the collecting and the sweep, in which each takes a stretch of RIDs at a time. The
// sorting is done by one of them.
#pragma once

#include <optional>

#include "joins/parts/fetcher.h"
#include "joins/parts/shared_rows.h"

namespace joinbench::joins {

class RidStages {
 public:
  struct Shortcuts {
    bool index_terms = false;    // use Input::term_indexes
    bool clustered = false;      // RIDs come in order: no sort, and fetch a memory-load at a time
    bool one_outer_row = false;  // so composite rows need not carry it
  };

  // One thread's matches.
  class Collector {
   public:
    // For one of `threads`. Where nothing is sorted, it takes its share of the stages' memory from
    // the thread's worker.
    Collector(RidStages& stages, Worker& thread, size_t threads);

    // Call add for each RID that matches the outer rows, which have one key and must stay valid
    // until close. It returns false if further RIDs are of no use.
    void open(Batch outer_rows);
    bool add(uint64_t rid);
    void close();
    void finish();

   private:
    RidStages& stages_;
    Output& out_;
    RequestBuilder composite_;
    std::optional<SharedSorter::Port> port_;
    std::optional<Fetcher> fetcher_;
    Batch outer_rows_;
    bool any_rid_ = false;
  };

  // Uses `bytes` of the worker's memory.
  RidStages(Worker& worker, size_t bytes, Shortcuts shortcuts);

  // Before any collector is made: sets the shortcut, once it is known to apply.
  void expect_one_outer_row();
  // How many collectors may work at once.
  static size_t most_threads(const Plan& plan);

  // `spare` has the memory that probing has given back.
  void finish(Worker& spare);

  static void estimate_cost(const Plan& plan, size_t bytes, size_t spare_bytes, Shortcuts shortcuts,
                            Estimate& estimate);

 private:
  struct Needs {
    Needs(const Plan& plan, Shortcuts shortcuts);

    bool fetch;    // of inner rows at all
    bool numbers;  // for outer rows that are settled at the end
    bool carries;  // composite rows hold their outer row
    bool sort;
    TableInfo composites;
  };
  void start_sorter();
  Fetcher::Visit emitter(Output& out);
  void fetch_sorted(Worker& spare);
  void fetch_listed(Worker& spare, RowSource& composites);
  void settle_set_aside(Worker& spare);

  Worker& worker_;
  const Plan& plan_;
  size_t bytes_;
  Shortcuts shortcuts_;
  Needs needs_;
  Layout outer_layout_;
  std::optional<Spool> set_aside_;
  TableWriter* set_aside_rows_ = nullptr;
  std::optional<Sorter> matched_numbers_;
  std::optional<SharedSorter> sorter_;
  std::vector<std::byte> only_outer_;
  uint64_t next_number_ = 0;
};

}  // namespace joinbench::joins
