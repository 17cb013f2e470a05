#include "joins/rows/row.h"

#include <numeric>
#include <string>

#include <gtest/gtest.h>

#include "joins/rows/row_builder.h"

namespace joinbench::joins {
namespace {

TEST(Rows, AreCopiedWholeAndNoFurtherAtEverySize) {
  std::string from(200, 0);
  std::iota(from.begin(), from.end(), 1);
  for (size_t bytes = 0; bytes < from.size(); ++bytes) {
    for (const bool sizes_vary : {false, true}) {
      std::string to(bytes + 2, 0);
      copy_bytes(reinterpret_cast<std::byte*>(&to[1]), reinterpret_cast<Row>(from.data()), bytes,
                 sizes_vary);
      EXPECT_EQ(to, '\0' + from.substr(0, bytes) + '\0');
    }
  }
}

TEST(Rows, HaveTheSameKeyOnlyIfEveryByteAndTheLengthAgree) {
  const auto same = [](const std::string& a, const std::string& b) {
    RowBuilder left;
    RowBuilder right;
    left.add_text(a);
    right.add_text(b);
    return Layout().same_key(left.finish(bytes_of(1)), right.finish(bytes_of(2)));
  };
  for (std::string key; key.size() < 40; key += 'k') {
    EXPECT_TRUE(same(key, key)) << key;
    EXPECT_FALSE(same(key, key + '\0')) << key;
    for (size_t at = 0; at < key.size(); ++at) {
      EXPECT_FALSE(same(key, std::string(key).replace(at, 1, "x"))) << key << " at " << at;
    }
  }
}

}  // namespace
}  // namespace joinbench::joins
