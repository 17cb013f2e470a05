#include "bench/results/privacy.h"

#include <gtest/gtest.h>

namespace joinbench::bench {
namespace {

TEST(Privacy, HidesAbsolutePaths) {
  for (const auto& [text, clean] : std::vector<std::pair<const char*, const char*>>{
           {"cannot open \"/home/a b/c d\": full", "cannot open \"<path>\": full"},
           {"cannot open '/home/it's mine/c': full", "cannot open '<path>': full"},
           {"at /home/a b/c: full", "at <path>: full"},
           {"/tmp", "<path>"},
           {"a / b, MB/s, https://example.org/a", "a / b, MB/s, https://example.org/a"}}) {
    EXPECT_EQ(hide_paths(text), clean);
  }
}

}  // namespace
}  // namespace joinbench::bench
