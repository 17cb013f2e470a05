// The paths and names of release 0.1 that have since moved, each reached as it was then.
#include "joins/core/join.h"

namespace joinbench::joins {
[[maybe_unused]] constexpr auto kRunJoin = &run_join;
static_assert(Seat().size == 1);
}  // namespace joinbench::joins

#include "joins/parts/runs.h"

namespace joinbench::joins {
[[maybe_unused]] constexpr auto kPredict = &predict;
[[maybe_unused]] constexpr auto kKeyRanges = &for_each_key_range;
static_assert(std::is_class_v<Estimate::Step>);
}  // namespace joinbench::joins

#include "joins/model/estimate.h"
#include "joins/parts/block_join.h"
#include "joins/parts/join_table.h"
#include "joins/parts/merger.h"
#include "joins/parts/partitioner.h"
#include "joins/parts/rescan.h"
#include "joins/parts/row_marks.h"
#include "joins/parts/row_sorter.h"
#include "joins/parts/row_store.h"
#include "joins/parts/run_heap.h"
#include "joins/parts/shared_reader.h"
#include "joins/parts/sorter.h"
#include "joins/parts/spool.h"
#include "joins/parts/table_cache.h"

namespace joinbench::joins {
static_assert(std::is_class_v<SpareMemory> && std::is_class_v<VirtualMemory::Split>);
static_assert(std::is_class_v<RowStore::Lane> && std::is_class_v<Screen>);
[[maybe_unused]] constexpr void (JoinTable::*kBuild)(Seat) = &JoinTable::build;
}  // namespace joinbench::joins
