// Writes behind its caller, to any number of files at once, out of one pool of blocks.
#pragma once

#include <deque>
#include <span>
#include <vector>

#include "io/file.h"
#include "io/tuning.h"

namespace joinbench::io {

class Writer {
 public:
  // Takes shape.depth blocks from `memory`. With `gather`, full blocks are held back until the pool
  // runs dry, and then the file with the most is written in one visit. On a disk that seeks, that
  // makes visits about twice as long as an even split of the pool would.
  Writer(Queue& queue, MemoryBudget& memory, Shape shape, bool gather = false);

  size_t block_bytes() const { return block_bytes_; }

  // A block to fill, waiting for an earlier write if need be. At most `depth` may be held.
  std::span<std::byte> acquire();
  // Whether acquire would return at once. If not, it will after some of the queue's requests.
  bool has_free_block();
  // Appends the front of an acquired block to `file` and takes the block back. It may be empty.
  void append(File& file, std::span<std::byte> filled);
  // Starts the writes of all blocks that are held back.
  void start_all();
  // Returns when everything appended is in its file. Without it, that is not promised.
  void flush();

 private:
  struct Held {
    File* file;
    std::vector<std::span<std::byte>> blocks;
  };
  size_t index_of(std::span<std::byte> block) const;
  void start(File& file, std::span<std::byte> filled);
  void start(Held& held);
  void reclaim_oldest();

  Queue& queue_;
  size_t block_bytes_;
  bool gather_;
  std::vector<size_t> free_;
  std::deque<size_t> in_flight_;
  std::vector<Held> held_;
  Buffer buffer_;
  std::vector<Ticket> tickets_;  // by block
};

}  // namespace joinbench::io
