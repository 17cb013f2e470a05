// The two buffer policies, as the answers to a few questions. Algorithms ask and do not branch.
//
// Tuned buffering sizes requests and depth for the device and charges everything to the budget.
// Textbook buffering moves one page at a time and charges only what the papers count; the rest
// comes from the runtime's headroom.
#pragma once

#include <cstdint>

#include "io/tuning.h"
#include "joins/options.h"
#include "joins/rows/table.h"
#include "joins/spec.h"

namespace joinbench::joins {

// Under textbook buffering. A quarter is for the index over rows in memory, the rest for buffers.
inline constexpr size_t kTextbookHeadroomBytes = 12 * io::kMiB;

// How many rows fit a piece of memory. Whichever limit is hit first holds.
struct Capacity {
  size_t rows = 0;
  size_t row_bytes = 0;

  bool holds(const TableInfo& info) const {
    return info.rows <= rows && info.row_bytes <= row_bytes;
  }
  // No more than these rows could ever need.
  Capacity at_most(uint64_t max_rows, const TableInfo& info) const;
};

class Buffering {
 public:
  // Every request is a multiple of `page_bytes`. If spill is compressed, every sequential stream
  // has a frame of `frame_bytes`.
  Buffering(const Options& options, const io::DeviceProfile& device, size_t page_bytes,
            size_t threads, const CpuProfile& cpu = {}, size_t frame_bytes = 0);

  bool textbook() const { return textbook_; }
  size_t page_bytes() const { return page_bytes_; }
  const io::Tuning& tuning() const { return tuning_; }
  size_t frame_bytes() const { return frame_bytes_; }
  // For a writer that can afford only about `bytes` for its frame.
  size_t frame_within(size_t bytes) const;
  size_t least_stream_bytes() const { return page_bytes_ + frame_bytes_; }

  // For one sequential stream of a thread that has `memory_bytes` in all.
  io::Shape stream(size_t memory_bytes) const;
  // The same, where the stream may take all of `bytes` if that is needed for a good shape.
  io::Shape stream_within(size_t bytes) const;
  // The same as stream, for one that all threads share. It is deeper where that costs next to
  // nothing.
  io::Shape shared_stream(size_t memory_bytes) const;
  // For each of two sequential streams that advance side by side.
  io::Shape one_of_two(size_t memory_bytes) const;
  // For each of `streams` readers that share `bytes`.
  io::Shape one_of_many(size_t bytes, size_t streams) const;
  // For one writer that feeds `files` files out of `bytes`. Their frames are not part of it.
  io::Shape fan_out(size_t bytes, size_t files) const;
  // For a reader of scattered pages, within `bytes`.
  io::Shape scattered(size_t bytes) const;
  size_t gap_bytes() const;
  // Whether threads must share a scan, or take turns, as scans of their own would slow each other.
  bool shares_scans() const { return !textbook_ && tuning_.takes_turns && threads_ > 1; }
  bool gathers_writes() const { return !textbook_ && tuning_.takes_turns; }
  // Whether the device is fast enough for the processor's work to be worth saving at its expense.
  bool waits_for_processor() const { return !textbook_ && !tuning_.takes_turns && outruns_a_core_; }

  // The memory that lets one of many streams run well.
  size_t good_stream_bytes() const;

  // How many runs to merge at once out of `bytes`, where `needed` would do the job in one pass.
  // Tuned buffering takes fewer if merging some twice costs less than such small requests.
  size_t fan(size_t needed, size_t bytes) const;

  // Into how many parts to split a table of `table_bytes` so that each is probed in the processor's
  // cache, as far as `bytes` of buffers allow good requests. One, where the device is the limit
  // anyway.
  size_t cached_parts(double table_bytes, size_t bytes) const;

  // What the budget pays for something that the papers take to be free.
  size_t charge(size_t bytes) const { return textbook_ ? 0 : bytes; }

  // Rows like `info` in `bytes`, each with an index entry of `overhead_bytes`.
  Capacity capacity(size_t bytes, const TableInfo& info, double overhead_bytes) const;
  // The same, where the papers do count the index: Shapiro's factor F.
  Capacity capacity_with_index(size_t bytes, const TableInfo& info, double overhead_bytes) const;

 private:
  size_t request_within(size_t bytes, size_t most_bytes) const;
  double merging_seconds(size_t runs, size_t fan_in, size_t bytes) const;

  bool textbook_;
  size_t page_bytes_;
  size_t frame_bytes_;
  size_t threads_;
  io::DeviceProfile device_;
  io::Tuning tuning_;
  bool outruns_a_core_;
  double cached_table_bytes_;
  double request_cpu_seconds_;
  std::optional<size_t> request_bytes_;
  std::optional<size_t> depth_;
  std::optional<size_t> gap_bytes_;
};

// In-memory indexes refer to a row by its offset, shifted right by this.
unsigned reference_shift(Layout layout);

// How far the indexes over rows in memory reach.
//
// An index refers to a row by its offset in its store, shifted right by reference_shift. Where all
// references fit 32 bits it keeps them so, which is faster; otherwise it takes a wider form.
inline constexpr unsigned kNarrowReferenceBits = 32;
// A tebibyte of rows whose size is odd, four of variable rows, and more of any others.
inline constexpr unsigned kWideReferenceBits = 40;

// A hash table chains its overflow buckets, of ten rows each, by 32 bits.
inline constexpr uint64_t kMostRowsInMemory = 10 * ((uint64_t{1} << 32U) - 1);

// The reference of a store's first row. Tests set it just under 2^32, so that a few rows cross the
// limit that otherwise takes gigabytes.
inline uint64_t first_reference = 0;

}  // namespace joinbench::joins
