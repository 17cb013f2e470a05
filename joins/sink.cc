#include "joins/sink.h"

#include <array>
#include <numeric>
#include <utility>

#define XXH_INLINE_ALL
#include <xxhash.h>

// Where the library was built with it, this picks the widest vector instructions at run time.
extern "C" [[gnu::weak]] uint64_t XXH3_64bits_withSecret_dispatch(const void* input, size_t length,
                                                                  const void* secret,
                                                                  size_t secret_length);

namespace joinbench::joins {
namespace {

// XXH3 of long rows, for each of which it would make the same secret from the seed.
class LongHash {
 public:
  explicit LongHash(uint64_t seed) : seed_(seed) {}

  [[gnu::noinline]] uint64_t operator()(Bytes row) {
    if (XXH3_64bits_withSecret_dispatch == nullptr) {
      return XXH3_64bits_withSeed(row.data(), row.size(), seed_);
    }
    if (!std::exchange(has_secret_, true)) XXH3_generateSecret_fromSeed(secret_.data(), seed_);
    return XXH3_64bits_withSecret_dispatch(row.data(), row.size(), secret_.data(), secret_.size());
  }

 private:
  uint64_t seed_;
  bool has_secret_ = false;
  std::array<std::byte, XXH3_SECRET_DEFAULT_SIZE> secret_;
};

uint64_t digest(Row row, Layout layout, uint64_t seed, LongHash& long_hash) {
  if (row == nullptr) return 1;
  const size_t bytes = layout.size(row);
  if (bytes > XXH3_MIDSIZE_MAX) return long_hash({row, bytes}) | 1U;
  return XXH3_64bits_withSeed(row, bytes, seed) | 1U;
}

// XXH3 has a method for each class of sizes, and a branch to the wrong one costs as much as a hash.
// Where all rows are in one class, the loop holds that method alone, with its keys. Other rows are
// taken class by class.
template <Row Pair::*kSide, uint64_t kSeed, size_t... kLargestBytes>
[[gnu::flatten]] void digest_all(std::span<const Pair> pairs, Layout layout, uint64_t* digests) {
  size_t least_bytes = kWordBytes;
  const auto within = [&](size_t most_bytes) {
    const size_t bytes = layout.fixed_bytes;
    if (bytes < std::exchange(least_bytes, most_bytes + 1) || bytes > most_bytes) return false;
    for (size_t i = 0; i < pairs.size(); ++i) {
      const Row row = pairs[i].*kSide;
      digests[i] = row == nullptr ? 1 : XXH3_64bits_withSeed(row, bytes, kSeed) | 1U;
    }
    return true;
  };
  if ((within(kLargestBytes) || ...)) return;

  constexpr size_t kClassBytes = 32;
  constexpr size_t kClasses = 4;
  uint16_t members[kClasses][kBatchRows];
  uint64_t counts = 0;  // 16 bits for each class; an array would make each row wait for the last
  const auto count_of = [&](size_t size_class) { return counts >> 16 * size_class & 0xFFFFU; };
  for (size_t i = 0; i < pairs.size(); ++i) {
    const Row row = pairs[i].*kSide;
    const size_t bytes = row == nullptr ? 1 : layout.size(row);
    const size_t size_class = std::min((bytes - 1) / kClassBytes, kClasses - 1);
    members[size_class][count_of(size_class)] = static_cast<uint16_t>(i);
    counts += uint64_t{1} << 16 * size_class;
  }
  LongHash long_hash(kSeed);
  for (size_t size_class = 0; size_class < kClasses; ++size_class) {
    for (const size_t i : std::span(members[size_class], count_of(size_class))) {
      digests[i] = digest(pairs[i].*kSide, layout, kSeed, long_hash);
    }
  }
}

// Of at most kBatchRows.
uint64_t sum_of_pairs(std::span<const Pair> pairs, Layout left, Layout right) {
  uint64_t left_digests[kBatchRows];
  uint64_t right_digests[kBatchRows];
  digest_all<&Pair::left, 0, 8, 16, 32, 64, 96, 128>(pairs, left, left_digests);
  digest_all<&Pair::right, 1, 8, 16, 32, 64, 96, 128>(pairs, right, right_digests);
  return std::inner_product(left_digests, left_digests + pairs.size(), right_digests, uint64_t{0});
}

}  // namespace

ChecksumSink::ChecksumSink(std::vector<Layout> layouts, size_t threads)
    : layouts_(std::move(layouts)), partials_(threads) {}

void ChecksumSink::consume(size_t thread, std::span<const Pair> pairs) {
  Answer& answer = partials_[thread].answer;
  answer.rows += pairs.size();
  const size_t last = layouts_.size() - 1;
  if (last == 1) {
    for (size_t first = 0; first < pairs.size(); first += kBatchRows) {
      const auto some = pairs.subspan(first, std::min(pairs.size() - first, kBatchRows));
      answer.checksum += sum_of_pairs(some, layouts_[0], layouts_[1]);
    }
    return;
  }
  LongHash long_hash(last);
  for (const Pair& pair : pairs) {
    answer.checksum +=
        chain_digest(pair.left) * digest(pair.right, layouts_[last], last, long_hash);
  }
}

// `joined` holds the rows of all tables but the last, after a key of its own.
uint64_t ChecksumSink::chain_digest(Row joined) const {
  Row row = joined + layouts_[0].payload_offset(joined);
  uint64_t product = 1;
  for (size_t table = 0; table + 1 < layouts_.size(); ++table) {
    const size_t bytes = layouts_[table].size(row);
    product *= XXH3_64bits_withSeed(row, bytes, table) | 1U;
    row += bytes;
  }
  return product;
}

Answer ChecksumSink::answer() const {
  Answer total;
  for (const Partial& partial : partials_) {
    total.rows += partial.answer.rows;
    total.checksum += partial.answer.checksum;
  }
  return total;
}

}  // namespace joinbench::joins
