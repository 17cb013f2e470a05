// What counts as waiting for the device: the time that a thread sleeps in a call that needs it.
#pragma once

#include "io/clock.h"
#include "io/ledger.h"

namespace joinbench::io {

// Makes the call, and books the part of its time that the thread did not spend computing. Any
// call may do both: submitting sleeps when the device's queue is full, and waiting runs the
// kernel's half of each completion.
template <typename Call>
void book_sleep_in(Ledger& ledger, const Call& call) {
  const double started_cpu_seconds = thread_cpu_seconds();
  const double started_seconds = now_seconds();
  call();
  const double seconds = now_seconds() - started_seconds;
  const double asleep_seconds = seconds - (thread_cpu_seconds() - started_cpu_seconds);
  if (asleep_seconds > 0) ledger.book_wait(asleep_seconds);
}

}  // namespace joinbench::io
