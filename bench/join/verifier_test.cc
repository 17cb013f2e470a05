// `join --verify` must fail a join that is wrong. join_test.cc has it pass the ones that are right.
#include <unistd.h>

#include <string>
#include <vector>

#include <gtest/gtest.h>

#include "bench/program.h"
#include "bench/testing/process.h"
#include "io/testing/scratch.h"
#include "joins/core/join.h"
#include "joins/core/scan.h"
#include "joins/registry.h"

namespace joinbench::bench {
namespace {

// Claims that the last left row has a match and no other does, without a look at the right input.
void run_guess(joins::Join& join) {
  joins::Worker& worker = join.worker();
  joins::Scan left(worker, join.input(joins::Side::kLeft),
                   worker.buffering.stream(worker.free_bytes()));
  const joins::Batch rows = left.next();
  for (const joins::Row row : rows) {
    worker.out.settle(joins::Side::kLeft, row, row == rows.back());
  }
  worker.out.flush();
}

class JoinVerifyDeathTest : public testing::Test {
 protected:
  // For a child process, so that no other test meets the algorithm.
  [[noreturn]] void semi_join_by_guess(const std::string& right_keys) const {
    joins::register_algorithm(
        {.name = "guess", .family = "nested", .kinds = {joins::Kind::kSemi}, .run = run_guess});
    std::filesystem::current_path(scratch_.path());
    write_file(scratch_.path() / "l.csv", "id\na\nb\n");
    write_file(scratch_.path() / "r.csv", "id\n" + right_keys);
    std::vector<std::string> words = {"joinbench", "join",
                                      "l.csv",     "r.csv",
                                      "--on=id",   "--kind=semi",
                                      "--dir=.",   "--algorithm=guess",
                                      "--verify",  "--output=out.csv"};
    std::vector<char*> argv;
    argv.reserve(words.size());
    for (std::string& word : words) {
      argv.push_back(word.data());
    }
    _exit(run_program(static_cast<int>(argv.size()), argv.data()));
  }

  io::testing::Scratch scratch_;
};

TEST_F(JoinVerifyDeathTest, FailsOnMissingExtraAndWrongRows) {
  using testing::ExitedWithCode;
  const std::filesystem::path output = scratch_.path() / "out.csv";
  write_file(output, "precious");
  EXPECT_EXIT(semi_join_by_guess("a\nb\n"), ExitedWithCode(1), "guess gave 1 row instead of 2");
  EXPECT_EXIT(semi_join_by_guess("c\n"), ExitedWithCode(1), "1 row instead of 0");
  EXPECT_EXIT(semi_join_by_guess("a\n"), ExitedWithCode(1), "not the right ones");
  EXPECT_EQ(read_file(output), "precious");
  EXPECT_EXIT(semi_join_by_guess("b\n"), ExitedWithCode(0), "Verified");
  EXPECT_EQ(read_file(output), "id\nb\n");
}

}  // namespace
}  // namespace joinbench::bench
