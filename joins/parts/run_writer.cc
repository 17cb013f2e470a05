#include "joins/parts/run_writer.h"

#include "io/stream_lock.h"
#include "joins/core/join.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {
namespace {

// A stage's frame may have one part in this many of its memory.
constexpr size_t kFrameParts = 4;

}  // namespace

RunWriter::RunWriter(Worker& worker, size_t threads, const TableInfo& like, io::Shape shape,
                     bool fences)
    : worker_(worker), layout_(like.layout), turn_come_(threads) {
  fences = fences || worker.threads() > 1;
  if (threads == 1) {
    spool_.emplace(worker, like, shape, fences);
  } else {
    shared_.emplace(worker, like, shape, fences);
  }
}

void RunWriter::start_run(uint64_t bytes, size_t pieces) {
  turn_ = 0;
  if (spool_) {
    pages_ = &spool_->start_table(bytes);
  } else {
    // Each piece ends in a page that is part empty.
    run_ = shared_->start_table(bytes + pieces * layout_.page_bytes);
  }
}

void RunWriter::end_run() { spool_ ? spool_->end_table() : shared_->end_table(run_); }

std::vector<Relation> RunWriter::finish() { return spool_ ? spool_->finish() : shared_->finish(); }

void RunWriter::wait_for_turn(size_t piece) {
  io::StreamLock lock(mutex_, worker_.queue.ledger());
  lock.wait(worker_.team(), turn_come_[piece % turn_come_.size()], [&] { return turn_ == piece; });
}

void RunWriter::pass_turn() {
  const std::lock_guard lock(mutex_);
  turn_come_[++turn_ % turn_come_.size()].notify_all();
}

RunWriter::Port::Port(RunWriter& writer, Worker& thread, size_t stage_bytes) : writer_(writer) {
  if (writer.spool_) return;
  frame_ = thread.memory.allocate(thread.buffering.frame_within(stage_bytes / kFrameParts));
  buffer_ = thread.memory.allocate(
      io::round_down(stage_bytes - frame_.size(), writer.layout_.page_bytes));
  stage_.emplace(writer.layout_, buffer_.bytes(), thread.join.framing(frame_.bytes()),
                 [this](const StagedPages& pages) { deliver(pages); });
}

void RunWriter::Port::write(size_t piece, RowSource& rows) {
  if (!stage_) return writer_.pages_->add_all(rows);
  piece_ = piece;
  ending_ = passed_ = false;
  for_each_batch(rows, [&](Batch batch) { stage_->add(batch); });
  stage_->seal_all();
  ending_ = true;
  stage_->flush();
  if (passed_) return;
  writer_.wait_for_turn(piece);
  writer_.pass_turn();
}

void RunWriter::Port::deliver(const StagedPages& pages) {
  writer_.wait_for_turn(piece_);
  writer_.shared_->append(writer_.run_, pages, [this] {
    passed_ = ending_;
    if (ending_) writer_.pass_turn();
  });
}

}  // namespace joinbench::joins
