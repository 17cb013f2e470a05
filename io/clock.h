// Time, and the two reasons to stop early: a deadline and Ctrl-C.
#pragma once

#include <limits>

namespace joinbench::io {

// Monotonic, from an arbitrary origin.
double now_seconds();

// User and system time of every thread of the process.
double cpu_seconds();
// The same of the calling thread alone.
double thread_cpu_seconds();
// As now_seconds, but it goes on while the machine is suspended.
double uptime_seconds();

// Makes every later check_stop throw. Safe in a signal handler.
void request_interrupt();
bool interrupt_requested();

// Throws Stopped after request_interrupt, or once now_seconds() is past the deadline.
void check_stop(double deadline_seconds = std::numeric_limits<double>::infinity());

}  // namespace joinbench::io
