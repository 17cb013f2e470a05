#include "bench/device/decoy.h"

#include "bench/device/load_generator.h"

namespace joinbench::bench {

Decoy::Decoy(const Target& target, uint64_t bytes)
    : file_(target, bytes, kLightWrite.in_flight_bytes()) {
  transfer_shuffled(file_, kLightWrite, bytes);  // one piece, and so in order
}

// The order is the same each time, so each piece has left the cache before it is asked for again.
void Decoy::read() { transfer_shuffled(file_, kLightRead, kPieceBytes); }

double Decoy::read_seconds(uint64_t bytes, const io::DeviceProfile& device) {
  return static_cast<double>(bytes) / device.sequential_read_bytes_per_second +
         static_cast<double>(io::divide_up(bytes, kPieceBytes)) * device.seek_seconds();
}

}  // namespace joinbench::bench
