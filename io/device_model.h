// What requests cost on a device, worked out from its profile. Tuning and predictions both rest on
// it.
//
// Three things can limit a device, and the profile tells them apart. An arm's move adds to the
// transfer that follows it. A limit on requests a second is felt only by requests too small to take
// that long anyway. And latency is hidden by keeping more requests in flight.
#pragma once

#include "io/engine.h"
#include "io/tuning.h"

namespace joinbench::io {

// How many of the requests in flight are jumps, for the device to choose among.
double jumps_in_flight(double bytes, Shape shape, double jumps);

class DeviceModel {
 public:
  // Jumps are taken to stay within `span_bytes`, or else within the span that was probed.
  explicit DeviceModel(const DeviceProfile& profile, std::optional<double> span_bytes = {});

  // The model of DeviceProfile::after. Its profile() is what a join is tuned and chosen by.
  DeviceModel after(double written_bytes, double read_bytes) const;
  const DeviceProfile& profile() const { return profile_; }

  double bytes_per_second(Op op) const;
  // The device's time for each small scattered request, with `depth` of them in flight.
  double small_request_seconds(Op op, double depth) const;
  // What a jump adds to the transfer of the `visit_bytes` that follow it, where the device can
  // choose among `depth` jumps. Nothing, on a device that has no arm.
  double jump_seconds(Op op, double depth, double visit_bytes) const;
  // For `bytes` in requests of this shape, of which `jumps` do not follow on.
  double seconds(Op op, double bytes, Shape shape, double jumps, double jump_depth) const;

  // What a lone reader of this shape loses by having too few bytes in flight for the full rate.
  double shallow_read_seconds(double bytes, Shape shape) const;

  // How the device sees `streams` sequential readers of `each` shape that take turns.
  struct Interleaving {
    Shape shape;
    double jumps;
  };
  Interleaving interleave(double bytes, Shape each, size_t streams) const;

  // A drive's cache saves it some of the jumps that it is asked for. These are the ones it makes:
  // between `streams` sequential readers, for which it reads ahead;
  double jumps_between_readers(double jumps, double bytes, double streams) const;
  // between `streams` sequential writers, whose writes it gathers;
  double jumps_between_writers(double jumps, double bytes, double streams) const;
  // and from a reader to a writer and back.
  double turns_between(double turns, double read_bytes, double write_bytes) const;

  // Whether it gathers writes at all, beyond putting its queue in order.
  bool gathers_writes() const;

  // What a device without an arm loses by reading and writing at once, or if negative, gains.
  double mixing_seconds(double read_bytes, double write_bytes) const;

  // Whether a stream of these uses up the burst, and is slower once that is over.
  bool slows(Op op) const;
  // What a shingled disk adds after its burst to writes that go to several files in turn,
  // `visit_bytes` at a time. Nothing, on any other device.
  double cleaning_seconds(double bytes, double visit_bytes) const;

 private:
  double small_read_seconds(double depth) const;
  double following_seconds(Op op, double bytes, Shape shape, double jumps) const;
  double interleaved_write_seconds() const;
  double mixing_seconds_per_byte() const;

  DeviceProfile profile_;
  std::optional<double> span_bytes_;
  double distance_factor_;  // of a seek within the span, over one within the probe's
  double jump_seconds_;     // of a read, one at a time
};

}  // namespace joinbench::io
