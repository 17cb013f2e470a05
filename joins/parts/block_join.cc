#include "joins/parts/block_join.h"

#include "joins/parts/join_table.h"
#include "joins/parts/lanes.h"
#include "joins/parts/rescan.h"
#include "joins/parts/row_marks.h"
#include "joins/rows/page.h"

namespace joinbench::joins {
namespace {

// Threads number a row's mark from its morsel's first page, since none knows how many rows came
// before that. Every scan is cut into the same morsels.
size_t marks_per_page(const Relation& relation) {
  const Layout layout = stored_layout(relation);
  return page_capacity_bytes(layout) / (layout.fixed() ? layout.fixed_bytes : kVariableHeaderBytes);
}

class Loops {
 public:
  Loops(Worker& worker, const BlockPlan& plan, size_t threads, Side outer_side,
        const Relation& outer, const Relation& inner)
      : worker_(worker),
        plan_(plan),
        threads_(threads),
        inner_side_(other(outer_side)),
        outer_(outer),
        inner_(inner),
        lanes_(plan.block, outer.info, outer.max_rows, threads),
        block_(worker.memory, outer_side, outer.info.layout, lanes_.each, kBlockSeed, lanes_.lanes),
        outer_scan_(worker, plan.outer_shape, SharedScan::Takers::kCompute),
        load_(block_.store(), &outer_scan_) {
    if (plan.marks_bytes > 0) marks_.emplace(worker, worker.queue, plan.marks_bytes);
    if (threads > 1) inner_scan_.emplace(worker, plan.inner_shape, SharedScan::Takers::kCompute);
  }

  size_t run() {
    outer_scan_.append(outer_);
    worker_.fork(threads_, [&](Worker& thread, TeamMember member) { loop(thread, member); });
    return scans_;
  }

 private:
  void loop(Worker& thread, TeamMember member) {
    MorselScan outer_morsels(thread, outer_scan_, outer_);
    Cursor outer_rows(outer_morsels);
    std::optional<Rescan> alone;
    if (!inner_scan_) alone.emplace(thread, inner_, plan_.inner_shape, plan_.zigzag);
    for (bool more = true; more;) {
      if (member.rank < lanes_.threads) load_.fill(outer_rows);
      member.meet();
      more = load_.more();
      if (block_.store().rows() == 0 && !marks_) return;
      if (inner_scan_ && member.rank == 0) inner_scan_->append(inner_);
      block_.build(member);
      alone ? scan_alone(thread.out, *alone, !more) : scan_together(thread, !more);
      member.meet();
      block_.settle_all(thread.out, member);
      member.alone([&] {
        if (inner_scan_) inner_scan_->next_relation();
        load_.clear();
        ++scans_;
      });
    }
  }

  void scan_alone(Output& out, Rescan& scans, bool last_scan) {
    uint64_t seen = 0;
    for_each_batch(scans.start_pass(last_scan), [&](Batch rows) {
      probe(rows, out, last_scan,
            [&](size_t i) { return scans.backward() ? inner_rows_ - 1 - (seen + i) : seen + i; });
      seen += rows.size();
    });
    inner_rows_ = seen;
  }

  void scan_together(Worker& thread, bool last_scan) {
    MorselScan morsels(thread, *inner_scan_, inner_, /*settle=*/last_scan);
    std::optional<uint64_t> page;
    uint64_t first = 0;
    for_each_batch(morsels, [&](Batch rows) {
      if (std::exchange(page, morsels.morsel_page()) != morsels.morsel_page())
        first = *page * marks_per_page(inner_);
      probe(rows, thread.out, last_scan, [&](size_t i) { return first + i; });
      first += rows.size();
    });
  }

  template <typename MarkOf>
  void probe(Batch rows, Output& out, bool last_scan, MarkOf mark_of) {
    uint64_t hashes[kBatchRows];
    bool matched[kBatchRows];
    block_.hash_all(rows, hashes);
    block_.probe(rows, hashes, out, matched);
    for (size_t i = 0; marks_ && i < rows.size(); ++i) {
      if (last_scan) {
        out.settle(inner_side_, rows[i], matched[i] || marks_->test(mark_of(i)));
      } else if (matched[i]) {
        marks_->set(mark_of(i));
      }
    }
    out.flush();
  }

  Worker& worker_;
  const BlockPlan& plan_;
  size_t threads_;
  Side inner_side_;
  const Relation& outer_;
  const Relation& inner_;
  LanePlan lanes_;
  JoinTable block_;
  SharedScan outer_scan_;
  SharedLoad load_;
  std::optional<RowMarks> marks_;  // of the inner rows that have matched in earlier scans
  std::optional<SharedScan> inner_scan_;
  uint64_t inner_rows_ = 0;  // known after the first scan, which is forward
  size_t scans_ = 0;
};

}  // namespace

BlockPlan plan_blocks(const Buffering& buffering, size_t memory_bytes, BlockPlan::Style style,
                      const TableInfo& outer, uint64_t inner_rows, bool settles_inner) {
  BlockPlan plan{.block = {},
                 .outer_shape = buffering.stream(memory_bytes),
                 .inner_shape = buffering.stream(memory_bytes),
                 .marks_bytes = settles_inner ? RowMarks::bytes_for(inner_rows, memory_bytes) : 0,
                 .zigzag = style == BlockPlan::Style::kZigzag};
  // The lecture's split: one page for the inner relation, and the rest for the block.
  const size_t turning_bytes = plan.zigzag ? buffering.page_bytes() : 0;
  const size_t reserved =
      plan.inner_shape.bytes() +
      buffering.charge(plan.outer_shape.bytes() + plan.marks_bytes + turning_bytes);
  plan.block = buffering.capacity(memory_bytes - reserved, outer, JoinTable::overhead_bytes(outer));
  if (style == BlockPlan::Style::kPage) {
    plan.block = plan.block.at_most(static_cast<uint64_t>(outer.rows_per_page()), outer);
  }
  return plan;
}

size_t block_join(Worker& worker, BlockPlan::Style style, Side outer_side, const Relation& outer,
                  const Relation& inner) {
  const bool settles_inner = worker.out.wants_settled(other(outer_side));
  const uint64_t shared_marks = inner.stored_pages() * marks_per_page(inner);
  const bool together =
      worker.threads() > 1 && style == BlockPlan::Style::kBlock && inner.tables.size() <= 1 &&
      !inner.compressed() &&
      (!settles_inner ||
       8 * RowMarks::bytes_for(shared_marks, worker.free_bytes()) >= shared_marks);
  const BlockPlan plan = plan_blocks(worker.buffering, worker.free_bytes(), style, outer.info,
                                     together ? shared_marks : inner.max_rows, settles_inner);
  return Loops(worker, plan, together ? worker.threads() : 1, outer_side, outer, inner).run();
}

}  // namespace joinbench::joins
