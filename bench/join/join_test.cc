// The `join` command as its user meets it.
#include <unistd.h>

#include <algorithm>
#include <sstream>

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "bench/testing/process.h"
#include "io/device/testing/loop_filesystem.h"
#include "io/testing/scratch.h"
#include "joins/registry.h"

namespace joinbench::bench {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using Words = std::vector<std::string>;

// The header, and then the rows in order.
Words lines_of(const std::string& text) {
  Words lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) {
    lines.push_back(line);
  }
  if (!lines.empty()) std::sort(lines.begin() + 1, lines.end());
  return lines;
}

class JoinCommand : public testing::Test {
 protected:
  JoinCommand() {
    write("a.csv", "id,name\n1,Ann\n2,\"Bo, jr\"\n,Cy\n007,Di\n");
    write("b.tsv", "ID\tpet\tage\n1\tcat\t3\n1\tdog\t12\n7\teel\t1\n\tfox\t2\n");
  }

  void write(const std::string& name, const std::string& content) {
    write_file(scratch_.path() / name, content);
  }

  Outcome run(Words arguments, Launch launch = {}) {
    arguments.insert(arguments.begin(), {"join", "--dir", "."});
    launch.arguments = std::move(arguments);
    launch.folder = scratch_.path();
    return run_process(launch);
  }

  Words join(Words flags, const Words& files = {"a.csv", "b.tsv"}) {
    flags.emplace_back("--verify");
    flags.insert(flags.begin(), files.begin(), files.end());
    const Outcome outcome = run(flags);
    EXPECT_EQ(outcome.status, 0) << outcome;
    return lines_of(outcome.out);
  }

  // With the right file id,w / 1,p / 2,q / 3,r.
  Outcome join_left(const std::string& left, Words flags) {
    write("r.csv", "id,w\n1,p\n2,q\n3,r\n");
    flags.insert(flags.end(), {"-", "r.csv", "--on", "id", "--quiet", "--verify"});
    Outcome outcome = run(flags, {.input = left});
    EXPECT_EQ(outcome.status, 0) << outcome;
    return outcome;
  }

  io::testing::Scratch scratch_;
};

TEST_F(JoinCommand, WritesEachKind) {
  const auto of_kind = [&](const char* kind) { return join({"--on", "id", "--kind", kind}); };
  const std::string header = "id,name,ID,pet,age";
  const std::string cat = "1,Ann,1,cat,3";
  const std::string dog = "1,Ann,1,dog,12";
  EXPECT_THAT(of_kind("inner"), ElementsAre(header, cat, dog));
  EXPECT_THAT(of_kind("left"),
              ElementsAre(header, ",Cy,,,", "007,Di,,,", cat, dog, "2,\"Bo, jr\",,,"));
  EXPECT_THAT(of_kind("right"), ElementsAre(header, ",,,fox,2", ",,7,eel,1", cat, dog));
  EXPECT_EQ(of_kind("full").size(), 8);
  EXPECT_THAT(of_kind("semi"), ElementsAre("id,name", "1,Ann"));
  EXPECT_THAT(of_kind("anti"), ElementsAre("id,name", ",Cy", "007,Di", "2,\"Bo, jr\""));
}

TEST_F(JoinCommand, ComparesWholeRowsInSetOperations) {
  write("c.csv", "Name;Id\n\"Ann\";1\nAnn;1\nCy;\nEd;5\n");
  const auto of_kind = [&](const char* kind) { return join({"--kind", kind}, {"a.csv", "c.csv"}); };
  EXPECT_THAT(of_kind("intersect"), ElementsAre("id,name", ",Cy", "1,Ann"));
  EXPECT_THAT(of_kind("except"), ElementsAre("id,name", "007,Di", "2,\"Bo, jr\""));
  EXPECT_EQ(of_kind("union").size(), 6);
  EXPECT_EQ(of_kind("symmetric-difference").size(), 4);
  EXPECT_THAT(join({"--kind", "intersect", "--select", "id"}), ElementsAre("id", "", "1"));
}

TEST_F(JoinCommand, FiltersAndProjects) {
  EXPECT_THAT(
      join({"--on", "id", "--key-type", "integer", "--where", "age < 10", "--select", "id,pet"}),
      ElementsAre("id,pet", "007,eel", "1,cat"));
  EXPECT_THAT(
      join({"--on", "1", "--kind", "right", "--where", "right.id != ''", "--select", "name"}),
      ElementsAre("name", "", "Ann", "Ann"));
}

TEST_F(JoinCommand, ComparesLongNumbersExactly) {
  const std::string sims = "id,sim\n1,89441000300000000011\n2,89441000300000000012\n";
  EXPECT_EQ(join_left(sims, {"--where", "sim = 89441000300000000012"}).out,
            "id,sim,id,w\n2,89441000300000000012,2,q\n");
}

TEST_F(JoinCommand, CountsTheRowsDroppedForNotBeingNumbers) {
  const std::string totals = "id;total\n1;250,50\n2;300\n3;\n4;NA\n5;NA\n";
  Words flags = {"--where", "total > 100 and total < 900 and left.id != 5", "--select", "w"};
  const Outcome plain = join_left(totals, flags);
  EXPECT_EQ(plain.out, "w\nq\n");
  EXPECT_THAT(plain.err, AllOf(HasSubstr("2 rows whose 'total'"), HasSubstr("'250,50' on line 2"),
                               HasSubstr("--decimal-comma")));
  flags.emplace_back("--left-decimal-comma");
  EXPECT_THAT(lines_of(join_left(totals, flags).out), ElementsAre("w", "p", "q"));
  EXPECT_THAT(join_left(totals, {"--where", "total > 1,000"}).err, HasSubstr("compared as text"));
}

TEST_F(JoinCommand, TrimsEveryKindOfSpaceOrWarnsOfIt) {
  const std::string padded = "id\u00A0\n1\u00A0\n\u30002\n\uFEFF3 \u200B\nà\n";
  const Outcome plain = join_left(padded, {"--select", "w"});
  EXPECT_EQ(plain.out, "w\n");
  EXPECT_THAT(plain.err, AllOf(HasSubstr("3 keys"), HasSubstr("--trim-keys")));
  EXPECT_THAT(lines_of(join_left(padded, {"--select", "w", "--trim-keys"}).out),
              ElementsAre("w", "p", "q", "r"));
}

TEST_F(JoinCommand, KeepsNullsAndEmptyStringsApart) {
  EXPECT_THAT(lines_of(join_left("id\n1\n\n \n4\n", {"--kind", "anti"}).out),
              ElementsAre("id", "", " ", "4"));
  EXPECT_THAT(lines_of(join_left("id,v\n1,\"\"\n2,\n", {"--select", "v,w"}).out),
              ElementsAre("v,w", "\"\",p", ",q"));
  write("null.csv", "id,v\n1,\n");
  write("string.csv", "id,v\n1,\"\"\n");
  write("quoted.csv", "\"id\",\"v\"\n\"1\",\"\"\n");
  write("word.csv", "id,v\n1,NA\n");
  const auto united = [&](const char* file) {
    return join({"--kind", "union", "--null", "NA"}, {"null.csv", file});
  };
  EXPECT_THAT(united("string.csv"), ElementsAre("id,v", "1,", "1,\"\""));
  EXPECT_THAT(united("quoted.csv"), ElementsAre("id,v", "1,"));
  EXPECT_THAT(united("word.csv"), ElementsAre("id,v", "1,"));
}

TEST_F(JoinCommand, TakesSpellingsOfNullAndNamesTheFlag) {
  write("n.csv", "id,v\nNA,1\n\\N,2\n\"NA\",3\n5,NA\n");
  EXPECT_THAT(run({"n.csv", "n.csv", "--on", "id"}).err,
              AllOf(HasSubstr("--null 'NA'"), HasSubstr("--null '\\N'")));
  EXPECT_THAT(run({"n.csv", "n.csv", "--on", "id", "--key-type", "integer"}).err,
              HasSubstr("--null 'NA'"));
  Words flags = {"--on", "id", "--null", "NA", "--null", "\\N", "--kind", "left"};
  EXPECT_THAT(join(flags, {"n.csv", "n.csv"}),
              ElementsAre("id,v,id,v", "\"NA\",3,\"NA\",3", "5,NA,5,NA", "NA,1,,", "\\N,2,,"));
  flags.insert(flags.end(), {"--null", "\"NA\"", "--key-type", "integer", "--where", "left.v > 2"});
  EXPECT_THAT(join(flags, {"n.csv", "n.csv"}), ElementsAre("id,v,id,v", "\"NA\",3,,"));
}

TEST_F(JoinCommand, MatchesOtherFormsOfANumberOnlyAsIntegers) {
  write("plain.csv", "id\n100000\n9501\n15000000\n");
  for (const std::string key : {"1e+05", "09501", "1.5e+07", "1E+05"}) {
    write("other.csv", "id\n" + key + "\n");
    const Outcome as_text = run({"other.csv", "plain.csv", "--on", "id"});
    EXPECT_EQ(as_text.out, "id,id\n");
    EXPECT_THAT(as_text.err, HasSubstr("--key-type integer")) << key;
    EXPECT_EQ(join({"--on", "id", "--key-type", "integer"}, {"other.csv", "plain.csv"}).size(), 2);
  }
  for (const std::string key : {"1.23457E+11", "1.5e+00", "1.23456789012346e+18"}) {
    write("other.csv", "id\n" + key + "\n");
    EXPECT_EQ(run({"other.csv", "plain.csv", "--on", "id", "--key-type", "integer"}).status, 2);
  }
}

TEST_F(JoinCommand, WritesWhatTheNameOfTheOutputSays) {
  write("c.csv", "id,v\n1,a\tb\n2,\"c,d\"\n");
  const auto write_to = [&](const char* name) {
    return run({"c.csv", "b.tsv", "--on", "id", "--kind", "left", "--select", "v,pet,age",
                "--where", "age < 5", "--output", name});
  };
  ASSERT_EQ(write_to("out.TSV.gz").status, 0);
  const Outcome unpacked = run_process(
      {.arguments = {"-dc", "out.TSV.gz"}, .folder = scratch_.path(), .program = "gzip"});
  EXPECT_THAT(lines_of(unpacked.out), ElementsAre("v\tpet\tage", "\"a\tb\"\tcat\t3", "c,d\t\t"));
  for (const char* name : {"out.parquet", "out.csv.zst"}) {
    EXPECT_THAT(write_to(name).err, HasSubstr("end the name in .csv or .tsv"));
    EXPECT_FALSE(std::filesystem::exists(scratch_.path() / name));
  }
}

TEST_F(JoinCommand, ReadsParquetThroughDuckDb) {
  const char* installed = std::getenv("JOINBENCH_TEST_DATABASES");
  if (installed == nullptr || *installed == '\0') GTEST_SKIP() << "see .ci/install-databases";
  const std::string folders = std::string(installed) + "/duckdb/bin:" + std::getenv("PATH");
  const Launch with_duckdb = {.in_child = [&] { setenv("PATH", folders.c_str(), 1); }};
  const Outcome saved = run_process({.arguments = {"-c", R"(
COPY (FROM (VALUES ('1', 2.50, DATE '2020-02-29'), ('', NULL, NULL), (NULL, 0.10, NULL),
                   (e'a,"\n', -1, NULL)) t(id, "#n;", day)) TO 'rows.parquet';
COPY (SELECT 1 AS id, [1, 2] AS tags) TO 'nested.parquet';)"},
                                     .folder = scratch_.path(),
                                     .in_child = with_duckdb.in_child,
                                     .program = "duckdb"});
  ASSERT_EQ(saved.status, 0) << saved;
  const std::string name = "it's [a]*.dat";
  std::filesystem::rename(scratch_.path() / "rows.parquet", scratch_.path() / name);

  EXPECT_EQ(run({name, "a.csv", "--on", "id", "--verify"}, with_duckdb).out,
            "id,\"#n;\",day,id,name\n1,2.50,2020-02-29,1,Ann\n");
  EXPECT_THAT(
      lines_of(run({name, name, "--on", "id", "--kind", "semi"}, with_duckdb).out),
      ElementsAre("id,\"#n;\",day", "\"\",,", "\",-1.00,", "\"a,\"\"", "1,2.50,2020-02-29"));
  EXPECT_THAT(run({"nested.parquet", "a.csv", "--on", "id"}, with_duckdb).err,
              HasSubstr("'tags' is nested"));
  std::filesystem::resize_file(scratch_.path() / name, 100);
  const Outcome cut_short = run({name, "a.csv", "--on", "id"}, with_duckdb);
  EXPECT_EQ(cut_short.status, 2);
  EXPECT_THAT(cut_short.err, HasSubstr("DuckDB could not read it"));
}

TEST_F(JoinCommand, SaysHowToGetAReaderOfParquet) {
  write("t.parquet", "PAR1\x15 and so on");
  const Outcome outcome =
      run({"t.parquet", "a.csv", "--on", "id"}, {.in_child = [] { setenv("PATH", "/none", 1); }});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("duckdb.org"));
}

// A copy of a mounted filesystem's image is what a power cut would leave.
TEST_F(JoinCommand, LeavesItsOutputOnTheDisk) {
  const io::testing::LoopFilesystem disk("ext4", 32 * io::kMiB);
  if (!disk.problem().empty()) GTEST_SKIP() << disk.problem();
  ASSERT_EQ(run({"a.csv", "b.tsv", "--on", "id", "--output", disk.path() / "out.csv"}).status, 0);
  const Outcome found = run_process(
      {.arguments = {"-c",
                     "cp image copy; e2fsck -y copy >/dev/null; debugfs -R 'cat out.csv' copy"},
       .folder = disk.path().parent_path(),
       .program = "sh"});
  EXPECT_EQ(lines_of(found.out).size(), 3) << found;
}

TEST_F(JoinCommand, TakesNamesThatHoldCommasAndQuotes) {
  write("c.csv", "\"Code, short\",a=b,'90s,Bo's,Code\n1,2,3,4,5\n");
  const Words files = {"c.csv", "c.csv"};
  for (const char* on : {"\"Code, short\"", "'Code, short'=\"Code, short\", 'a=b'", "Code, short",
                         "Code, short=Code, short", "'90s,Bo's"}) {
    EXPECT_EQ(join({"--on", on}, files).size(), 2) << on;
  }
  for (const char* select : {"left.\"Code, short\",right.'Bo''s'", "'left.Code, short',right.Bo's",
                             "left.Code, short,right.Bo's"}) {
    EXPECT_THAT(join({"--on", "code", "--select", select, "--where", "left.'a=b' = 2"}, files),
                ElementsAre("\"Code, short\",Bo's", "1,4"));
  }
}

TEST_F(JoinCommand, TakesABareKeyFromWhicheverSideHasIt) {
  const auto rows = [&](const char* kind, const char* select) {
    return lines_of(join_left("id,v\n1,a\n4,d\n", {"--kind", kind, "--select", select}).out);
  };
  EXPECT_THAT(rows("full", "id,v,w"), ElementsAre("id,v,w", "1,a,p", "2,,q", "3,,r", "4,d,"));
  EXPECT_THAT(rows("right", "v,id"), ElementsAre("v,id", ",2", ",3", "a,1"));
  EXPECT_THAT(rows("full", "left.id,id,right.id"),
              ElementsAre("id,id,id", ",2,2", ",3,3", "1,1,1", "4,4,"));
  write("c.csv", "id,name\n\"x,y\",\"\"\"\"\n,Cy\n");
  EXPECT_THAT(
      join({"--on", "name,id", "--kind", "right", "--select", "id,name"}, {"a.csv", "c.csv"}),
      ElementsAre("id,name", "\"x,y\",\"\"\"\"", ",Cy"));
}

TEST_F(JoinCommand, TakesEachWayOfReadingForOneFile) {
  EXPECT_EQ(join_left("id,v\nr1,1,\"\\\"\"\n", {"--row-names", "--left-backslash-escapes"}).out,
            "row.names,id,v,id,w\nr1,1,\"\"\"\",1,p\n");
  EXPECT_EQ(join_left("id,v,x\n1,\"\n", {"--left-no-quotes", "--left-pad-rows"}).out,
            "id,v,x,id,w\n1,\"\"\"\",,1,p\n");
}

// More keys than the oracle holds at once, and notes that end with their block.
TEST_F(JoinCommand, VerifiesManyRowsUnderEachOption) {
  const auto keys = [](int count, int step) {
    std::string text = "id\n";
    for (int row = 0; row < count; ++row) {
      text += std::to_string(row * step) + "\n";
    }
    return text;
  };
  write("l.csv", keys(16384 * 9, 1));
  write("r.csv", keys(150'000, 2));
  const Outcome outcome = run(
      {"l.csv", "r.csv", "--kind", "intersect", "--memory", "2MiB", "--threads", "3", "--verify"});
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("73,728 rows"), HasSubstr("Verified"))) << outcome.err;
  for (const char* option : {"buffering=textbook", "output=device", "join_filter=bloom",
                             "join_filter=semijoin", "materialization=late"}) {
    EXPECT_EQ(join({"--on", "id", "--option", option}).size(), 3) << option;
  }
}

TEST_F(JoinCommand, EveryAlgorithmGivesTheSameRowsWhenItSpills) {
  std::string left = "a,b,pad\n";
  std::string right = "a,b,n\n";
  Words expected = {"a,b,pad,a,b,n"};
  for (int row = 0; row < 3000; ++row) {
    const std::string key = std::to_string(row * 7 % 100) + "," + std::to_string(row / 100) + ",";
    const std::string mine = key + std::string(row % 500, 'x');
    const std::string theirs = key + std::string(300, 'y');
    left += mine + "\n";
    if (row % 5 == 0) continue;
    right += theirs + "\n";
    expected.push_back(std::string(mine).append(",").append(theirs));
  }
  write("l.csv", left);
  write("r.csv", right);
  std::sort(expected.begin() + 1, expected.end());
  for (const joins::Algorithm* algorithm : joins::algorithms()) {
    const Words flags = {"--on",      "a,b", "--memory",    "512KiB",
                         "--threads", "2",   "--algorithm", algorithm->name};
    EXPECT_TRUE(join(flags, {"l.csv", "r.csv"}) == expected) << algorithm->name;
  }
}

TEST_F(JoinCommand, CompressesWhatItSpills) {
  std::string text = "id,note\n";
  for (int row = 0; row < 40'000; ++row) {
    text += std::to_string(row) + ",the same remark on every row of the file\n";
  }
  write("many.csv", text);
  const auto spilling = [&](Words flags) {
    flags.insert(flags.end(), {"many.csv", "many.csv", "--on", "id", "--memory", "2MiB",
                               "--threads", "1", "--verify"});
    return run(flags);
  };
  const Outcome plain = spilling({"--compression", "none"});
  EXPECT_THAT(plain.err, testing::Not(HasSubstr("Shrank")));
  EXPECT_THAT(spilling({}).err, HasSubstr("Shrank"));
  EXPECT_THAT(spilling({"--compression", "lz4"}).err, HasSubstr("and 0% Zstandard"));
  const Outcome shrunk = spilling({"--compression", "zstd"});
  EXPECT_THAT(shrunk.err, HasSubstr("(0% LZ4"));
  EXPECT_TRUE(lines_of(shrunk.out) == lines_of(plain.out));
  EXPECT_EQ(spilling({"--option", "buffering=textbook"}).status, 0);
  EXPECT_THAT(spilling({"--algorithm", "hybrid-hash-vm", "--compression", "lz4"}).err,
              HasSubstr("paged pool"));
}

TEST_F(JoinCommand, FitsItsThreadsToTheMemory) {
  const auto summary = [&](const char* threads, const char* memory) {
    return run({"a.csv", "b.tsv", "--on", "id", "--threads", threads, "--memory", memory}).err;
  };
  EXPECT_THAT(summary("auto", "128KiB"), HasSubstr("on 1 thread"));
  EXPECT_THAT(summary("256", "64MiB"), AllOf(HasSubstr("on 256 threads"), HasSubstr("of 40 MiB")));
}

TEST_F(JoinCommand, TakesFewerThreadsForLongRows) {
  write("big.csv", "id,text\n1," + std::string(200'000, 'x') + "\n");
  const Outcome outcome =
      run({"big.csv", "a.csv", "--on", "id", "--threads", "auto", "--memory", "8MiB", "--verify"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.err, HasSubstr("on 1 thread"));
}

TEST_F(JoinCommand, NamesAMinimumOfMemoryThatIsEnough) {
  write("long.csv", "id,text\n1," + std::string(100'000, 'x') + "\n2,y\n");
  write("longer.csv", "id,text\n2,y\n1," + std::string(300'000, 'x') + "\n");
  const std::string before = "needs at least ";
  // Too little for any rows, for storing these, and for joining them.
  for (const char* memory : {"8KiB", "1536KiB", "4MiB"}) {
    Words flags = {"long.csv",  "longer.csv", "--on",     "id",       "--compression", "lz4",
                   "--threads", "2",          "--verify", "--memory", memory};
    const std::string refusal = run(flags).err;
    ASSERT_THAT(refusal, HasSubstr(before));
    const size_t start = refusal.find(before) + before.size();
    flags.back() = refusal.substr(start, refusal.find(' ', start) - start);
    const Outcome outcome = run(flags);
    EXPECT_EQ(outcome.status, 0) << refusal << outcome.err;
    EXPECT_EQ(lines_of(outcome.out).size(), 3);
  }
}

TEST_F(JoinCommand, PassesOnARowLargerThanItsBuffers) {
  const std::string row = "1," + std::string(1'500'000, 'x');
  write("big.csv", "id,text\n" + row + "\n");
  EXPECT_TRUE(join({"--on", "id", "--kind", "semi"}, {"big.csv", "a.csv"}) ==
              (Words{"id,text", row}));
}

TEST_F(JoinCommand, ReadsStandardInputAndSummarises) {
  const Outcome outcome = run({"-", "b.tsv", "--on", "k=id"}, {.input = "k\n7\n 1\n1.0\n\"\"\n"});
  EXPECT_EQ(outcome.out, "k,ID,pet,age\n7,7,eel,1\n");
  EXPECT_THAT(outcome.err, AllOf(HasSubstr("4 rows, 1 NULL key"), HasSubstr("--key-type integer"),
                                 HasSubstr("empty fields only"), HasSubstr("--trim-keys"),
                                 HasSubstr("sequential")));
}

TEST_F(JoinCommand, RefusesWithTheFixAndLeavesFilesAlone) {
  write("out.csv", "precious");
  const std::vector<std::pair<Words, std::string>> faults = {
      {{}, "--on"},
      {{"--on", "nmae=pet"}, "did you mean 'name'"},
      {{"--on", "9"}, "the last is 2"},
      {{"--on", "id", "--kind", "union"}, "leave out --on"},
      {{"--kind", "union"}, "--select"},
      {{"--on", "name=pet", "--key-type", "integer"}, "a.csv:2:"},
      {{"--on", "id", "--memory", "8KiB"}, "at least"},
      {{"--on", "id", "--memory", "64TiB"}, "lower --memory"},
      {{"--on", "id", "--sorted"}, "not in key order"},
      {{"--on", "id", "--where", "id = 1"}, "left.id"},
      {{"--on", "id", "--where", "name = a or pet = b"}, "its own --where"},
      {{"--on", "id", "--kind", "semi", "--select", "pet"}, "only the left"},
      {{"--on", "id", "--option", "paging=aging"}, "no use"},
      {{"--on", "id", "--kind", "full", "--algorithm", "db2-hybrid"}, "dynamic-hash"},
  };
  for (auto [arguments, fix] : faults) {
    arguments.insert(arguments.end(), {"a.csv", "b.tsv", "--output", "out.csv"});
    const Outcome outcome = run(arguments);
    EXPECT_EQ(outcome.status, 2) << outcome;
    EXPECT_THAT(outcome.err, HasSubstr(fix));
  }
  EXPECT_EQ(read_file(scratch_.path() / "out.csv"), "precious");
  EXPECT_EQ(run({"a.csv", "b.tsv", "--on", "id", "--output", "./b.tsv"}).status, 2);
  EXPECT_EQ(run({"a.csv", "b.tsv", "--on", "id", "--output", "out.csv"}).status, 0);
  EXPECT_EQ(lines_of(read_file(scratch_.path() / "out.csv")).size(), 3);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch_.path()), {}), 3);
}

TEST_F(JoinCommand, EndsQuietlyAtAClosedPipe) {
  const auto close_pipe = [] {
    std::array<int, 2> ends;
    if (pipe(ends.data()) != 0 || close(ends[0]) != 0) _exit(99);
    dup2(ends[1], STDOUT_FILENO);
  };
  const Outcome outcome = run({"b.tsv", "b.tsv", "--on", "id"}, {.in_child = close_pipe});
  EXPECT_EQ(outcome.status, 141) << outcome;
  EXPECT_EQ(outcome.err, "");
}

}  // namespace
}  // namespace joinbench::bench
