// How far the indexes over rows in memory reach.
//
// An index refers to a row by its offset in its store, shifted right by reference_shift. Where all
// references fit 32 bits it keeps them so, which is faster; otherwise it takes a wider form.
#pragma once

#include <cstdint>

namespace joinbench::joins {

inline constexpr unsigned kNarrowReferenceBits = 32;
// A tebibyte of rows whose size is odd, four of variable rows, and more of any others.
inline constexpr unsigned kWideReferenceBits = 40;

// A hash table chains its overflow buckets, of ten rows each, by 32 bits.
inline constexpr uint64_t kMostRowsInMemory = 10 * ((uint64_t{1} << 32U) - 1);

// The reference of a store's first row. Tests set it just under 2^32, so that a few rows cross the
// limit that otherwise takes gigabytes.
inline uint64_t first_reference = 0;

}  // namespace joinbench::joins
