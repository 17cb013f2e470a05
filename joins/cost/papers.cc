#include "joins/cost/papers.h"

#include <algorithm>
#include <limits>

#include "io/units.h"

namespace joinbench::joins {

double pages_hit(double pages, double hits) {
  return pages > 0 ? -pages * std::expm1(-hits / pages) : 0;
}

double pool_misses(double pages, double hits, double frames) {
  if (pages <= frames) return pages_hit(pages, hits);
  const double to_fill = -pages * std::log1p(-frames / pages);
  return hits <= to_fill ? pages_hit(pages, hits)
                         : frames + (hits - to_fill) * (1 - frames / pages);
}

namespace graefe {
namespace {

double sort(const Parameters& p, double pages) {
  return (p.sequential_seconds + p.random_seconds) * pages;
}

}  // namespace

double hybrid_hash(const Parameters& p) {
  if (p.inner <= p.memory) return 0;
  // One overflow file is written sequentially, and several at random.
  const double write_seconds = p.inner > 2 * p.memory ? p.random_seconds : p.sequential_seconds;
  const double spilled_share = (p.inner - p.memory) / p.inner;
  return (write_seconds + p.sequential_seconds) * spilled_share * (p.inner + p.outer);
}

double heap_filter(const Parameters& p) {
  const double runs = p.outer / (2 * p.memory);
  return runs * p.inner * p.sequential_seconds + sort(p, p.inner);
}

double alternating_heap_filter(const Parameters& p) {
  const double runs = p.outer / (1.5 * p.memory);
  return (runs * (p.inner - 1) + 1) * p.sequential_seconds + sort(p, p.inner);
}

}  // namespace graefe

namespace shapiro {
namespace {

double r_tuples(const Parameters& p) { return p.r * p.r_tuples_per_page; }
double s_tuples(const Parameters& p) { return p.s * p.s_tuples_per_page; }
double tuples(const Parameters& p) { return r_tuples(p) + s_tuples(p); }
double probe_seconds(const Parameters& p) { return s_tuples(p) * p.compare_seconds * p.fudge; }

// Both inputs go out and come back, but for what fits the memory beyond `needed` pages.
double io_with_spare_memory(const Parameters& p, double needed) {
  const double saved = std::clamp(p.memory - needed, 0.0, p.r + p.s);
  return 2 * (p.r + p.s - saved) * p.io_seconds;
}

}  // namespace

Parameters Parameters::pages_only() const {
  return {memory, r, s, fudge, r_tuples_per_page, s_tuples_per_page, 0, 0, 0, 1};
}

double simple_hash_passes(const Parameters& p) {
  return std::max(1.0, std::ceil(p.r * p.fudge / p.memory - 1e-9));
}

double simple_hash(const Parameters& p) {
  const double passes = simple_hash_passes(p);
  // Over all passes, the share of either input that is passed over.
  const double share_per_pass = passes > 1 ? p.memory / p.fudge / p.r : 0;
  const double passed_over = passes - 1 - passes * (passes - 1) / 2 * share_per_pass;
  return (1 + passed_over) * tuples(p) * (p.hash_seconds + p.move_seconds) -
         s_tuples(p) * p.move_seconds + probe_seconds(p) +
         passed_over * (p.r + p.s) * 2 * p.io_seconds;
}

double grace_hash(const Parameters& p) {
  return (tuples(p) + r_tuples(p)) * (p.hash_seconds + p.move_seconds) +
         s_tuples(p) * p.hash_seconds + probe_seconds(p) +
         io_with_spare_memory(p, std::sqrt(p.fudge * p.r));
}

double hybrid_partitions(const Parameters& p) {
  return std::max(0.0, std::ceil((p.r * p.fudge - p.memory) / (p.memory - 1) - 1e-9));
}

double hybrid_resident_share(const Parameters& p) {
  if (p.r == 0) return 1;
  return std::clamp((p.memory - hybrid_partitions(p)) / (p.fudge * p.r), 0.0, 1.0);
}

double hybrid_hash(const Parameters& p) {
  const double spilled = 1 - hybrid_resident_share(p);
  return tuples(p) * (p.hash_seconds + spilled * (p.move_seconds + p.hash_seconds)) +
         2 * (p.r + p.s) * spilled * p.io_seconds + r_tuples(p) * p.move_seconds + probe_seconds(p);
}

double share_found_in_pool(double cached, double pool, bool aging) {
  const double share = pool >= cached ? 1 : pool / cached;
  return aging ? share : share * share;
}

double share_found_under_exact_lru(double cached, double pool) {
  if (pool >= cached) return 1;
  const double share = pool / cached;
  return share + (1 - share) * std::log1p(-share);
}

}  // namespace shapiro

namespace negri {
namespace {

bool join_fits(Variant variant, uint64_t runs_1, uint64_t runs_2, uint64_t fan_in) {
  if (variant == Variant::kSortBased) return std::max(runs_1, runs_2) <= 1;
  if (variant == Variant::kJm1 && std::min(runs_1, runs_2) > 1) return false;
  return runs_1 + runs_2 <= fan_in;
}

}  // namespace

uint64_t runs_after(uint64_t runs, uint64_t passes, uint64_t fan_in) {
  for (; passes > 0; --passes) {
    runs = io::divide_up(runs, fan_in);
  }
  return runs;
}

Sizes merge_passes(Variant variant, Sizes pages, Sizes runs, uint64_t fan_in) {
  Sizes best{};
  double best_cost = std::numeric_limits<double>::infinity();
  for (uint64_t first = 0, runs_1 = 2; runs_1 > 1; ++first) {
    runs_1 = runs_after(runs[0], first, fan_in);
    for (uint64_t second = 0, runs_2 = 2; runs_2 > 1; ++second) {
      runs_2 = runs_after(runs[1], second, fan_in);
      const double transfers = cost(pages, {first, second}, 0);
      if (transfers < best_cost && join_fits(variant, runs_1, runs_2, fan_in)) {
        best = {first, second};
        best_cost = transfers;
      }
    }
  }
  return best;
}

double cost(Sizes pages, Sizes passes, double result_pages) {
  const uint64_t transfers = pages[0] * (2 * passes[0] + 1) + pages[1] * (2 * passes[1] + 1);
  return static_cast<double>(transfers) + result_pages;
}

Variant best_variant(Sizes pages, Sizes runs, uint64_t fan_in) {
  const auto cost_of = [&](Variant variant) {
    return cost(pages, merge_passes(variant, pages, runs, fan_in), 0);
  };
  return cost_of(Variant::kJm2) < cost_of(Variant::kJm1) ? Variant::kJm2 : Variant::kJm1;
}

}  // namespace negri

namespace lecture {

double nested_loop(double outer, double inner) { return outer + outer * inner; }

double block_nested_loop(double outer, double inner, double block) {
  return outer + std::ceil(outer / block) * inner;
}

double zigzag(double outer, double inner, double block) {
  const double turns = std::max(0.0, std::ceil(outer / block) - 1);
  return block_nested_loop(outer, inner, block) - turns * std::min(inner, 1.0);
}

}  // namespace lecture

}  // namespace joinbench::joins
