#include "joins/core/join.h"
#include "joins/core/key_set.h"
#include "joins/core/scan.h"
#include "joins/hash/pass.h"
#include "joins/hash/pass_plan.h"
#include "joins/parts/partitioner.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {
namespace {

std::byte flag_of(Side side) { return std::byte{1} << static_cast<int>(side); }

// Rows that only the right input has matter to union and symmetric difference alone.
bool keeps_right_rows(Kind kind) { return in_result(kind, false, true); }

TableInfo describe_kept(Kind kind, const HashTask& task) {
  TableInfo kept = task[Side::kLeft].info;
  if (keeps_right_rows(kind)) {
    const TableInfo& right = task[Side::kRight].info;
    kept.rows += right.rows;
    kept.row_bytes += right.row_bytes;
    kept.max_row_bytes = std::max(kept.max_row_bytes, right.max_row_bytes);
  }
  return kept;
}

}  // namespace

bool set_fits(const Plan& plan, size_t memory_bytes, const HashTask& task) {
  return PassMemory(plan, memory_bytes, 1, describe_kept(plan.spec.kind, task)).holds_exactly();
}

std::vector<HashTask> run_set_pass(Worker& worker, const HashTask& task) {
  const bool keeps_right = keeps_right_rows(worker.out.kind());
  const TableInfo kept = describe_kept(worker.out.kind(), task);
  const Buffering& buffering = worker.buffering;
  const TableInfo believed = kept.scaled(size_estimate_of(worker.join.plan, task));
  const PassPlan plan = plan_hybrid(PassMemory(worker.join.plan, worker.free_bytes(), 1, believed));
  const size_t buffers =
      buffering.charge(plan.read_shape.bytes()) + plan.write_shape.bytes() + plan.staging_bytes();
  const size_t room = std::max(worker.free_bytes() - buffers, 3 * buffering.page_bytes());
  KeySet rows(worker.memory, std::min(room, KeySet::bytes_for(kept)), kept);
  const KeyHash hash(kept.layout, task.level);

  std::vector<HashTask> tasks(plan.partitions, {.level = task.level + 1});
  for (const Side side : {Side::kLeft, Side::kRight}) {
    const bool inserts = side == Side::kLeft || keeps_right;
    Scan scan(worker, task[side], plan.read_shape);
    Partitioner overflow(worker, task[side].info.scaled(1 - plan.expected_share), plan.partitions,
                         plan.write_shape, plan.frame_bytes);
    for_each_batch(scan, [&](Batch batch) {
      uint64_t hashes[kBatchRows];
      for (size_t i = 0; i < batch.size(); ++i) {
        hashes[i] = hash(batch[i]);
        rows.prefetch(hashes[i]);
      }
      for (size_t i = 0; i < batch.size(); ++i) {
        std::byte* flags =
            inserts ? rows.insert(batch[i], hashes[i]) : rows.find(batch[i], hashes[i]);
        if (flags != nullptr) {
          *flags |= flag_of(side);
        } else if (rows.full()) {
          overflow.add(batch[i], hashes[i]);
        }
      }
    });
    std::vector<Relation> partitions = overflow.finish();
    for (size_t i = 0; i < tasks.size(); ++i) {
      tasks[i][side] = std::move(partitions[i]);
    }
  }

  rows.for_each([&](Row row, std::byte flags) {
    worker.out.settle_distinct(row, (flags & flag_of(Side::kLeft)) != std::byte{0},
                               (flags & flag_of(Side::kRight)) != std::byte{0});
  });
  worker.out.flush();
  std::erase_if(tasks, [](const HashTask& left_over) { return left_over.empty(); });
  return tasks;
}

}  // namespace joinbench::joins
