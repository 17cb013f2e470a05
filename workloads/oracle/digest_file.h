// Row digests kept on the device, for tables that cannot be gone through again and again.
#pragma once

#include <span>

#include "io/file.h"
#include "workloads/oracle/digests.h"

namespace joinbench::workloads {

// Written by one thread at a time, and scanned after finish.
class DigestFile final : public DigestSource {
 public:
  // `block` is aligned memory of whole pages, and is needed until finish.
  DigestFile(io::Space& space, std::span<std::byte> block, uint64_t expected_rows = 0);

  static uint64_t bytes_for(uint64_t rows);

  void add(io::Queue& queue, std::span<const RowDigest> rows);
  void finish(io::Queue& queue);

  void scan(const ScanShare& share, HashRange range, const Listener& listener) const override;
  uint64_t estimated_rows() const override { return rows_; }

 private:
  void write_block(io::Queue& queue);

  io::File file_;
  std::span<std::byte> block_;
  size_t block_rows_ = 0;
  uint64_t rows_ = 0;
};

}  // namespace joinbench::workloads
