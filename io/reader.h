// Reads ranges of files in a given order, ahead of their use.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "io/file.h"
#include "io/tuning.h"

namespace joinbench::io {

struct Range {
  const File* file;
  uint64_t offset;
  uint64_t bytes;
};

struct ReadOrder {
  bool backward = false;  // the last request of the last range first
  // Of every `stripes` requests, only number `stripe`: threads share a scan this way, and the
  // device still sees it in nearly one order.
  size_t stripe = 0;
  size_t stripes = 1;
};

struct Block {
  std::span<std::byte> data;
  uint64_t offset;  // in its file
};

class Reader {
 public:
  // Takes shape.requests_bytes() from `memory` and starts reading.
  Reader(Queue& queue, MemoryBudget& memory, Shape shape, std::vector<Range> ranges,
         ReadOrder order = {});

  // The next request's data, valid until the following call. Nothing at the end.
  std::optional<Block> next();

 private:
  struct Slot {
    Block block;
    Ticket ticket;
  };
  std::optional<Range> next_request();
  void fill();

  Queue& queue_;
  Shape shape_;
  std::vector<Range> ranges_;  // what is left, the next one last
  ReadOrder order_;
  uint64_t planned_ = 0;  // requests of all stripes
  uint64_t issued_ = 0;
  uint64_t delivered_ = 0;
  Buffer buffer_;
  std::vector<Slot> slots_;
};

}  // namespace joinbench::io
