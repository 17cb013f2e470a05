#include "joins/cost/compression_cost.h"

namespace joinbench::joins {
namespace {

// Measured on generated rows. What is left of a row's header and key, which are mostly zeros; of
// its payload, beside what LZ4 leaves; and the work on rows that do not shrink, beside the usual.
struct Habits {
  double key_share;
  double payload_share;
  double futile_work;
};
constexpr Habits kLz4{0.85, 1, 0.25};
constexpr Habits kZstd{0.55, 0.85, 0.15};

// Over both inputs, by their sizes.
double lz4_payload_share(const Plan& plan) {
  if (plan.late()) return 1;
  double bytes = 0;
  double shrunk_bytes = 0;
  for (const Side side : {Side::kLeft, Side::kRight}) {
    const auto side_bytes = static_cast<double>(plan.seen(side).row_bytes);
    bytes += side_bytes;
    shrunk_bytes += side_bytes / plan.spec.input(side).compressibility;
  }
  return bytes > 0 ? shrunk_bytes / bytes : 1;
}

}  // namespace

CompressionCost::CompressionCost(const Plan& plan, Codec codec, const TableInfo& info) {
  // An input that is in key order is read where it lies.
  if (codec == Codec::kNone || info.sorted) return;
  const bool lz4 = codec == Codec::kLz4;
  const Habits& habits = lz4 ? kLz4 : kZstd;
  const CpuProfile& cpu = plan.spec.cpu;
  compress_seconds = lz4 ? cpu.lz4_compress_byte : cpu.zstd_compress_byte;

  const double key_bytes = info.layout.fixed() ? kWordBytes : kVariableHeaderBytes + kWordBytes;
  const double keys = std::min(1.0, key_bytes / info.mean_row_bytes());
  double payload_share = lz4_payload_share(plan);
  if (payload_share * kLeastShrinking < 1) payload_share *= habits.payload_share;
  const double share = keys * habits.key_share + (1 - keys) * payload_share;
  if (share * kLeastShrinking > 1) {
    compress_seconds *= habits.futile_work;
    return;
  }
  const double least_share = static_cast<double>(info.layout.page_bytes) /
                             static_cast<double>(plan.compression.frame_bytes);
  stored_share = std::max(share, least_share);
  decompress_seconds = lz4 ? cpu.lz4_decompress_byte : cpu.zstd_decompress_byte;
}

}  // namespace joinbench::joins
