#include "joins/compress/regulator.h"

#include <cmath>

namespace joinbench::joins {
namespace {

// Compressing and later decompressing, over compressing alone. The codecs measure 1.3 to 1.7.
constexpr double kRoundTrip = 1.5;
// The weight of a codec's older samples when a new one comes.
constexpr double kSampleMemory = 0.5;

}  // namespace

void Regulator::remember(const Interval& latest) {
  const double kept = std::exp(-latest.moved_bytes / horizon_bytes_);
  for (double Interval::*figure : {&Interval::seconds, &Interval::wait_seconds,
                                   &Interval::cpu_seconds, &Interval::moved_bytes}) {
    past_.*figure = past_.*figure * kept + latest.*figure;
  }
  for (size_t codec = 0; codec < kCodecs; ++codec) {
    if (latest.samples[codec].plain_bytes == 0) continue;
    CodecSample& sample = past_.samples[codec];
    for (double CodecSample::*figure :
         {&CodecSample::plain_bytes, &CodecSample::stored_bytes, &CodecSample::seconds}) {
      sample.*figure = sample.*figure * kSampleMemory + latest.samples[codec].*figure;
    }
  }
}

Codec Regulator::choose(const Interval& latest) {
  remember(latest);
  // Threads beyond the cores wait while others compute, which is not the device's doing.
  const double idle_seconds = std::max(0.0, cores_ * past_.seconds - past_.cpu_seconds);
  const double wait_seconds = std::min(past_.wait_seconds, idle_seconds);
  const double thread_seconds = wait_seconds + past_.cpu_seconds;
  if (past_.moved_bytes == 0 || wait_seconds == 0) return Codec::kNone;
  const double waiting = wait_seconds / thread_seconds;
  const double threads = thread_seconds / past_.seconds;
  const double plain_cost = waiting * 2 * past_.seconds / past_.moved_bytes;

  Codec best = Codec::kNone;
  double least_cost = plain_cost;
  for (const Codec codec : {Codec::kLz4, Codec::kZstd}) {
    const CodecSample& sample = past_.samples[static_cast<size_t>(codec)];
    if (sample.plain_bytes == 0) continue;
    const double computing = (1 - waiting * waiting) * kRoundTrip * sample.seconds / threads;
    const double cost = (plain_cost * sample.stored_bytes + computing) / sample.plain_bytes;
    if (cost < least_cost) {
      best = codec;
      least_cost = cost;
    }
  }
  return best;
}

}  // namespace joinbench::joins
