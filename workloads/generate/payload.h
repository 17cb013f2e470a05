// The payloads of generated rows.
//
// They are random, so that no disk can compress them and any two bytes make a uniform column for a
// predicate. A compressible one is cut into stretches that each repeat their own random start. So
// it shrinks as much in any order of the rows, and its columns are still uniform.
#pragma once

#include <cstddef>
#include <cstdint>

namespace joinbench::workloads {

// May write up to seven bytes more than asked.
void fill_payload(std::byte* to, size_t bytes, uint64_t seed, double compressibility);

// The most that LZ4 can be made to shrink payloads of this size.
double most_compressibility(size_t bytes);

// How many of a payload's first bytes are sure to be independent of each other.
size_t independent_bytes(size_t bytes, double compressibility);

}  // namespace joinbench::workloads
