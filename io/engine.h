// The narrow waist between joinbench and the kernel: hand over requests, collect completions.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace joinbench::io {

enum class Op : uint8_t { kRead, kWrite };

struct Request {
  Op op;
  int fd;
  uint64_t offset;
  std::byte* data;
  uint32_t bytes;
  uint32_t tag;   // comes back in the completion
  int flags = 0;  // RWF_*
};

struct Completion {
  uint32_t tag;
  int32_t result;  // bytes moved, which may be fewer than asked, or a negated errno
};

// What is really in use, for the result file.
struct EngineInfo {
  std::string name;  // "io_uring" or "sync"
  std::vector<std::string> ring_flags = {};
  bool registered_buffers = false;   // all that were offered
  std::string fallback_reason = {};  // why this is not io_uring, when that was the first choice
  uint64_t registered_io_bytes = 0;  // requested so far through registered buffers
};

// Used by one thread at a time, with at most the depth it was made for in flight.
class Engine {
 public:
  virtual ~Engine() = default;
  virtual void submit(std::span<const Request> requests) = 0;
  // Completions come in any order. With `wait`, blocks for at least one unless a signal arrives.
  virtual size_t reap(std::span<Completion> completions, bool wait) = 0;
  // Sleeps until there is a completion to reap, or for a short while. Unlike the rest, it may be
  // called while another thread submits.
  virtual void await() const {}
  virtual EngineInfo info() const = 0;
  // If so, a request is complete when submit returns.
  virtual bool blocks_in_submit() const { return false; }
  // Pins `buffers` ahead of their requests, as far as the engine and the limits allow. At most
  // once.
  virtual void register_buffers(std::span<std::byte> /*buffers*/) {}
};

enum class EngineKind {
  kAuto,  // io_uring, or pread and pwrite where that is blocked
  kUring,
  kSync,
};

// With many, one thread may wait on the engine after another has submitted to it.
enum class RingUsers { kOneThread, kManyThreads };

std::unique_ptr<Engine> make_engine(EngineKind kind, size_t depth,
                                    RingUsers users = RingUsers::kOneThread);

}  // namespace joinbench::io
