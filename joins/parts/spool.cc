#include "joins/parts/spool.h"

#include <algorithm>

#include "joins/core/join.h"

namespace joinbench::joins {

Spool::Spool(Worker& worker, const TableInfo& like, io::Shape shape, bool fences)
    : worker_(worker), like_(like), fences_(fences) {
  writer_.emplace(worker.queue, worker.memory, shape, worker.buffering.gathers_writes());
  frame_ = worker.memory.allocate(shape.frame_bytes);
}

TableWriter& Spool::start_table(uint64_t expected_bytes) {
  end_table();
  tables_.push_back(worker_.join.new_table(like_, expected_bytes));
  return pages_.emplace(
      *writer_, *tables_.back(),
      TableWriter::Settings{.fences = fences_, .framing = worker_.join.framing(frame_.bytes())});
}

// The next table should start where this one ends, so its unused space is given back first.
void Spool::end_table() {
  if (!pages_) return;
  pages_->finish();
  pages_.reset();
  writer_->start_all();
  tables_.back()->file->trim();
}

std::vector<Relation> Spool::finish() {
  end_table();
  writer_->flush();
  writer_.reset();
  frame_ = {};
  return relations_of(std::move(tables_));
}

std::vector<Relation> relations_of(std::vector<std::shared_ptr<Table>> tables) {
  std::vector<Relation> relations(tables.size());
  std::ranges::transform(tables, relations.begin(), relation_of);
  return relations;
}

Relation relation_of(std::shared_ptr<Table> table) {
  table->file->trim();
  Relation relation = Relation::empty_like(table->info);
  relation.append(std::move(table));
  return relation;
}

}  // namespace joinbench::joins
