// `join --verify`: holds the result to the oracle that `run` uses, which shares only the row
// encoding with the joins.
//
// The oracle may go through its tables many times, and a pipe can be read only once. So each row is
// noted on the device as it is imported, before it is stored, in a few bytes: all that the oracle
// wants to know of it.
#pragma once

#include <array>
#include <span>

#include "io/runtime.h"
#include "joins/kind.h"
#include "joins/sink.h"
#include "workloads/oracle/digest_file.h"

namespace joinbench::bench {

class Verifier : public joins::Sink {
 public:
  // Both must outlive it.
  Verifier(io::Runtime& runtime, io::Space& space, joins::Kind kind);

  // For each row of an input, on the thread that made the runtime.
  void note(size_t side, joins::Row row);
  // For the result.
  void consume(size_t thread, std::span<const joins::Pair> pairs) override;
  // Once the join has given its memory back. Throws std::runtime_error if the answer is wrong.
  void check(std::string_view algorithm);

 private:
  io::Runtime& runtime_;
  joins::Kind kind_;
  io::Mapping blocks_;
  workloads::DigestSources tables_;
  std::array<workloads::DigestFile*, 2> notes_ = {};  // the same
  joins::ChecksumSink found_;
};

}  // namespace joinbench::bench
