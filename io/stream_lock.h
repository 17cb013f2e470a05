// The lock of a stream that several threads share. Its holder may be submitting, which can sleep,
// so to wait for it is to wait for the device too.
#pragma once

#include <condition_variable>
#include <mutex>

#include "io/ledger.h"
#include "io/queue.h"
#include "io/team.h"

namespace joinbench::io {

class StreamLock {
 public:
  StreamLock(std::mutex& mutex, Ledger& ledger) : lock_(mutex, std::try_to_lock), ledger_(ledger) {
    if (!lock_) book_sleep_in(ledger_, [&] { lock_.lock(); });
  }

  template <typename Ready>
  void wait(const Team& team, std::condition_variable& changed, Ready ready) {
    if (!ready()) book_sleep_in(ledger_, [&] { team.wait(lock_, changed, ready); });
  }

  // Lets go of the lock until some request of the stream's queue completes.
  void wait_any(Queue& queue) { queue.wait_any(lock_); }

 private:
  std::unique_lock<std::mutex> lock_;
  Ledger& ledger_;
};

}  // namespace joinbench::io
