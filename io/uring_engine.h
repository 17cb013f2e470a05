// The io_uring engine: the only user of liburing.
#pragma once

#include "io/engine.h"

namespace joinbench::io {

// Throws IoError if the kernel will not give us a ring.
std::unique_ptr<Engine> make_uring_engine(size_t depth, RingUsers users);

}  // namespace joinbench::io
