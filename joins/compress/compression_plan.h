// What a join sets aside for compression. Each stream has a frame too, as part of its shape.
#pragma once

#include <vector>

#include "joins/options.h"
#include "joins/rows/page_compressor.h"

namespace joinbench::joins {

struct CompressionPlan {
  // `auto` leaves out Zstandard where its contexts would be missed.
  CompressionPlan(Compression asked, size_t common_page_bytes, size_t budget_bytes, size_t threads);

  bool on() const { return mode != Compression::kNone; }
  // Those that the join may end up with.
  std::vector<Codec> codecs() const;
  // A thread's contexts, and a frame for its part in a shared scan.
  size_t each_thread_bytes() const;

  Compression mode;
  size_t page_bytes;
  size_t frame_bytes = 0;
  bool zstd = false;
};

}  // namespace joinbench::joins
