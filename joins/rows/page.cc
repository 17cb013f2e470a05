#include "joins/rows/page.h"

#include <cerrno>

#include <fmt/format.h>
#include <xxhash.h>

#include "io/error.h"

// Where the library was built with it, this picks the widest vector instructions at run time.
extern "C" [[gnu::weak]] XXH64_hash_t XXH3_64bits_dispatch(const void* input, size_t length);

namespace joinbench::joins {
namespace {

uint64_t checksum(Bytes page) {
  const auto hash = XXH3_64bits_dispatch != nullptr ? XXH3_64bits_dispatch : XXH3_64bits;
  return hash(page.data(), page.size() - sizeof(uint64_t));
}

template <typename Page>
auto* checksum_field(Page page) {
  return page.data() + page.size() - sizeof(uint64_t);
}

}  // namespace

void seal_page(std::span<std::byte> page, size_t rows) {
  store<uint64_t>(page.data() + page.size() - kPageTrailerBytes, rows);
  store<uint64_t>(checksum_field(page), checksum(page));
}

void number_page(std::span<std::byte> page, uint64_t number) {
  store<uint64_t>(checksum_field(page), load<uint64_t>(checksum_field(page)) + number);
}

void verify_page(Bytes page, uint64_t number) {
  if (load<uint64_t>(checksum_field(page)) == checksum(page) + number) return;
  throw io::IoError(
      fmt::format("page {} of a temporary file is not what was written there", number), EIO);
}

}  // namespace joinbench::joins
