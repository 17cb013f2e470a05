// For programs written against 0.1: see parts/runs.h beside this file.
#include "joins/parts/runs.h"

namespace joinbench::joins {
namespace {

// The lowest key word of each range.
std::vector<uint64_t> find_splitters(std::span<const Relation> runs, size_t ranges) {
  std::vector<uint64_t> lows(ranges, 0);
  if (ranges == 1) return lows;
  std::vector<std::pair<uint64_t, uint64_t>> fences;  // a word, and the pages that follow it
  uint64_t pages = 0;
  for (const Relation& run : runs) {
    for (const auto& table : run.tables) {
      for (const uint64_t word : table->fences.words) {
        fences.emplace_back(word, table->fences.stride_pages);
        pages += table->fences.stride_pages;
      }
    }
  }
  std::sort(fences.begin(), fences.end());
  uint64_t passed = 0;
  size_t range = 1;
  for (const auto& [word, stride] : fences) {
    passed += stride;
    for (; range < ranges && passed * ranges >= pages * range; ++range) {
      lows[range] = word;
    }
  }
  return lows;
}

}  // namespace

void for_each_key_range(Worker& worker, std::span<const Relation> runs,
                        const std::function<void(Worker&, TeamMember, KeyRange)>& work) {
  const std::vector<uint64_t> lows = find_splitters(runs, worker.threads());
  worker.fork([&](Worker& thread, TeamMember member) {
    KeyRange keys{lows[member.rank]};
    if (member.rank + 1 < member.size) {
      if (lows[member.rank + 1] == keys.low) return;
      keys.high = lows[member.rank + 1] - 1;
    }
    work(thread, member, keys);
  });
}

}  // namespace joinbench::joins
