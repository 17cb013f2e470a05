// How many pages picks at random touch.
#pragma once

namespace joinbench::joins {

// Of `pages`, how many are hit by `hits` picks at random.
double pages_hit(double pages, double hits);
// How many of `hits` picks at random miss an LRU pool of `frames`.
double pool_misses(double pages, double hits, double frames);

}  // namespace joinbench::joins
