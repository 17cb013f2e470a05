#include "joins/compress/compressor.h"

#include <cmath>
#include <utility>

#include "io/clock.h"

namespace joinbench::joins {
namespace {

// Compressing and later decompressing, over compressing alone. The codecs measure 1.3 to 1.7.
constexpr double kRoundTrip = 1.5;
// The weight of a codec's older samples when a new one comes.
constexpr double kSampleMemory = 0.5;

constexpr uint64_t kCallsPerTimedCall = 8;

// `auto` chooses anew after so many bytes of rows, and gives the other codecs a frame after so many
// choices, which costs under a hundredth of the processor's time.
constexpr double kBytesPerChoice = io::kMiB;
constexpr uint64_t kChoicesPerTrial = 32;
// A sort reads a memory-load and then writes it, so the regulator looks back over two such rounds.
constexpr double kHorizonLoads = 4;
constexpr double kLeastHorizonBytes = 64 * io::kMiB;

size_t at(Codec codec) { return static_cast<size_t>(codec); }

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

template <typename Call>
std::optional<double> Compressor::Meter::run(bool always, const Call& call) {
  const uint64_t number = calls++;
  if (!always && number >= kCallsPerTimedCall && number % kCallsPerTimedCall != 0) {
    call();
    return std::nullopt;
  }
  const double started_seconds = io::thread_cpu_seconds();
  call();
  const double taken_seconds = io::thread_cpu_seconds() - started_seconds;
  ++timed_calls;
  timed_seconds += taken_seconds;
  return taken_seconds;
}

double Compressor::Meter::seconds() const {
  if (timed_calls == 0) return 0;
  return timed_seconds * static_cast<double>(calls) / static_cast<double>(timed_calls);
}

Compressor::Compressor(const CompressionPlan& plan, io::MemoryBudget& memory,
                       const io::Ledger& ledger, size_t threads, double cores)
    : plan_(plan),
      ledger_(ledger),
      thread_frames_(memory, threads * plan.frame_bytes),
      codec_(plan.mode == Compression::kZstd ? Codec::kZstd : Codec::kLz4),
      regulator_(std::max(kHorizonLoads * memory.capacity_bytes(), kLeastHorizonBytes),
                 cores > 0 ? cores : static_cast<double>(threads)),
      last_reading_(take_reading()) {
  while (kits_.size() < threads) {
    kits_.emplace_back(memory, plan);
  }
  wants_trial_[at(Codec::kZstd)] = plan.mode == Compression::kAuto && plan.zstd;
}

Codec Compressor::choose() {
  for (const Codec codec : {Codec::kLz4, Codec::kZstd}) {
    std::atomic<bool>& wanted = wants_trial_[at(codec)];
    if (wanted && wanted.exchange(false)) return codec;
  }
  return codec_;
}

void Compressor::note(const Tally& written) {
  if (written.uncompressed_bytes == 0) return;
  for (size_t codec = 0; codec < kCodecs; ++codec) {
    if (written.stored_bytes[codec] > 0) stored_bytes_[codec] += written.stored_bytes[codec];
  }
  const double before = uncompressed_bytes_.fetch_add(written.uncompressed_bytes);
  const bool due =
      std::fmod(before, kBytesPerChoice) + written.uncompressed_bytes >= kBytesPerChoice;
  if (due && plan_.mode == Compression::kAuto) regulate();
}

PageCompressor::Fit Compressor::compress(Codec codec, Bytes plain, std::span<std::byte> room,
                                         Guess& guess) {
  std::unique_lock<std::mutex> taken;
  Kit& kit = take_kit(taken);
  Fit fit;
  const std::optional<double> seconds = kit.compressing[at(codec)].run(
      /*always=*/codec != codec_, [&] { fit = kit.codecs.compress(codec, plain, room, guess); });
  if (!seconds || plan_.mode != Compression::kAuto) return fit;

  // A page that took all there was could have held more, so only its used part counts.
  const auto stored_bytes =
      static_cast<double>(fit.plain_bytes == plain.size() ? fit.compressed_bytes : room.size());
  const bool shrank = static_cast<double>(fit.plain_bytes) >= kLeastShrinking * stored_bytes;
  const std::lock_guard lock(regulator_mutex_);
  CodecSample& sample = samples_[at(codec)];
  sample.plain_bytes += shrank ? static_cast<double>(fit.plain_bytes) : stored_bytes;
  sample.stored_bytes += stored_bytes;
  sample.seconds += *seconds;
  return fit;
}

bool Compressor::decompress(Codec codec, Bytes compressed, std::span<std::byte> plain) {
  if (at(codec) >= kCodecs) return false;
  std::unique_lock<std::mutex> taken;
  Kit& kit = take_kit(taken);
  bool sound = false;
  kit.decompressing[at(codec)].run(
      /*always=*/false, [&] { sound = kit.codecs.decompress(codec, compressed, plain); });
  return sound;
}

Compressor::Account Compressor::account() const {
  Account account{{uncompressed_bytes_}};
  for (size_t codec = 0; codec < kCodecs; ++codec) {
    account.written.stored_bytes[codec] = stored_bytes_[codec];
    for (const Kit& kit : kits_) {
      account.compressing_seconds += kit.compressing[codec].seconds();
      account.decompressing_seconds += kit.decompressing[codec].seconds();
    }
  }
  return account;
}

// There is one for every thread. Each comes back to its last, whose memory is in its cache.
Compressor::Kit& Compressor::take_kit(std::unique_lock<std::mutex>& lock) {
  thread_local size_t usual = 0;
  for (;; ++usual) {
    Kit& kit = kits_[usual % kits_.size()];
    lock = std::unique_lock(kit.mutex, std::try_to_lock);
    if (lock) return kit;
  }
}

Compressor::Reading Compressor::take_reading() const {
  return {io::now_seconds(), io::cpu_seconds(), ledger_.odometer()};
}

void Compressor::regulate() {
  const std::lock_guard lock(regulator_mutex_);
  const Reading now = take_reading();
  const Reading last = std::exchange(last_reading_, now);
  codec_ = regulator_.choose(
      {.seconds = now.seconds - last.seconds,
       .wait_seconds = now.device.wait_seconds - last.device.wait_seconds,
       .cpu_seconds = now.cpu_seconds - last.cpu_seconds,
       .moved_bytes = static_cast<double>(now.device.moved_bytes - last.device.moved_bytes),
       .samples = std::exchange(samples_, {})});
  if (++choices_ % kChoicesPerTrial != 0) return;
  for (const Codec codec : plan_.codecs()) {
    wants_trial_[at(codec)] = codec != codec_;
  }
}

}  // namespace joinbench::joins
