// The cost formulas of the papers, as pure functions of sizes in pages. Each keeps its paper's
// conventions, which differ in what they leave out.
#pragma once

#include <array>
#include <cstdint>

namespace joinbench::joins {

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
  double swap_seconds = 60e-6;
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

}  // namespace joinbench::joins
