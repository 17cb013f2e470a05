#include "workloads/generate/payload.h"

#include <lz4.h>

#include <vector>

#include <gtest/gtest.h>

#include "workloads/generate/random.h"

namespace joinbench::workloads {
namespace {

double shrinking_by_lz4(size_t payload_bytes, double compressibility, size_t all_bytes) {
  const size_t rows = all_bytes / payload_bytes + 1;
  std::vector<char> plain(rows * payload_bytes + 8);
  for (size_t row = 0; row < rows; ++row) {
    fill_payload(reinterpret_cast<std::byte*>(&plain[row * payload_bytes]), payload_bytes,
                 random_at(7, row), compressibility);
  }
  const auto bytes = static_cast<int>(rows * payload_bytes);
  std::vector<char> shrunk(LZ4_compressBound(bytes));
  return static_cast<double>(bytes) /
         LZ4_compress_default(plain.data(), shrunk.data(), bytes, static_cast<int>(shrunk.size()));
}

TEST(Payloads, ShrinkByTheirCompressibility) {
  for (const size_t payload_bytes : {8, 24, 40, 56, 120, 248, 260, 1000, 100'000}) {
    for (const double wanted : {1.0, 1.1, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0, 30.0}) {
      if (wanted > most_compressibility(payload_bytes)) continue;
      // LZ4 has one table for short inputs and another for long ones.
      for (const size_t all_bytes : {60'000, 300'000}) {
        EXPECT_NEAR(shrinking_by_lz4(payload_bytes, wanted, all_bytes), wanted, 0.1 * wanted)
            << payload_bytes << " in " << all_bytes;
      }
    }
  }
}

TEST(Payloads, KeepTheirColumnsUniform) {
  for (const size_t column : {0, 3, 20}) {
    int low = 0;
    for (uint64_t row = 0; row < 10'000; ++row) {
      uint16_t payload[32];
      fill_payload(reinterpret_cast<std::byte*>(payload), 56, random_at(7, row), 3);
      low += payload[column] < 65536 / 4 ? 1 : 0;
    }
    EXPECT_NEAR(low, 2500, 150);
  }
}

}  // namespace
}  // namespace joinbench::workloads
