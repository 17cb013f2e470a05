// The cost formulas of the papers, as pure functions of sizes in pages. Each keeps its paper's
// conventions, which differ in what they leave out.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace joinbench::joins {

// How many runs replacement selection makes of random input.

// In memory-loads, and where their direction alternates (Graefe 1990, section 3).
inline constexpr double kHeapRunLoads = 2;
inline constexpr double kAlternatingRunLoads = 1.5;

// The first runs are shorter: e - 1 loads, then e^2 - 2e, and so on, a third of a load in all.
inline double heap_runs(double loads, double run_loads = kHeapRunLoads) {
  constexpr double kFirstRunsShortfall = 1.0 / 3;
  return loads <= 1 ? 1 : std::ceil((loads + kFirstRunsShortfall) / run_loads);
}

// Of `pages`, how many are hit by `hits` picks at random.
double pages_hit(double pages, double hits);
// How many of `hits` picks at random miss an LRU pool of `frames`.
double pool_misses(double pages, double hits, double frames);

// Graefe 1990. In seconds, without reading the inputs. The inner input is the smaller.
namespace graefe {

struct Parameters {
  double inner;
  double outer;
  double memory;
  double sequential_seconds = 0.010;
  double random_seconds = 0.030;
};

double hybrid_hash(const Parameters& p);
double heap_filter(const Parameters& p);
double alternating_heap_filter(const Parameters& p);

}  // namespace graefe

// Shapiro 1986. In seconds, without reading the inputs. R is the smaller input, and the defaults
// are his Figure 6.
namespace shapiro {

struct Parameters {
  double memory;
  double r = 800;
  double s = 1600;
  double fudge = 1.4;  // F: a hash table's size over its rows'
  double r_tuples_per_page = 250;
  double s_tuples_per_page = 250;
  double compare_seconds = 3e-6;
  double hash_seconds = 9e-6;
  double move_seconds = 20e-6;
  double io_seconds = 30e-3;

  // The same join with free processing and one second a page, whose cost is its page count.
  Parameters pages_only() const;
};

double simple_hash_passes(const Parameters& p);
double simple_hash(const Parameters& p);
double grace_hash(const Parameters& p);
double hybrid_partitions(const Parameters& p);      // B
double hybrid_resident_share(const Parameters& p);  // q
double hybrid_hash(const Parameters& p);

// Section 5.4: the share of `cached` pages that is found in a pool of `pool` pages.
double share_found_in_pool(double cached, double pool, bool aging);
// The paper's Q squared takes each partition to be found as it was left. But every miss also evicts
// a page of a partition yet to come, and integrating that gives Q + (1 - Q) ln(1 - Q), which lies
// between half of Q squared and all of it.
double share_found_under_exact_lru(double cached, double pool);

}  // namespace shapiro

// Negri and Pelagatti 1985. In page transfers, with reading the inputs and writing the result.
namespace negri {

enum class Variant { kSortBased, kJm1, kJm2 };

using Sizes = std::array<uint64_t, 2>;

// The cheapest numbers of merge passes over files of `pages` in `runs`, after which the variant's
// join fits `fan_in` buffers. Either file may be the one that JM1 sorts fully.
Sizes merge_passes(Variant variant, Sizes pages, Sizes runs, uint64_t fan_in);
uint64_t runs_after(uint64_t runs, uint64_t passes, uint64_t fan_in);

// Formula 5. Forming runs counts among the passes, n1 and n2.
double cost(Sizes pages, Sizes passes, double result_pages);
// JM2 if it saves a pass over JM1, and otherwise JM1, which SBJ never beats.
Variant best_variant(Sizes pages, Sizes runs, uint64_t fan_in);

}  // namespace negri

// The lecture "Implementing Joins". In block transfers, with reading the inputs.
namespace lecture {

double nested_loop(double outer, double inner);
// `block` is the memory that holds the outer input: m - 1, which its examples round to m.
double block_nested_loop(double outer, double inner, double block);
double zigzag(double outer, double inner, double block);

}  // namespace lecture

// The page transfers in the cost model of Cheng et al. 1991, section 3. Its processor terms need
// DB2's path lengths, which the paper does not give.
namespace cheng {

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

}  // namespace cheng

}  // namespace joinbench::joins
