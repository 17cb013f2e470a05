// The cost of a hash join, level by level, if its partitions come out even.
#include <utility>

#include "joins/hash/hash_join.h"
#include "joins/parts/join_table.h"

namespace joinbench::joins {

double estimate_hash_join(const Plan& plan, const HashCost& cost, Estimate& estimate) {
  constexpr size_t kMostLevels = 4096;  // simple hash beyond this is hopeless anyway
  const Side build = plan.smaller();
  double share = 1;  // of the inputs, that comes to this level
  double cold = 1;   // of the probe input's part in that, the share that no hot key has spared
  double tasks = 1;
  double on_device = 1;       // of that, the share that is read from the device
  double together_bytes = 0;  // how much is read between seeks, if not a whole partition
  double first_level_bytes = 0;
  double all_bytes = 0;
  for (size_t level = 0; share > 0 && level < kMostLevels; ++level) {
    const TableInfo actual = plan.seen(build).scaled(share / tasks);
    const TableInfo believed = actual.scaled(level == 0 ? plan.options.size_estimate : 1);
    const PassPlanner planner = level == 0 ? cost.first_planner : cost.later_planner;
    const Skew skew = level == 0 ? cost.skew : Skew();
    const PassPlan pass =
        PassMemory(plan, cost.working_bytes, plan.threads, believed, skew).plan_by(planner);
    const double room = static_cast<double>(pass.table.rows) / std::max(rows_in(actual), 1.0);
    const double resident = std::min(pass.first_share, room);
    const double hot = std::max(
        0.0, skew.gain_over_chance(resident * rows_in(actual), std::max(rows_in(actual), 1.0)));
    const double cold_before = std::exchange(cold, cold * (1 - hot));

    const double spilled_bytes = share * (1 - resident) *
                                 (estimate.stored_bytes(plan.seen(build)) +
                                  cold * estimate.stored_bytes(plan.seen(other(build))));
    const double written =
        spilled_bytes > cost.spared_bytes ? 1 - cost.spared_bytes / spilled_bytes : 0;
    for (const Side side : {build, other(build)}) {
      const TableInfo& seen = plan.seen(side);
      const double read_share = share * (side == build ? 1 : cold_before);
      const double spilled_share = share * (1 - resident) * (side == build ? 1 : cold);
      const TableInfo read = level == 0 ? plan.stored(side) : seen.scaled(read_share);
      const TableInfo kept = seen.scaled(read_share - spilled_share);
      const TableInfo spilled = seen.scaled(spilled_share);
      const double joining = side == build
                                 ? estimate.build_seconds(kept)
                                 : estimate.probe_seconds(kept, rows_in(actual) * resident) +
                                       (read_share - spilled_share) * estimate.output_seconds();
      const double read_bytes =
          (level == 0 ? bytes_in(read) : estimate.stored_bytes(read)) * on_device;
      const double reading =
          level == 0 ? estimate.scan_seconds(read) : estimate.reread_seconds(read);
      estimate.step()
          .read_and_write(read_bytes, pass.read_shape, estimate.stored_bytes(spilled) * written,
                          pass.write_shape, pass.partitions)
          .seek(tasks - 1 + (together_bytes > 0 ? read_bytes / together_bytes : 0))
          .compute(reading + estimate.store_seconds(spilled) + joining);
    }
    if (level == 0) first_level_bytes = spilled_bytes;
    estimate.needs_space(level == 0 ? spilled_bytes : first_level_bytes + spilled_bytes / tasks);
    if (plan.options.spill_layout == io::SpillLayout::kLog && pass.partitions > 1) {
      together_bytes = visit_bytes(plan, pass.write_shape, pass.partitions);
    }

    all_bytes += spilled_bytes;
    share *= 1 - resident;
    tasks *= static_cast<double>(pass.partitions);
    on_device = written;
  }
  return all_bytes;
}

shapiro::Parameters shapiro_pages(const Plan& plan, size_t memory_bytes) {
  const TableInfo& build = plan.seen(plan.smaller());
  // Rows in the hash table have no page trailers.
  const double table_bytes_per_page =
      build.rows_per_page() * (build.mean_row_bytes() + JoinTable::overhead_bytes(build));
  return shapiro::Parameters{.memory = pages_in(plan, memory_bytes),
                             .r = pages_in(plan, build.bytes()),
                             .s = pages_in(plan, plan.seen(plan.larger()).bytes()),
                             .fudge = table_bytes_per_page / build.layout.page_bytes}
      .pages_only();
}

}  // namespace joinbench::joins
