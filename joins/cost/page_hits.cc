#include "joins/cost/page_hits.h"

#include <cmath>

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

}  // namespace joinbench::joins
