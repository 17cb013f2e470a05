#include "joins/parts/rescan.h"

#include "io/error.h"

namespace joinbench::joins {

Rescan::Rescan(Worker& worker, Relation relation, io::Shape shape, bool to_and_fro)
    : worker_(worker), relation_(std::move(relation)), shape_(shape), to_and_fro_(to_and_fro) {
  if (!to_and_fro || relation_.tables.empty()) return;
  JB_CHECK(relation_.tables.size() == 1);
  turning_page_ = worker.memory.allocate(relation_.tables.front()->info.layout.page_bytes);
}

RowSource& Rescan::start_pass(bool settle) {
  scan_.reset();
  reader_.reset();
  ++passes_;
  std::vector<io::Range> ranges = ranges_of(relation_);
  first_ = std::exchange(kept_, std::nullopt);
  if (first_) {
    ranges.front().bytes -= first_->data.size();
    if (!backward()) ranges.front().offset += first_->data.size();
    if (ranges.front().bytes == 0) kept_ = first_;
  }
  reader_.emplace(worker_.queue, worker_.memory, shape_, std::move(ranges),
                  io::ReadOrder{backward()});
  return scan_.emplace(
      worker_, relation_, [this] { return next_block(); },
      ScanOptions{.settle = settle, .backward = backward(), .frames = &worker_.memory});
}

std::optional<io::Block> Rescan::next_block() {
  if (first_) return std::exchange(first_, std::nullopt);
  const std::optional<io::Block> block = reader_->next();
  if (!block || !to_and_fro_) return block;

  const size_t page_bytes = turning_page_.size();
  const uint64_t far_end = backward() ? 0 : relation_.tables.front()->info.bytes() - page_bytes;
  if (far_end - block->offset < block->data.size()) {
    std::memcpy(turning_page_.data(), &block->data[far_end - block->offset], page_bytes);
    kept_ = {turning_page_.bytes(), far_end};
  }
  return block;
}

}  // namespace joinbench::joins
