#include "joins/core/screen.h"

#include "joins/rows/row_builder.h"

namespace joinbench::joins {
namespace {

// Large enough for chance to fill them evenly.
constexpr size_t kLeastPartBytes = 256 * io::kKiB;
constexpr size_t kLeastPartRows = 1024;
constexpr size_t kMostParts = 1024;

// A key sets four bits, all in one word, so that a test is one memory access.
uint64_t bits_of(uint64_t hash) {
  uint64_t bits = 0;
  for (unsigned shift = 0; shift < 24; shift += 6) {
    bits |= uint64_t{1} << ((hash >> shift) & 63U);
  }
  return bits;
}

uint64_t& word_of(const io::Buffer& bits, uint64_t hash) {
  const std::span<uint64_t> words = bits.as<uint64_t>();
  return words[pick(hash, words.size())];
}

}  // namespace

KeyFilter::KeyFilter(io::MemoryBudget& memory, size_t bytes, JoinFilter type,
                     const TableInfo& source)
    : layout_(source.layout), hash_(layout_, kFilterSeed) {
  if (type != JoinFilter::kSemijoin) {
    bits_ = memory.allocate(bytes);
    std::memset(bits_.data(), 0, bits_.size());
    return;
  }
  const size_t least_part_bytes = std::max(kLeastPartBytes, kLeastPartRows * source.max_row_bytes);
  const size_t parts = std::clamp<size_t>(bytes / least_part_bytes, 1, kMostParts);
  while (parts_.size() < parts) {
    parts_.emplace_back(memory, bytes / parts, describe_keys_with(source, 0, io::kAlignment));
  }
}

void KeyFilter::add(Batch rows) {
  if (!parts_.empty()) return add_exactly(rows);
  for (const Row row : rows) {
    const uint64_t hash = hash_(row);
    std::atomic_ref(word_of(bits_, hash)).fetch_or(bits_of(hash), std::memory_order_relaxed);
  }
}

void KeyFilter::add_exactly(Batch rows) {
  std::vector<std::byte> key_row;
  for (const Row row : rows) {
    key_row.resize(layout_.payload_offset(row));
    write_with_payload(key_row.data(), layout_, row, {});
    const uint64_t hash = hash_(row);
    Part& part = parts_[part_of(hash)];
    const std::lock_guard lock(part.mutex);
    if (part.keys.insert(key_row.data(), hash) == nullptr) overflowed_ = true;
  }
}

bool KeyFilter::may_hold(Row row) const {
  const uint64_t hash = hash_(row);
  if (!parts_.empty()) return parts_[part_of(hash)].keys.find(row, hash) != nullptr;
  return (word_of(bits_, hash) & bits_of(hash)) == bits_of(hash);
}

Screen::Screen(const Plan& plan, Side side, io::MemoryBudget& memory, KeyFilter* filter)
    : input_(plan.spec.input(side)),
      side_(side),
      layout_(plan.seen(side).layout),
      late_(plan.late()) {
  if (side == plan.smaller()) {
    fills_ = filter;
  } else {
    obeys_ = filter;
  }
  while (plan.rewrites(side) && staging_.size() < plan.threads) {
    staging_.push_back(memory.allocate(plan.staging_bytes()));
  }
}

std::span<Row> Screen::apply(std::span<Row> rows, const TableReader& reader, size_t thread,
                             Output* out) {
  if (fills_ != nullptr && out != nullptr) settled_rows_ += rows.size();
  if (!input_.predicate.terms.empty()) {
    const auto end = std::remove_if(rows.begin(), rows.end(), [&](Row row) {
      return !input_.predicate.accepts(input_.info.layout.payload(row));
    });
    rows = rows.first(end - rows.begin());
  }
  if (rewrites()) rewrite(rows, reader, staging_[thread].data());
  rows = drop_matchless(rows, out);
  if (fills_ != nullptr && !fills_->is_complete()) fills_->add(rows);
  return rows;
}

void Screen::rewrite(std::span<Row> rows, const TableReader& reader, std::byte* staging) const {
  for (Row& row : rows) {
    if (late_) {
      const uint64_t rid = reader.rid_of(row);
      write_with_payload(staging, layout_, row, bytes_of(rid));
    } else {
      write_projected(staging, input_, row, input_.info.layout.payload(row));
    }
    row = staging;
    staging += layout_.stride(row);
  }
}

std::span<Row> Screen::drop_matchless(std::span<Row> rows, Output* out) {
  const bool filtering = obeys_ != nullptr && obeys_->active();
  if (layout_.fixed() && !filtering) return rows;
  size_t kept = 0;
  size_t filtered = 0;
  for (const Row row : rows) {
    const bool null = layout_.null_key(row);
    if (!null && (!filtering || obeys_->may_hold(row))) {
      rows[kept++] = row;
    } else if (out != nullptr) {
      filtered += null ? 0 : 1;
      out->settle(side_, row, false);
    }
  }
  if (out != nullptr && kept < rows.size()) out->flush();
  if (filtered > 0) filtered_rows_ += filtered;
  return rows.first(kept);
}

void write_projected(std::byte* to, const Input& input, Row row, Bytes payload) {
  const size_t kept = std::min<size_t>(payload.size(), input.projected_bytes.value_or(~0U));
  write_with_payload(to, input.info.layout, row, payload.first(kept));
}

}  // namespace joinbench::joins
