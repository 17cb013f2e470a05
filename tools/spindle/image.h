// The file that holds the emulated drive's data. Transfers run in the background, inside the time
// that the model gives their requests. They go past the page cache, since filling that takes
// several times as much of the processor, which the emulator shares with what is being measured.
#pragma once

#include <linux/aio_abi.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "model/drive.h"

namespace spindle {

class Image {
 public:
  static constexpr size_t kMostBytes = kMiB;       // of a request
  static constexpr unsigned kMostInFlight = 1024;  // more than a loop device sends, even in pieces

  struct alignas(4096) Buffer {
    std::array<char, kMostBytes> bytes;
  };

  struct Outcome {
    uint64_t id;
    int64_t result;  // the bytes moved, or a negated errno
  };

  // Throws std::system_error.
  explicit Image(const char* path);
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  ~Image();

  int64_t size_bytes() const;
  // Readable when `collect` has something.
  int event_file() const { return event_; }

  std::unique_ptr<Buffer> take_buffer();
  void give_back(std::unique_ptr<Buffer> buffer) { spare_.push_back(std::move(buffer)); }

  // Returns 0, or a negated errno. The buffer must live until the outcome is collected.
  int start(const Request& request, Buffer& buffer) const;
  std::vector<Outcome> collect() const;

 private:
  int file_;
  int event_;
  aio_context_t context_ = 0;
  std::vector<std::unique_ptr<Buffer>> spare_;
};

}  // namespace spindle
