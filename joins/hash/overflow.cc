#include "joins/hash/overflow.h"

#include "joins/core/join.h"

namespace joinbench::joins {

Overflow::Overflow(Worker& worker, const PassPlan& plan, const TableInfo& expected)
    : plan_(plan), expected_(expected) {
  if (!plan.shares_writer()) return;
  shared_.emplace(worker, expected, plan.write_shape, /*fences=*/false);
  const uint64_t expected_bytes =
      expected.bytes() / plan.partitions + plan.spilling_threads * expected.layout.page_bytes;
  for (size_t partition = 0; partition < plan.partitions; ++partition) {
    shared_->start_table(Partitioner::with_margin(expected_bytes));
  }
}

std::vector<Relation> Overflow::finish() {
  return shared_ ? shared_->finish() : std::move(partitions_);
}

Overflow::Port::Port(Overflow& overflow, Worker& thread, size_t threads) : overflow_(overflow) {
  const PassPlan& plan = overflow.plan_;
  if (!overflow.shared_) {
    own_.emplace(thread, overflow.expected_.scaled(1 / static_cast<double>(threads)),
                 plan.partitions, plan.write_shape, plan.frame_bytes);
    return;
  }
  const size_t bytes = plan.stage_bytes + plan.frame_bytes;
  staging_ = thread.memory.allocate(plan.partitions * bytes);
  stages_.reserve(plan.partitions);
  for (size_t partition = 0; partition < plan.partitions; ++partition) {
    const std::span<std::byte> memory = staging_.bytes().subspan(partition * bytes, bytes);
    stages_.emplace_back(overflow.expected_.layout, memory.first(plan.stage_bytes),
                         thread.join.framing(memory.last(plan.frame_bytes)),
                         [writer = &*overflow.shared_, partition](const StagedPages& pages) {
                           writer->append(partition, pages);
                         });
  }
}

void Overflow::Port::add(Batch rows, const uint64_t* hashes) {
  if (own_) return own_->add(overflow_.expected_.layout, rows, hashes);
  scatter(overflow_.expected_.layout, rows, hashes, std::span(stages_));
}

void Overflow::Port::close() {
  for (PageStage& stage : stages_) {
    stage.flush();
  }
  if (!own_) return;
  const std::vector<Relation> pieces = own_->finish();
  const std::lock_guard lock(overflow_.mutex_);
  overflow_.partitions_.resize(pieces.size(), Relation::empty_like(overflow_.expected_));
  for (size_t partition = 0; partition < pieces.size(); ++partition) {
    overflow_.partitions_[partition].append(pieces[partition]);
  }
}

}  // namespace joinbench::joins
