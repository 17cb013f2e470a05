// A bit for each row of a relation that is scanned many times: has it matched yet? If the bits do
// not fit their memory, all but a window of them are on the device, which suits a scan's order.
// While they all fit, threads may set and test them side by side.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "io/file.h"
#include "joins/core/worker.h"

namespace joinbench::joins {

class RowMarks {
 public:
  // Takes `bytes`, from bytes_for, from the worker. `queue` is that of the thread that will set
  // the marks.
  RowMarks(Worker& worker, io::Queue& queue, size_t bytes);

  // Out of `memory_bytes`.
  static size_t bytes_for(uint64_t rows, size_t memory_bytes);

  void set(uint64_t row) {
    if (test(row)) return;
    byte_of(row).fetch_or(bit_of(row), std::memory_order_relaxed);
    if (!dirty_.load(std::memory_order_relaxed)) dirty_ = true;
  }
  bool test(uint64_t row) {
    return (byte_of(row).load(std::memory_order_relaxed) & bit_of(row)) != 0;
  }

 private:
  static uint8_t bit_of(uint64_t row) { return 1U << (row % 8); }
  std::atomic_ref<uint8_t> byte_of(uint64_t row) {
    if (row / 8 - window_offset_ >= window_.size()) move_window(row / 8);
    return std::atomic_ref(window_.as<uint8_t>()[row / 8 - window_offset_]);
  }
  void move_window(uint64_t offset);
  void transfer(io::Op op);

  Join& join_;
  io::Queue& queue_;
  io::Buffer window_;
  uint64_t window_offset_ = 0;
  std::atomic<bool> dirty_{false};
  std::unique_ptr<io::File> file_;
  std::vector<std::optional<uint64_t>> checksums_;  // of each window on the device
};

}  // namespace joinbench::joins
