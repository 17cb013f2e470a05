#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include <gmock/gmock.h>

#include "bench/output/format.h"
#include "bench/output/output_file.h"
#include "bench/output/text_table.h"
#include "bench/testing/process.h"
#include "io/error.h"
#include "io/testing/scratch.h"

namespace joinbench::bench {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

class AtomicOutput : public ::testing::Test {
 protected:
  ptrdiff_t files() const { return std::distance(fs::directory_iterator(scratch_.path()), {}); }

  io::testing::Scratch scratch_;
  fs::path path_ = scratch_.path() / "out";
};

TEST_F(AtomicOutput, ReplacesOnlyOnCommitAndKeepsPermissions) {
  write_file(path_, "old");
  fs::permissions(path_, fs::perms::owner_read | fs::perms::owner_write);
  OutputFile(path_).write("abandoned");
  OutputFile file(path_);
  file.write("new");
  EXPECT_EQ(read_file(path_), "old");
  file.commit();
  EXPECT_EQ(read_file(path_), "new");
  EXPECT_EQ(fs::status(path_).permissions(), fs::perms::owner_read | fs::perms::owner_write);
  EXPECT_EQ(files(), 1);
}

TEST_F(AtomicOutput, AKillLeavesNothing) {
  const auto write_and_die = [&] {
    OutputFile file(path_);
    file.write("half");
    std::raise(SIGKILL);
  };
  EXPECT_EQ(run_process({.in_child = write_and_die}).signal, SIGKILL);
  EXPECT_EQ(files(), 0);
}

TEST_F(AtomicOutput, RefusesAFileThatAppearedMeanwhile) {
  {
    OutputFile file(path_, OutputFile::IfExists::kRefuse);
    write_file(path_, "theirs");
    EXPECT_THROW(file.commit(), io::UsageError);
  }
  EXPECT_EQ(read_file(path_), "theirs");
  EXPECT_EQ(files(), 1);
}

TEST_F(AtomicOutput, WritesThroughLinksAndFifos) {
  fs::create_symlink("target", path_);
  write_output(path_, "linked");
  EXPECT_EQ(read_file(scratch_.path() / "target"), "linked");
  EXPECT_THROW(refuse_overwriting(path_, {{(scratch_.path() / "target").string()}}),
               io::UsageError);

  const fs::path fifo = scratch_.path() / "fifo";
  ASSERT_EQ(mkfifo(fifo.c_str(), 0600), 0);
  Process reader({.arguments = {fifo}, .program = "cat"});
  write_output(fifo, "piped");
  EXPECT_EQ(reader.wait().out, "piped");
}

TEST_F(AtomicOutput, RefusesFoldersAndMissingFolders) {
  EXPECT_THROW(OutputFile{scratch_.path()}, io::UsageError);
  EXPECT_THROW(OutputFile{path_ / "deeper"}, io::UsageError);
}

TEST(Formatting, RoundsToThreeDigitsAcrossUnits) {
  EXPECT_EQ(format_seconds(41.23e-6), "41.2 µs");
  EXPECT_EQ(format_seconds(0.9999), "1.00 s");
  EXPECT_EQ(format_seconds(750), "12.5 min");
  EXPECT_EQ(format_rate(3.12e9), "3120 MB/s");
  EXPECT_EQ(format_ratio(0.00412), "0.0041×");
  EXPECT_EQ(format_count(1234567), "1,234,567");
}

TEST(Formatting, TablesAlignByCharacters) {
  TextTable table({{"name"}, {"time", TextTable::Align::kRight}});
  table.add_row({"é", "1.00 µs"});
  EXPECT_EQ(table.terminal(), "name     time\né     1.00 µs\n");
}

TEST(Program, SuggestsCommandsAndOptions) {
  const Outcome command = run_joinbench({"comprae"});
  EXPECT_EQ(command.status, 2);
  EXPECT_THAT(command.err, HasSubstr("did you mean 'compare'?"));
  const Outcome option = run_joinbench({"report", "--ouptut=x"});
  EXPECT_EQ(option.status, 2);
  EXPECT_THAT(option.err, HasSubstr("did you mean '--output'?"));
  EXPECT_THAT(run_joinbench({"check"}).err, HasSubstr("PATH is required"));
}

TEST(Program, EveryCommandHasHelpWithAnExample) {
  const std::string man = run_joinbench({"help", "man"}).out;
  for (const std::string name :
       {"run", "join", "list", "probe", "advise", "compare", "report", "check"}) {
    const Outcome help = run_joinbench({name, "--help"});
    EXPECT_EQ(help.status, 0) << help;
    EXPECT_THAT(help.out, HasSubstr("Examples:\n  joinbench " + name));
    EXPECT_THAT(man, HasSubstr(".SS \\&joinbench " + name));
  }
  EXPECT_THAT(run_joinbench({"--version"}).out, ::testing::StartsWith("joinbench "));
}

TEST(Program, AClosedPipeIsQuietAndAFileSizeLimitIsACleanError) {
  const auto close_the_pipe = [] {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) == 0) dup2(ends[1], STDOUT_FILENO);
  };
  const Outcome piped = run_process({.arguments = {"--help"}, .in_child = close_the_pipe});
  EXPECT_EQ(piped.status, 141) << piped;
  EXPECT_EQ(piped.err, "");

  const auto limit_files = [] {
    const rlimit limit{200, 200};
    setrlimit(RLIMIT_FSIZE, &limit);
  };
  const Outcome limited = run_process({.arguments = {"--help"}, .in_child = limit_files});
  EXPECT_EQ(limited.status, 1) << limited;
  EXPECT_THAT(limited.err, HasSubstr("File too large"));
}

TEST(Program, BashCompletesCommandsOptionsAndChoices) {
  const std::string script = run_joinbench({"help", "bash"}).out + R"(
    try() { COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)); _joinbench "$1" "${@: -1}" "${@: -2:1}"; }
    try joinbench com && echo "${COMPREPLY[@]}"
    try joinbench compare --f && echo "${COMPREPLY[@]}"
    try joinbench compare --format m && echo "${COMPREPLY[@]}")";
  EXPECT_EQ(run_process({.input = script, .program = "bash"}).out, "compare\n--format\nmarkdown\n");
}

}  // namespace
}  // namespace joinbench::bench
