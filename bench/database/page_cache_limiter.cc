#include "bench/database/page_cache_limiter.h"

#include <algorithm>
#include <chrono>
#include <span>
#include <tuple>

#include "bench/database/descriptor.h"
#include "io/clock.h"

namespace joinbench::bench {
namespace {

// A database brings in about a gigabyte a second for each thread, so this is a few megabytes.
constexpr double kRoundSeconds = 0.005;
// Of one processor, for the surveys. Rounds get longer where that takes it.
constexpr double kMostSurveyShare = 0.1;
// Dropping clean pages is quicker than this, so a longer wait is for the device.
constexpr std::chrono::milliseconds kPatience(10);

// The oldest that must go to leave at most `bytes`, in the order of their files.
std::vector<CachedChunk> excess_over(std::span<const CachedChunk> chunks, uint64_t bytes) {
  for (; !chunks.empty() && chunks.back().cached_bytes <= bytes;
       chunks = chunks.first(chunks.size() - 1)) {
    bytes -= chunks.back().cached_bytes;
  }
  std::vector<CachedChunk> excess(chunks.begin(), chunks.end());
  std::ranges::sort(excess, {},
                    [](const CachedChunk& chunk) { return std::tie(chunk.path, chunk.offset); });
  return excess;
}

// Neighbours go together, so that the device gets long requests.
void for_each_stretch(std::span<const CachedChunk> chunks,
                      void (*act)(int file, uint64_t offset, uint64_t bytes)) {
  while (!chunks.empty()) {
    const CachedChunk& first = chunks.front();
    size_t count = 1;
    while (count < chunks.size() && chunks[count].path == first.path &&
           chunks[count].offset == first.offset + count * CachedChunk::kBytes) {
      ++count;
    }
    const Descriptor file(open(first.path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
    act(file.number(), first.offset, count * CachedChunk::kBytes);
    chunks = chunks.subspan(count);
  }
}

void start_writing(int file, uint64_t offset, uint64_t bytes) {
  sync_file_range(file, static_cast<off_t>(offset), static_cast<off_t>(bytes),
                  SYNC_FILE_RANGE_WRITE);
}

}  // namespace

double PageCacheLimiter::enforce() {
  const double started_cpu_seconds = io::thread_cpu_seconds();
  files_.refresh();
  const std::vector<CachedChunk> chunks = files_.survey();
  const double survey_seconds = io::thread_cpu_seconds() - started_cpu_seconds;
  const double rest_seconds = std::max(kRoundSeconds, survey_seconds / kMostSurveyShare);
  uint64_t cached_bytes = 0;
  for (const CachedChunk& chunk : chunks) {
    cached_bytes += chunk.cached_bytes;
  }
  peak_bytes_ = std::max(peak_bytes_, cached_bytes);
  if (cached_bytes <= allowance_bytes_ / 2) return rest_seconds;

  std::future<void> trimming = std::async(std::launch::async, [&] {
    const std::vector<CachedChunk> older = excess_over(chunks, allowance_bytes_ / 2);
    for_each_stretch(older, start_writing);
    for_each_stretch(excess_over(chunks, allowance_bytes_), drop_from_cache);
    // An overlay cannot start to write without waiting, which must not hold up the writer. It
    // starts last, because pages that another thread is writing cannot be dropped.
    if (files_.is_overlay() &&
        (!overlay_writing_.valid() ||
         overlay_writing_.wait_for(std::chrono::seconds(0)) == std::future_status::ready)) {
      overlay_writing_ = std::async(std::launch::async, for_each_stretch, older, write_out);
    }
  });
  if (trimming.wait_for(kPatience) == std::future_status::ready) return rest_seconds;
  const double paused_at = io::now_seconds();
  pause_(true);
  trimming.wait();
  pause_(false);
  paused_seconds_ += io::now_seconds() - paused_at;
  return 0;
}

}  // namespace joinbench::bench
