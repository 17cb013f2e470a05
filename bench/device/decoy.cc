#include "bench/device/decoy.h"

#include <algorithm>
#include <functional>
#include <random>
#include <vector>

#include "io/reader.h"
#include "io/writer.h"

namespace joinbench::bench {
namespace {

// Enough to keep a disk streaming, and little of the program's allowance of memory.
constexpr io::Shape kShape{256 * io::kKiB, 4};
// A drive may give one long stream a single segment of its cache and leave the rest alone, so the
// file is read in shuffled pieces. At this size the seeks between them cost about a fifth.
constexpr uint64_t kPieceBytes = 8 * io::kMiB;

}  // namespace

Decoy::Decoy(const Target& target, uint64_t bytes)
    : runtime_({.spill_folders = {target.folder},
                .memory_bytes = kShape.bytes(),
                .queue_depth = kShape.depth,
                .engine = target.engine_kind}),
      space_({target.folder}, io::Role::kSpill),
      file_(space_, {.expected_bytes = bytes}) {
  io::Writer writer(runtime_.queue(), runtime_.memory(), kShape);
  std::mt19937_64 random;  // so that no cache can compress it
  while (file_.size_bytes() < bytes) {
    const std::span<std::byte> block = writer.acquire();
    std::generate_n(reinterpret_cast<uint64_t*>(block.data()), block.size() / 8, std::ref(random));
    writer.append(file_, block);
  }
  writer.flush();
}

double Decoy::read_seconds(uint64_t bytes, const io::DeviceProfile& device) {
  return static_cast<double>(bytes) / device.sequential_read_bytes_per_second +
         static_cast<double>(io::divide_up(bytes, kPieceBytes)) * device.seek_seconds();
}

// The order is the same each time, so each piece has left the cache before it is asked for again.
void Decoy::read() {
  std::vector<io::Range> pieces;
  for (uint64_t offset = 0; offset < file_.size_bytes(); offset += kPieceBytes) {
    pieces.push_back({&file_, offset, std::min(kPieceBytes, file_.size_bytes() - offset)});
  }
  std::shuffle(pieces.begin(), pieces.end(), std::minstd_rand());
  io::Reader reader(runtime_.queue(), runtime_.memory(), kShape, std::move(pieces));
  while (reader.next()) {
  }
}

}  // namespace joinbench::bench
