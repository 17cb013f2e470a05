// The later stages of the index joins that fetch in RID order (Cheng et al. 1991, stages 2 and 3).
//
// Each match becomes a composite row of the inner RID and the outer row. These are sorted on RID,
// spilling if need be, thinned by the indexes on the inner predicate's columns, and joined with
// the inner rows as a skip-sequential sweep fetches them.
//
// If the inner predicate may still reject a match, then whether an outer row has one is only known
// at the end. For the kinds that care, outer rows are numbered and set aside, and the numbers that
// found a match are sorted and merged with them.
#pragma once

#include <optional>

#include "joins/parts/fetcher.h"
#include "joins/parts/sorter.h"

namespace joinbench::joins {

class RidStages {
 public:
  struct Shortcuts {
    bool index_terms = false;    // use Input::term_indexes
    bool clustered = false;      // RIDs come in order: no sort, and fetch a memory-load at a time
    bool one_outer_row = false;  // so composite rows need not carry it
  };

  // Uses all of `worker`'s memory.
  RidStages(Worker& worker, Shortcuts shortcuts);

  // Call add for each RID that matches the outer rows, which have one key and must stay valid
  // until close. It returns false if further RIDs are of no use.
  void open(Batch outer_rows);
  bool add(uint64_t rid);
  void close();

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
  void start_fetcher(Worker& worker, size_t bytes);
  void emit(Row composite, Row inner);
  void fetch_sorted(Worker& spare);
  void settle_set_aside(Worker& spare);

  Worker& worker_;
  const Plan& plan_;
  Shortcuts shortcuts_;
  Needs needs_;
  Layout outer_layout_;
  RequestBuilder composite_;
  std::optional<Spool> set_aside_;
  TableWriter* set_aside_rows_ = nullptr;
  std::optional<Sorter> matched_numbers_;
  std::optional<Sorter> sorter_;
  std::optional<Fetcher> fetcher_;
  std::vector<std::byte> only_outer_;
  Batch outer_rows_;
  bool any_rid_ = false;
  uint64_t next_number_ = 0;
};

}  // namespace joinbench::joins
