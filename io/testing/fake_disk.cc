#include "io/testing/fake_disk.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "io/error.h"

namespace joinbench::io::testing {
namespace {

template <typename T>
bool overlap(T a, size_t a_bytes, T b, size_t b_bytes) {
  return a < b + b_bytes && b < a + a_bytes;
}

bool race(const Request& a, const Request& b) {
  const bool same_sectors = a.fd == b.fd && overlap(a.offset, a.bytes, b.offset, b.bytes);
  const bool same_memory = overlap(a.data, a.bytes, b.data, b.bytes);
  return (same_sectors && (a.op == Op::kWrite || b.op == Op::kWrite)) ||
         (same_memory && (a.op == Op::kRead || b.op == Op::kRead));
}

}  // namespace

class FakeDisk::Port final : public Engine {
 public:
  explicit Port(FakeDisk& disk) : disk_(disk) {}

  void submit(std::span<const Request> requests) override {
    for (const Request& request : requests) {
      disk_.accept(this, request);
    }
  }

  size_t reap(std::span<Completion> completions, bool wait) override {
    const std::optional<Completion> completion = disk_.complete_one(this, wait);
    if (completion) completions.front() = *completion;
    return completion ? 1 : 0;
  }

  EngineInfo info() const override { return {"fake"}; }

 private:
  FakeDisk& disk_;
};

RuntimeConfig FakeDisk::attach(RuntimeConfig config) {
  config.make_engine = [this](size_t) { return std::make_unique<Port>(*this); };
  return config;
}

void FakeDisk::inject(std::optional<Fault> fault) {
  fault_ = fault;
  fault_struck_ = false;
  requests_ = 0;
  depth_sum_ = 0;
}

void FakeDisk::accept(const Port* port, const Request& request) {
  const std::lock_guard lock(mutex_);
  JB_CHECK(request.bytes > 0 && request.bytes % kAlignment == 0);
  JB_CHECK(request.offset % kAlignment == 0);
  JB_CHECK(reinterpret_cast<uintptr_t>(request.data) % kAlignment == 0);
  for (const Pending& other : in_flight_) {
    JB_CHECK(!race(request, other.request));
  }
  // Whoever uses the buffer before the completion gets garbage.
  if (request.op == Op::kRead) std::memset(request.data, 0xA5, request.bytes);
  in_flight_.push_back({request, requests_++, port});
  depth_sum_ += static_cast<double>(in_flight_.size());
}

std::optional<Completion> FakeDisk::complete_one(const Port* port, bool must) {
  const std::lock_guard lock(mutex_);
  if (!must && random_() % 4 != 0) return std::nullopt;
  std::shuffle(in_flight_.begin(), in_flight_.end(), random_);
  const auto chosen = std::find_if(in_flight_.begin(), in_flight_.end(),
                                   [&](const Pending& pending) { return pending.port == port; });
  JB_CHECK(chosen != in_flight_.end());
  const Pending pending = *chosen;
  in_flight_.erase(chosen);
  return Completion{pending.request.tag, serve(pending)};
}

int32_t FakeDisk::serve(const Pending& pending) {
  const Request& request = pending.request;
  const bool faulty = fault_ && fault_->request == pending.number;
  fault_struck_ = fault_struck_ || faulty;
  if (faulty && fault_->code != 0) return -fault_->code;

  size_t bytes = request.bytes;
  if (!faulty && std::bernoulli_distribution(hiccup_rate_)(random_)) {
    if (random_() % 2 == 0) return random_() % 2 == 0 ? -EAGAIN : -EINTR;
    bytes = 1 + random_() % bytes;
  }
  const size_t flipped_bit = random_() % (bytes * 8);
  // Writes to the page cache pass no engine, so the data of such a file is in the real one.
  const bool is_cached = (fcntl(request.fd, F_GETFL) & O_DIRECT) == 0;
  for (size_t done = 0; done + kAlignment <= bytes; done += kAlignment) {
    std::vector<std::byte>& sector = sectors_[{request.fd, request.offset + done}];
    std::byte* memory = request.data + done;
    const auto position = static_cast<off_t>(request.offset + done);
    if (request.op == Op::kWrite) {
      sector.assign(memory, memory + kAlignment);
    } else if (is_cached) {
      if (pread(request.fd, memory, kAlignment, position) != kAlignment) return 0;
    } else {
      JB_CHECK(!sector.empty());
      std::memcpy(memory, sector.data(), kAlignment);
    }
    if (faulty && round_down(flipped_bit / 8, kAlignment) == done) {
      std::byte* target = request.op == Op::kWrite ? sector.data() : memory;
      target[flipped_bit / 8 - done] ^= std::byte{1} << (flipped_bit % 8);
    }
    if (is_cached && request.op == Op::kWrite) {
      JB_CHECK(pwrite(request.fd, sector.data(), kAlignment, position) == kAlignment);
    }
  }
  return static_cast<int32_t>(bytes);
}

}  // namespace joinbench::io::testing
