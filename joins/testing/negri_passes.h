// Negri and Pelagatti's n1 and n2, for runs that start as long as the buffer.
#pragma once

#include "io/units.h"
#include "joins/cost/papers.h"

namespace joinbench::joins::testing {

inline negri::Sizes negri_passes(negri::Variant variant, negri::Sizes pages, uint64_t buffer) {
  const negri::Sizes runs = {io::divide_up(pages[0], buffer), io::divide_up(pages[1], buffer)};
  const negri::Sizes merges = negri::merge_passes(variant, pages, runs, buffer);
  return {merges[0] + 1, merges[1] + 1};
}

}  // namespace joinbench::joins::testing
