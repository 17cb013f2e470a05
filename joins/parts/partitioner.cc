#include "joins/parts/partitioner.h"

#include "joins/core/join.h"
#include "joins/parts/spool.h"

namespace joinbench::joins {

Partitioner::Partitioner(Worker& worker, const TableInfo& expected, size_t partitions,
                         io::Shape shape, size_t frame_bytes) {
  if (partitions == 0) return;
  writer_.emplace(worker.queue, worker.memory, shape, worker.buffering.gathers_writes());
  frames_ = worker.memory.allocate(partitions * frame_bytes);
  const uint64_t expected_bytes = expected.bytes() / partitions;
  pages_.reserve(partitions);
  while (pages_.size() < partitions) {
    tables_.push_back(worker.join.new_table(expected, with_margin(expected_bytes)));
    const auto frame = frames_.bytes().subspan(pages_.size() * frame_bytes, frame_bytes);
    pages_.emplace_back(*writer_, *tables_.back(),
                        TableWriter::Settings{.framing = worker.join.framing(frame)});
  }
}

std::vector<Relation> Partitioner::finish() {
  for (TableWriter& pages : pages_) {
    pages.finish();
  }
  if (writer_) writer_->flush();
  pages_.clear();
  writer_.reset();
  frames_ = {};
  return relations_of(std::move(tables_));
}

}  // namespace joinbench::joins
