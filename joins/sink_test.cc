// The checksum of a result, against the xxHash library's own functions.
#include "joins/sink.h"

#include <random>

#include <gtest/gtest.h>
#include <xxhash.h>

namespace joinbench::joins {
namespace {

TEST(ChecksumSink, SumsTheDocumentedDigestsOfRowsOfEverySize) {
  constexpr uint32_t kMostBytes = 1100;  // past XXH3's first block
  std::mt19937_64 random(1);
  std::vector<std::byte> bytes(2 * kMostBytes);
  std::ranges::generate(bytes, [&] { return static_cast<std::byte>(random()); });
  const Row left = bytes.data();
  const Row right = left + kMostBytes;
  for (uint32_t size = kWordBytes; size < kMostBytes; ++size) {
    const uint64_t of_left = XXH3_64bits_withSeed(left, size, 0) | 1U;
    const uint64_t of_right = XXH3_64bits_withSeed(right, size + 1, 1) | 1U;
    const Pair pairs[] = {{left, right}, {left, nullptr}, {nullptr, right}};
    ChecksumSink sink({{size}, {size + 1}}, 1);
    sink.consume(0, pairs);
    ASSERT_EQ(sink.answer(), (Answer{3, of_left * of_right + of_left + of_right})) << size;
  }
}

}  // namespace
}  // namespace joinbench::joins
