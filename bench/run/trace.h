// The requests of a join: a sample of them to plot, or all of them for fio to replay.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <random>
#include <string>
#include <vector>

#include "bench/output/output_file.h"
#include "io/ledger.h"

namespace joinbench::bench {

struct SampledRequest {
  double seconds;
  uint64_t address;
  io::Op op;
  io::Pattern pattern;
  size_t join;  // of its batch
};

// A uniform sample in constant space. Taking every nth request instead would fall in step with a
// join that reads and writes in turn, and show only one of the two.
class TraceSample {
 public:
  static constexpr size_t kPoints = 300;

  // Addresses on other devices are not comparable, so their requests are left out.
  explicit TraceSample(uint64_t device_number) : device_number_(device_number) {}

  void add(const io::TraceEntry& request, size_t join = 0);
  // In order of time.
  std::vector<SampledRequest> points() const;

 private:
  uint64_t device_number_;
  uint64_t seen_ = 0;
  std::mt19937_64 random_;  // a join can have more requests than 32 bits would choose among
  std::vector<SampledRequest> points_;
};

// Writes NAME.iolog in fio's format, and NAME.fio: a job that makes the files and replays the log.
class IoLog {
 public:
  // Throws UsageError if it cannot write there.
  IoLog(const std::filesystem::path& folder, const std::string& name);

  // It runs under the ledger's lock, so a failure to write is kept for commit to throw.
  void add(const io::TraceEntry& request);
  void commit(size_t depth);

 private:
  struct LoggedFile {
    std::string name;
    uint64_t bytes = 0;
  };
  void flush();
  std::string job_text(size_t depth) const;

  std::filesystem::path folder_;
  std::string name_;
  OutputFile log_;
  std::string pending_ = "fio version 2 iolog\n";
  std::exception_ptr failure_;
  std::map<uint32_t, LoggedFile> files_;  // by TempFile::id
};

}  // namespace joinbench::bench
