// One read of a relation for all threads, which keep in step, a block at a time.
#pragma once

#include "joins/core/scan.h"

namespace joinbench::joins {

class SharedReader {
 public:
  // Made before the fork, so that its buffers outlive every thread's use of them.
  SharedReader(Worker& worker, io::Shape shape)
      : queue_(worker.queue), shape_(shape), memory_(worker.memory, shape.bytes()) {}

  // Each member gets every block. Every member must call this, and then read to the end.
  BlockSource whole(TeamMember member, const Relation& relation);

 private:
  io::Queue& queue_;
  io::Shape shape_;
  io::MemoryBudget memory_;
  std::optional<io::Reader> reader_;
  std::optional<io::Block> block_;
};

}  // namespace joinbench::joins
