// The program's part in the archive that tools/bundle makes, where it runs on a C library that it
// brought along.
#pragma once

namespace joinbench::bench {

// Keeps the C library to the bundle's own modules, and names the process. The environment is left
// as it was, for the host's programs that this one starts. Outside a bundle it does nothing.
// Call it first: before any thread starts, and before anything uses iconv.
void settle_in_bundle();

}  // namespace joinbench::bench
