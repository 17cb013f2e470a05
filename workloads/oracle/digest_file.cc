#include "workloads/oracle/digest_file.h"

#include <algorithm>
#include <vector>

#include "io/reader.h"

namespace joinbench::workloads {
namespace {

// No row crosses a page, so the file can be read in requests of any size.
constexpr size_t kPageRows = io::kAlignment / sizeof(RowDigest);

RowDigest* page_at(std::span<std::byte> bytes, size_t page) {
  return reinterpret_cast<RowDigest*>(bytes.data() + page * io::kAlignment);
}

}  // namespace

DigestFile::DigestFile(io::Space& space, std::span<std::byte> block, uint64_t expected_rows)
    : file_(space, {.expected_bytes = bytes_for(expected_rows)}), block_(block) {}

uint64_t DigestFile::bytes_for(uint64_t rows) {
  return io::divide_up(rows, kPageRows) * io::kAlignment;
}

void DigestFile::add(io::Queue& queue, std::span<const RowDigest> rows) {
  rows_ += rows.size();
  while (!rows.empty()) {
    const size_t in_page = block_rows_ % kPageRows;
    const size_t count = std::min(rows.size(), kPageRows - in_page);
    std::copy_n(rows.begin(), count, page_at(block_, block_rows_ / kPageRows) + in_page);
    rows = rows.subspan(count);
    block_rows_ += count;
    if (block_rows_ == block_.size() / io::kAlignment * kPageRows) write_block(queue);
  }
}

void DigestFile::finish(io::Queue& queue) {
  if (block_rows_ > 0) write_block(queue);
  file_.trim();
}

void DigestFile::write_block(io::Queue& queue) {
  io::Ticket ticket;
  file_.append(queue, block_.first(bytes_for(block_rows_)), ticket);
  queue.wait(ticket);
  block_rows_ = 0;
}

void DigestFile::scan(const ScanShare& share, HashRange range, const Listener& listener) const {
  io::Reader reader(share.queue, share.memory, {share.request_bytes, ScanShare::kReadDepth},
                    {{&file_, 0, file_.size_bytes()}},
                    {.stripe = share.thread, .stripes = share.threads});
  std::vector<RowDigest> chosen;
  chosen.reserve(kBatchRows);
  while (const std::optional<io::Block> block = reader.next()) {
    for (size_t page = 0; page < block->data.size() / io::kAlignment; ++page) {
      const uint64_t first_row = (block->offset / io::kAlignment + page) * kPageRows;
      const std::span rows(page_at(block->data, page), std::min(kPageRows, rows_ - first_row));
      for (const RowDigest& row : rows) {
        if (range.contains(row.hash)) chosen.push_back(row);
      }
      if (chosen.size() + kPageRows <= kBatchRows) continue;
      listener(chosen);
      chosen.clear();
    }
  }
  listener(chosen);
}

}  // namespace joinbench::workloads
