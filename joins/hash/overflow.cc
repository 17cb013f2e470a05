#include "joins/hash/overflow.h"

#include "joins/core/join.h"

namespace joinbench::joins {

Overflow::Overflow(Worker& worker, const PassPlan& plan, const TableInfo& expected)
    : join_(worker.join),
      layout_(expected.layout),
      partitions_(plan.partitions),
      stage_bytes_(plan.stage_bytes),
      frame_bytes_(plan.frame_bytes) {
  if (plan.spilling_threads == 1) {
    direct_.emplace(worker, expected, plan.partitions, plan.write_shape, frame_bytes_);
    return;
  }
  shared_.emplace(worker, expected, plan.write_shape, /*fences=*/false);
  staging_ = worker.memory.allocate(plan.staging_bytes());
  const uint64_t expected_bytes =
      expected.bytes() / partitions_ + plan.spilling_threads * layout_.page_bytes;
  for (size_t partition = 0; partition < partitions_; ++partition) {
    shared_->start_table(Partitioner::with_margin(expected_bytes));
  }
}

std::vector<Relation> Overflow::finish() {
  staging_ = {};
  return direct_ ? direct_->finish() : shared_->finish();
}

Overflow::Port::Port(Overflow& overflow, size_t rank) : overflow_(overflow) {
  if (overflow.direct_) return;
  stages_.reserve(overflow.partitions_);
  for (size_t partition = 0; partition < overflow.partitions_; ++partition) {
    const size_t bytes = overflow.stage_bytes_ + overflow.frame_bytes_;
    const std::span<std::byte> memory =
        overflow.staging_.bytes().subspan((rank * overflow.partitions_ + partition) * bytes, bytes);
    stages_.emplace_back(overflow.layout_, memory.first(overflow.stage_bytes_),
                         overflow.join_.framing(memory.last(overflow.frame_bytes_)),
                         [writer = &*overflow.shared_, partition](const StagedPages& pages) {
                           writer->append(partition, pages);
                         });
  }
}

void Overflow::Port::add(Batch rows, const uint64_t* hashes) {
  if (overflow_.direct_) return overflow_.direct_->add(overflow_.layout_, rows, hashes);
  scatter(overflow_.layout_, rows, hashes, std::span(stages_));
}

void Overflow::Port::flush() {
  for (PageStage& stage : stages_) {
    stage.flush();
  }
}

}  // namespace joinbench::joins
