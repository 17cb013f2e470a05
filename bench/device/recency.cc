#include "bench/device/recency.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "io/units.h"

namespace joinbench::bench {

using io::kAlignment;
using io::kMiB;

void Recency::touch(uint64_t offset, size_t bytes) {
  if (offset + bytes > file_bytes()) ticks_.resize((offset + bytes) / kAlignment);
  std::fill_n(&ticks_[offset / kAlignment], bytes / kAlignment, touched_bytes_ / kMiB);
  touched_bytes_ += bytes;
}

uint64_t Recency::file_bytes() const { return ticks_.size() * kAlignment; }

// A block that was touched twice takes up room once, so blocks are counted and not traffic.
void Recency::assume_cache(uint64_t bytes) {
  std::vector<uint32_t> blocks_by_tick(touched_bytes_ / kMiB + 1);
  for (const uint32_t tick : ticks_) {
    ++blocks_by_tick[tick];
  }
  first_warm_tick_ = blocks_by_tick.size();
  for (uint64_t warm_bytes = 0; warm_bytes < bytes && first_warm_tick_ > 0;) {
    warm_bytes += uint64_t{blocks_by_tick[--first_warm_tick_]} * kAlignment;
  }
}

bool Recency::is_cold(uint64_t offset, size_t bytes) const {
  const auto ticks = std::span(ticks_).subspan(offset / kAlignment, bytes / kAlignment);
  const size_t warm = std::count_if(ticks.begin(), ticks.end(),
                                    [&](uint32_t tick) { return tick >= first_warm_tick_; });
  return warm <= ticks.size() / 8;
}

uint64_t Recency::coldest_range(uint64_t bytes) const {
  constexpr size_t kBlocks = kMiB / kAlignment;
  constexpr uint64_t kWarm = uint64_t{1} << 40;  // outweighs the ticks of any range
  std::vector<uint64_t> warmth_before = {0};     // of all that comes before each MiB
  for (uint64_t offset = 0; offset + kMiB <= file_bytes(); offset += kMiB) {
    const auto ticks = std::span(ticks_).subspan(offset / kAlignment, kBlocks);
    const uint64_t mean_tick = std::accumulate(ticks.begin(), ticks.end(), uint64_t{0}) / kBlocks;
    warmth_before.push_back(warmth_before.back() + (is_cold(offset, kMiB) ? mean_tick : kWarm));
  }
  const size_t length = bytes / kMiB;
  const auto warmth = [&](size_t at) { return warmth_before[at + length] - warmth_before[at]; };
  size_t best = 0;
  for (size_t at = 1; at + length < warmth_before.size(); ++at) {
    if (warmth(at) < warmth(best)) best = at;
  }
  return best * kMiB;
}

}  // namespace joinbench::bench
