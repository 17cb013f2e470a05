#include "joins/hash/hot_keys.h"

#include <array>
#include <bit>

#include "joins/core/join.h"
#include "joins/core/scan.h"
#include "joins/hash/pass_plan.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {
namespace {

// The first sample reads this share of the pages, and its seeks may add the second to the join.
constexpr double kFirstSampleShare = 0.004;
constexpr double kFirstSeeksShare = 0.01;
// Enough to see Zipf 0.7 over a million keys.
constexpr double kFirstSampleRows = 8192;
constexpr uint64_t kMostPlaces = 32;
// For hashing, and for sorting it each time that the sample grows.
constexpr double kSampledRowSeconds = 100e-9;
// Hot keys must spare this much more of the probe rows than as many keys at random would.
constexpr double kLeastGain = 0.02;
constexpr double kRowsByChance = 8;  // of a sample, which may repeat a key and prove nothing
constexpr double kNextGain = 0.6;    // of a doubling of the sample, over that of the one before
// Half full at most, so that most misses end within a slot or two.
constexpr size_t kBytesPerKey = 2 * sizeof(uint32_t);

// A sampled row is the top 31 bits of its hash, and then a bit for the half that its place is in.
class KeySample {
 public:
  KeySample(Worker& worker, const Relation& probe, uint64_t places)
      : worker_(worker),
        probe_(probe),
        table_(*probe.tables.front()),
        places_(places),
        shape_(worker.buffering.stream(worker.free_bytes())),
        buffer_(worker.memory.allocate(
            io::round_down(std::min(worker.free_bytes() / 2, kMostSampledRows * sizeof(uint32_t)),
                           io::kAlignment))) {}

  uint64_t most_pages_per_place() const {
    const double fitting =
        static_cast<double>(buffer_.as<uint32_t>().size()) / table_.info.rows_per_page();
    const double allowed = kMostSampledShare * static_cast<double>(table_.info.pages);
    return static_cast<uint64_t>(std::min(fitting, allowed)) / places_;
  }

  // Reads on, until it has so many pages of each place.
  void extend_to(uint64_t pages) {
    read_half(0, pages);
    read_half(1, pages);
    pages_ = pages;
    std::ranges::sort(buffer_.as<uint32_t>().first(size_));
  }

  // In order.
  std::span<const uint32_t> rows() const { return buffer_.as<uint32_t>().first(size_); }

 private:
  void read_half(uint32_t half, uint64_t pages) {
    const uint64_t page_bytes = table_.info.layout.page_bytes;
    std::vector<io::Range> ranges;
    for (uint64_t place = half; place < places_; place += 2) {
      ranges.push_back({table_.file.get(),
                        (table_.info.pages * place / places_ + pages_) * page_bytes,
                        (pages - pages_) * page_bytes});
    }
    io::Reader reader(worker_.queue, worker_.memory, shape_, std::move(ranges));
    Scan scan(worker_, probe_, [&] { return reader.next(); }, {.settle = false});
    const KeyHash hash(probe_.info.layout, /*seed=*/0);
    const std::span<uint32_t> rows = buffer_.as<uint32_t>();
    for_each_row(scan, [&](Row row) {
      if (size_ < rows.size()) rows[size_++] = static_cast<uint32_t>(hash(row) >> 33U) << 1U | half;
    });
  }

  Worker& worker_;
  const Relation& probe_;
  const Table& table_;
  uint64_t places_;
  io::Shape shape_;
  io::Buffer buffer_;
  size_t size_ = 0;
  uint64_t pages_ = 0;
};

// Calls visit(key, rows in one half, rows in the other) for each key of a sample.
template <typename Visit>
void for_each_key(std::span<const uint32_t> sample, Visit visit) {
  for (size_t at = 0; at < sample.size();) {
    const uint32_t key = sample[at] >> 1U;
    std::array<size_t, 2> rows = {};
    for (; at < sample.size() && sample[at] >> 1U == key; ++at) {
      ++rows[sample[at] & 1U];
    }
    visit(key, rows[0], rows[1]);
  }
}

// Counts fall into classes: each of the small ones alone, and larger ones by their power of two.
constexpr size_t kExactCounts = 32;
constexpr size_t kCountClasses = kExactCounts + 64;
size_t class_of(size_t count) {
  return count < kExactCounts ? count : kExactCounts + std::bit_width(count);
}

// Each half ranks the keys for the other.
Skew skew_of(std::span<const uint32_t> sample) {
  std::array<double, kCountClasses> keys = {};
  std::array<double, kCountClasses> rows = {};
  for_each_key(sample, [&](uint32_t /*key*/, size_t one, size_t other) {
    for (const auto& [ranking, testing] : {std::pair(one, other), std::pair(other, one)}) {
      keys[class_of(ranking)] += 0.5;
      rows[class_of(ranking)] += static_cast<double>(testing);
    }
  });
  Skew skew;
  for (size_t each = kCountClasses - 1; each > 0; --each) {
    skew.add(keys[each], rows[each] / static_cast<double>(sample.size()));
  }
  return skew;
}

// A key that only one half has may merely have its rows together.
size_t class_of_key(size_t one, size_t other) {
  return class_of(one > 0 && other > 0 ? 1 + one + other : std::min<size_t>(one + other, 2));
}

}  // namespace

std::optional<HotKeys> HotKeys::find(Worker& worker, const Relation& probe,
                                     const TableInfo& build) {
  if (probe.tables.empty()) return std::nullopt;
  const TableInfo& stored = probe.tables.front()->info;
  const io::DeviceProfile& device = worker.join.plan.spec.device;
  const double fitting_share = static_cast<double>(worker.free_bytes()) / table_bytes(build);
  const double scan_seconds =
      static_cast<double>(stored.bytes()) / device.sequential_read_bytes_per_second;
  const double spill_seconds =
      static_cast<double>(probe.info.bytes()) *
      (1 / device.sequential_write_bytes_per_second + 1 / device.sequential_read_bytes_per_second);
  // A reader has a few requests in flight, which only a device without an arm serves together.
  const double seek_seconds = device.seek_bound ? device.random_read_seconds
                                                : std::max(device.random_read_seconds / 4,
                                                           1 / device.random_reads_per_second);

  const double first_pages = std::min(kFirstSampleShare * static_cast<double>(stored.pages),
                                      kFirstSampleRows / stored.rows_per_page());
  const double affordable_seeks =
      kFirstSeeksShare * (scan_seconds + std::max(0.0, 1 - fitting_share) * spill_seconds) /
      seek_seconds;
  const uint64_t places =
      static_cast<uint64_t>(std::min<double>({first_pages, affordable_seeks, kMostPlaces})) / 2 * 2;
  const auto most_keys =
      std::min({static_cast<size_t>(fitting_share * static_cast<double>(build.rows)),
                worker.free_bytes() / 16 / kBytesPerKey, kMostHotKeys});
  if (places == 0 || most_keys == 0) return std::nullopt;
  HotKeys hot;
  hot.memory_ = worker.memory.allocate(io::round_up(most_keys * kBytesPerKey, io::kAlignment));
  worker.join.phase("sample");
  KeySample sample(worker, probe, places);

  const double page_seconds = scan_seconds / static_cast<double>(stored.pages) +
                              stored.rows_per_page() * kSampledRowSeconds;
  double gain = 0;
  for (auto pages = static_cast<uint64_t>(first_pages) / places;
       pages <= sample.most_pages_per_place(); pages *= 2) {
    sample.extend_to(pages);
    hot.skew_ = skew_of(sample.rows());
    // Buffers will take up to half of the memory.
    const double last_gain =
        std::exchange(gain, hot.skew_.gain_over_chance(most_keys / 2.0, build.rows));
    gain -= kRowsByChance / static_cast<double>(1 + sample.rows().size());
    const double doubling_seconds =
        static_cast<double>(places) * (static_cast<double>(pages) * page_seconds + seek_seconds);
    if (gain < kLeastGain || kNextGain * (gain - last_gain) * spill_seconds < doubling_seconds)
      break;
  }
  if (gain < kLeastGain) return std::nullopt;
  hot.fill(sample.rows(), most_keys);
  return hot;
}

void HotKeys::fill(std::span<const uint32_t> sample, size_t most_keys) {
  // By class: first the count of its keys, and then the place of its next one among all.
  std::array<size_t, kCountClasses> places = {};
  for_each_key(sample, [&](uint32_t /*key*/, size_t one, size_t other) {
    ++places[class_of_key(one, other)];
  });
  size_t keys = 0;
  for (size_t each = kCountClasses; each-- > 0;) {
    const size_t its_keys = std::exchange(places[each], keys);
    keys += its_keys;
  }
  size_ = std::min(keys, most_keys);
  slots_ = memory_.as<uint32_t>();
  slots_ = slots_.first(std::min(slots_.size(), 4 * size_));
  std::ranges::fill(slots_, 0);
  for_each_key(sample, [&](uint32_t key, size_t one, size_t other) {
    const size_t place = places[class_of_key(one, other)]++;
    if (place >= size_) return;
    const auto rank = static_cast<uint32_t>(place * kRanks / size_);
    uint32_t& slot = slot_for(key);
    slot = tag_of(key) + (slot == 0 ? rank : std::min(rank, slot % kRanks));
  });
}

}  // namespace joinbench::joins
