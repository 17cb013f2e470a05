// The page transfers in the cost model of Cheng et al. 1991, section 3. Its processor terms need
// DB2's path lengths, which the paper does not give.
#pragma once

namespace joinbench::joins::cheng {

struct Query {
  double outer_pages;
  double outer_rows;              // that pass the local predicate
  double outer_workfile_pages;    // after selection and projection
  double join_filter_factor = 1;  // the share of those rows that match
  double inner_duplicates = 1;    // rows for each key
  double leaf_pages = 0;
  double non_leaf_pages = 0;
  double composite_pages = 0;  // of the outer rows with inner RIDs
  double fetched_pages = 0;    // of the inner table
};

// SEL.PRO.SRT reads the outer table and writes a workfile. IDXJOIN reads that and the leaves, and
// writes the composite rows. FRMRSLT reads those and the inner pages that they name.
constexpr double hybrid_join(const Query& q) {
  return (q.outer_pages + q.outer_workfile_pages) +
         (q.outer_workfile_pages + q.leaf_pages + q.composite_pages) +
         (q.composite_pages + q.fetched_pages);
}

// Beside the outer table: a leaf for each probe, a page for each match, and the upper levels once.
constexpr double nested_loop_join(const Query& q) {
  const double matches = q.outer_rows * q.join_filter_factor * q.inner_duplicates;
  return q.outer_pages + q.outer_rows + matches + q.non_leaf_pages;
}

}  // namespace joinbench::joins::cheng
