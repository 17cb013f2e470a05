#include "joins/parts/shared_block_join.h"

#include "joins/parts/join_table.h"
#include "joins/parts/lanes.h"
#include "joins/rows/page.h"

namespace joinbench::joins {
namespace {

// A row's mark is numbered from its morsel's first page, since no thread knows how many rows came
// before that. Every scan is cut into the same morsels.
size_t marks_per_page(const Relation& relation) {
  const Layout layout = stored_layout(relation);
  return page_capacity_bytes(layout) / (layout.fixed() ? layout.fixed_bytes : kVariableHeaderBytes);
}

class SharedLoops {
 public:
  SharedLoops(Worker& worker, const BlockPlan& plan, Side outer_side, const Relation& outer,
              const Relation& inner)
      : worker_(worker),
        inner_side_(other(outer_side)),
        outer_(outer),
        inner_(inner),
        lanes_(plan.block, outer.info, outer.max_rows, worker.threads()),
        block_(worker.memory, outer_side, outer.info.layout, lanes_.each, kBlockSeed, lanes_.lanes),
        outer_scan_(worker, plan.outer_shape),
        inner_scan_(worker, plan.inner_shape),
        load_(block_.store(), outer_scan_),
        marks_(worker.memory.allocate(plan.marks_bytes)) {
    std::fill(marks_.bytes().begin(), marks_.bytes().end(), std::byte{0});
  }

  size_t run() {
    outer_scan_.append(outer_);
    worker_.fork([&](Worker& thread, TeamMember member) {
      MorselScan outer_morsels(thread, outer_scan_, outer_);
      Cursor outer_rows(outer_morsels);
      for (bool more = true; more;) {
        if (member.rank < lanes_.threads) load_.fill(outer_rows);
        member.meet();
        more = load_.more();
        if (block_.store().rows() == 0 && marks_.size() == 0) return;
        if (member.rank == 0) inner_scan_.append(inner_);
        block_.build(member);
        probe(thread, !more);
        member.meet();
        block_.settle_all(thread.out, member);
        member.alone([&] {
          inner_scan_.next_relation();
          load_.clear();
          ++scans_;
        });
      }
    });
    return scans_;
  }

 private:
  void probe(Worker& thread, bool last_scan) {
    MorselScan morsels(thread, inner_scan_, inner_, /*settle=*/last_scan);
    std::optional<uint64_t> page;
    uint64_t number = 0;
    for_each_batch(morsels, [&](Batch rows) {
      uint64_t hashes[kBatchRows];
      bool matched[kBatchRows];
      block_.hash_all(rows, hashes);
      block_.probe(rows, hashes, thread.out, matched);
      if (std::exchange(page, morsels.morsel_page()) != morsels.morsel_page())
        number = *page * marks_per_page(inner_);
      for (size_t i = 0; marks_.size() > 0 && i < rows.size(); ++i, ++number) {
        const std::atomic_ref word(marks_.as<uint64_t>()[number / 64]);
        const uint64_t bit = uint64_t{1} << (number % 64);
        if (last_scan) {
          thread.out.settle(inner_side_, rows[i],
                            matched[i] || (word.load(std::memory_order_relaxed) & bit) != 0);
        } else if (matched[i]) {
          word.fetch_or(bit, std::memory_order_relaxed);
        }
      }
      thread.out.flush();
    });
  }

  Worker& worker_;
  Side inner_side_;
  const Relation& outer_;
  const Relation& inner_;
  LanePlan lanes_;
  JoinTable block_;
  SharedScan outer_scan_;
  SharedScan inner_scan_;
  SharedLoad load_;
  io::Buffer marks_;
  size_t scans_ = 0;
};

}  // namespace

size_t shared_block_join(Worker& worker, Side outer_side, const Relation& outer,
                         const Relation& inner) {
  constexpr auto kStyle = BlockPlan::Style::kBlock;
  const bool settles_inner = worker.out.wants_settled(other(outer_side));
  const uint64_t marks = inner.stored_pages() * marks_per_page(inner);
  const BlockPlan plan =
      plan_blocks(worker.buffering, worker.free_bytes(), kStyle, outer.info, marks, settles_inner);
  if (settles_inner && 8 * plan.marks_bytes < marks)
    return block_join(worker, kStyle, outer_side, outer, inner);
  return SharedLoops(worker, plan, outer_side, outer, inner).run();
}

}  // namespace joinbench::joins
