#include "joins/core/table_sink.h"

#include "joins/core/relation.h"
#include "joins/rows/row_builder.h"

namespace joinbench::joins {

TableSink::TableSink(io::Runtime& runtime, io::Space& space, const Plan& plan,
                     const TableInfo& info)
    : table_(std::make_shared<Table>(
          Table{Relation::empty_like(info).info, std::make_unique<io::File>(space)})),
      lanes_(plan.threads) {
  for (size_t thread = 0; thread < lanes_.size(); ++thread) {
    Lane& lane = lanes_[thread];
    lane.blocks.emplace(runtime.queue(thread), runtime.memory(), plan.sink_shape(info.layout));
    lane.pages.emplace(*lane.blocks, *table_, TableWriter::Settings{.lock = &mutex_});
  }
}

void TableSink::consume(size_t thread, std::span<const Pair> pairs) {
  write(*lanes_[thread].pages, pairs);
}

std::shared_ptr<Table> TableSink::finish() {
  for (Lane& lane : lanes_) {
    lane.pages->finish();
    lane.blocks->flush();
  }
  lanes_.clear();
  table_->file->trim();
  return std::move(table_);
}

ResultWriter::ResultWriter(io::Runtime& runtime, io::Space& space, const Plan& plan)
    : TableSink(runtime, space, plan, describe_result(plan.spec, 0)),
      left_(plan.spec.left.output_layout()),
      right_(plan.spec.right.output_layout()),
      result_(describe_result(plan.spec, 0).layout),
      pairs_(emits_pairs(plan.spec.kind)),
      left_is_joined_(plan.spec.left.joined) {}

void ResultWriter::write(TableWriter& table, std::span<const Pair> pairs) const {
  for (const auto& [left, right] : pairs) {
    if (!pairs_) {
      table.add(left);
      continue;
    }
    Bytes first;
    if (left != nullptr) first = left_is_joined_ ? left_.payload(left) : left_.bytes(left);
    const Bytes second = right != nullptr ? right_.bytes(right) : Bytes();
    const Row keyed = left != nullptr ? left : right;
    const size_t payload_bytes = first.size() + second.size();
    if (result_.fixed() == left_.fixed()) {
      const size_t stride = result_.stride_for(left_.payload_offset(keyed) + payload_bytes);
      write_with_payload(table.reserve(stride), result_, keyed, first, second);
    } else {
      const size_t stride = result_.stride_for(kVariableHeaderBytes + kWordBytes + payload_bytes);
      write_with_word(table.reserve(stride), result_, key_word(keyed), first, second);
    }
  }
}

}  // namespace joinbench::joins
