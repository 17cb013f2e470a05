// The built-in algorithms, each defined in a file of its name or beside its variants.
#pragma once

#include "joins/registry.h"

namespace joinbench::joins {

Algorithm nested_loop();
Algorithm block_nested_loop();
Algorithm zigzag();

Algorithm sort_merge();
Algorithm jm1();
Algorithm jm2();
Algorithm sort_merge_vm();
Algorithm heap_filter();
Algorithm heap_filter_alternating();
Algorithm g_join();

Algorithm simple_hash();
Algorithm grace_hash();
Algorithm hybrid_hash();
Algorithm dynamic_hash();
Algorithm hybrid_hash_vm();

Algorithm index_nested_loop();
Algorithm index_rid_sort();
Algorithm two_index();
Algorithm db2_hybrid();

}  // namespace joinbench::joins
