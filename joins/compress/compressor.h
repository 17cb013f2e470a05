// The compression of one join's runs and partitions: its codecs, its choice among them, and its
// account.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>

#include "io/ledger.h"
#include "joins/compress/codecs.h"
#include "joins/compress/compression_plan.h"
#include "joins/rows/page_compressor.h"

namespace joinbench::joins {

// Chooses the codec of `compression: auto`, again and again while a join runs.
//
// Let s be the share of the threads' time that goes on waiting for the device. A second less on the
// device shortens the join by about s. More computing is free only where it fills a wait, and a
// sort does not write while it waits for its next load, so the free share is taken to be s squared.
// A spilled byte is written and read back, so on n threads it costs
//
//   s * 2 * (the device's seconds for a byte) / ratio + (1 - s * s) * (the codec's seconds) / n.
//
// All of these are observed: the ratio and the codec's speed on the join's own rows.

// Of a codec's calls that were timed.
struct CodecSample {
  double plain_bytes = 0;
  double stored_bytes = 0;
  double seconds = 0;
};

class Regulator {
 public:
  // What the whole join did since the last choice.
  struct Interval {
    double seconds = 0;
    double wait_seconds = 0;  // summed over threads
    double cpu_seconds = 0;
    double moved_bytes = 0;
    std::array<CodecSample, kCodecs> samples = {};
  };

  // The past is forgotten over `horizon_bytes` of the device's traffic.
  Regulator(double horizon_bytes, double cores) : horizon_bytes_(horizon_bytes), cores_(cores) {}

  // Among the codecs that have been sampled, and none.
  Codec choose(const Interval& latest);

 private:
  void remember(const Interval& latest);

  double horizon_bytes_;
  double cores_;
  Interval past_;
};

class Compressor final : public PageCompressor {
 public:
  // Takes plan.each_thread_bytes() from `memory` for each thread. 0 `cores` is one for each.
  Compressor(const CompressionPlan& plan, io::MemoryBudget& memory, const io::Ledger& ledger,
             size_t threads, double cores);

  Codec choose() override;
  void note(const Tally& written) override;
  Fit compress(Codec codec, Bytes plain, std::span<std::byte> room, Guess& guess) override;
  bool decompress(Codec codec, Bytes compressed, std::span<std::byte> plain) override;

  // One for each thread.
  io::MemoryBudget& thread_frames() { return thread_frames_; }

  // When no thread is at work.
  struct Account {
    Tally written;
    double compressing_seconds = 0;
    double decompressing_seconds = 0;
  };
  Account account() const;

 private:
  // The processor's time over many short calls. Reading its clock takes a system call, so only some
  // are timed.
  struct Meter {
    template <typename Call>
    std::optional<double> run(bool always, const Call& call);
    double seconds() const;

    uint64_t calls = 0;
    uint64_t timed_calls = 0;
    double timed_seconds = 0;
  };
  struct alignas(64) Kit {
    Kit(io::MemoryBudget& memory, const CompressionPlan& plan) : codecs(memory, plan) {}

    std::mutex mutex;
    Codecs codecs;
    std::array<Meter, kCodecs> compressing;
    std::array<Meter, kCodecs> decompressing;
  };
  struct Reading {
    double seconds;
    double cpu_seconds;
    io::Ledger::Odometer device;
  };

  Kit& take_kit(std::unique_lock<std::mutex>& lock);
  Reading take_reading() const;
  void regulate();

  CompressionPlan plan_;
  const io::Ledger& ledger_;
  io::MemoryBudget thread_frames_;
  std::deque<Kit> kits_;
  std::atomic<Codec> codec_;
  std::array<std::atomic<bool>, kCodecs> wants_trial_{};
  std::atomic<double> uncompressed_bytes_{0};
  std::array<std::atomic<uint64_t>, kCodecs> stored_bytes_{};

  std::mutex regulator_mutex_;
  Regulator regulator_;
  Reading last_reading_;
  std::array<CodecSample, kCodecs> samples_;
  uint64_t choices_ = 0;
};

}  // namespace joinbench::joins
