#include "joins/hash/pass.h"

#include <cmath>

#include "joins/core/join.h"
#include "joins/core/scan.h"
#include "joins/parts/join_table.h"
#include "joins/parts/partitioner.h"
#include "joins/parts/shared_reader.h"

namespace joinbench::joins {
namespace {

// Which hash values are joined in memory. It only ever shrinks.
class Residency {
 public:
  Residency(double share, const HotKeys* hot) : slices_(std::floor(share * kSlices)), hot_(hot) {}

  // These bits choose neither a row's bucket, nor its tag, nor its partition.
  bool holds(uint64_t hash) const {
    return (hash >> 8U) % kSlices < slices_ || (hot_ != nullptr && hot_->holds(hash));
  }
  double share() const { return static_cast<double>(slices_) / kSlices; }

  void shrink(double factor) {
    if (slices_ == 0) hot_ = nullptr;
    slices_ = static_cast<uint32_t>(slices_ * factor);
  }
  // Returns whether that made it smaller.
  bool restrict_to(const Residency& other) {
    const bool smaller = other.slices_ < slices_ || (other.hot_ == nullptr && hot_ != nullptr);
    slices_ = std::min(slices_, other.slices_);
    if (other.hot_ == nullptr) hot_ = nullptr;
    return smaller;
  }

 private:
  static constexpr uint32_t kSlices = 1U << 20U;
  uint32_t slices_;
  const HotKeys* hot_;
};

// If destaging freed nothing, a few keys are to blame, and halving finds them soonest.
constexpr double kShrinkUnderSkew = 0.5;

// Of the resident hash values, when `rows` have filled the memory at `progress` through the build
// relation. What has come so far foretells the rest, to within three standard deviations of a
// count.
double share_that_fits(double progress, size_t rows) {
  constexpr double kDeviations = 3;
  // Each destaging goes through the whole table, so it must free enough to be worth that.
  constexpr double kMostKept = 0.97;
  constexpr double kLeastKept = 0.001;
  // The constant term keeps the margin to a half for the smallest tables.
  const double margin =
      kDeviations / std::sqrt(static_cast<double>(rows) + 4 * kDeviations * kDeviations);
  return std::clamp(progress * (1 - margin), kLeastKept, kMostKept);
}

// A batch, divided into resident rows and others. No branch depends on the hash.
struct Division {
  void divide(Batch batch, const KeyHash& hash, Residency residency) {
    size_t front = 0;
    size_t back = 0;
    for (const Row row : batch) {
      const uint64_t row_hash = hash(row);
      const size_t resident = residency.holds(row_hash) ? 1 : 0;
      kept_rows[front] = spilled_rows[back] = row;
      kept_hashes[front] = spilled_hashes[back] = row_hash;
      front += resident;
      back += 1 - resident;
    }
    kept = front;
    spilled = back;
  }
  void spill(Partitioner& overflow) const {
    for (size_t i = 0; i < spilled; ++i) {
      overflow.add(spilled_rows[i], spilled_hashes[i]);
    }
  }

  size_t kept = 0;
  size_t spilled = 0;
  Row kept_rows[kBatchRows];
  Row spilled_rows[kBatchRows];
  uint64_t kept_hashes[kBatchRows];
  uint64_t spilled_hashes[kBatchRows];
};

class Pass {
 public:
  Pass(Worker& worker, const PassPlan& plan, const HashTask& task, Side build, const HotKeys* hot)
      : plan_(plan),
        task_(task),
        build_(build),
        table_(worker.memory, build, task[build].info.layout,
               plan.lane.at_most(task[build].max_rows, task[build].info), task.level,
               worker.threads()),
        residencies_(worker.threads(), Residency(plan.first_share, hot)),
        spilled_(worker.threads()) {
    if (worker.threads() > 1 && worker.buffering.shares_scans()) {
      shared_.emplace(worker, io::Shape{plan.read_shape.request_bytes * worker.threads(),
                                        plan.read_shape.depth});
    }
  }

  void run(Worker& worker, TeamMember member) {
    const bool first = task_.level == 0 && member.rank == 0;
    if (first) worker.join.phase("build");
    const Residency residency = build(worker, member);
    if (first) worker.join.complete_filter(worker);
    if (first) worker.join.count("resident_share", residency.share());
    table_.build(member);
    if (first) worker.join.phase("probe");
    probe(worker, member, residency);
    member.meet();
    table_.settle(worker.out, member.rank);
  }

  std::vector<HashTask> remaining_tasks() const;

 private:
  Scan open_stripe(Worker& worker, TeamMember member, Side side) {
    if (!shared_) return {worker, task_[side], plan_.read_shape, {.stripe = member}};
    return {worker, task_[side], shared_->sliced(member, task_[side]), {.stripe = member}};
  }
  Partitioner open_overflow(Worker& worker, Side side, double resident_share) const {
    const double share = (1 - resident_share) / static_cast<double>(spilled_.size());
    return {worker, task_[side].info.scaled(share), plan_.partitions, plan_.write_shape};
  }
  std::vector<Relation>& spilled(TeamMember member, Side side) {
    return spilled_[member.rank][static_cast<size_t>(side)];
  }
  Residency build(Worker& worker, TeamMember member);
  void destage(TeamMember member, const Residency& residency, Partitioner& overflow);
  void probe(Worker& worker, TeamMember member, const Residency& residency);

  const PassPlan& plan_;
  const HashTask& task_;
  Side build_;
  JoinTable table_;
  std::vector<Residency> residencies_;                         // by thread
  std::vector<std::array<std::vector<Relation>, 2>> spilled_;  // by thread, side and partition
  std::optional<SharedReader> shared_;
};

Residency Pass::build(Worker& worker, TeamMember member) {
  Scan scan = open_stripe(worker, member, build_);
  Partitioner overflow = open_overflow(worker, build_, plan_.expected_share);
  RowStore::Lane& lane = table_.store().lane(member.rank);
  Residency residency = residencies_[member.rank];
  Division division;
  for_each_batch(scan, [&](Batch batch) {
    division.divide(batch, table_.hash(), residency);
    division.spill(overflow);
    for (size_t i = 0; i < division.kept; ++i) {
      const Row row = division.kept_rows[i];
      const uint64_t hash = division.kept_hashes[i];
      for (bool again = false; residency.holds(hash) && !lane.add(row); again = true) {
        residency.shrink(again ? kShrinkUnderSkew : share_that_fits(scan.progress(), lane.rows()));
        destage(member, residency, overflow);
        worker.join.count("destagings");
      }
      if (!residency.holds(hash)) overflow.add(row, hash);
    }
  });

  residencies_[member.rank] = residency;
  member.meet();
  bool shrunk = false;
  for (const Residency& others : residencies_) {
    shrunk = residency.restrict_to(others) || shrunk;
  }
  if (shrunk) destage(member, residency, overflow);
  spilled(member, build_) = overflow.finish();
  member.meet();
  return residency;
}

void Pass::destage(TeamMember member, const Residency& residency, Partitioner& overflow) {
  table_.store().retain(table_.store().lane(member.rank), [&](Row row) {
    const uint64_t hash = table_.hash()(row);
    const bool stays = residency.holds(hash);
    if (!stays) overflow.add(row, hash);
    return stays;
  });
}

void Pass::probe(Worker& worker, TeamMember member, const Residency& residency) {
  const Side side = other(build_);
  Scan scan = open_stripe(worker, member, side);
  if (residency.share() == 1) {
    table_.probe_and_settle(scan, worker.out);
    return;
  }
  Partitioner overflow = open_overflow(worker, side, residency.share());
  Division division;
  for_each_batch(scan, [&](Batch batch) {
    division.divide(batch, table_.hash(), residency);
    table_.probe_and_settle({division.kept_rows, division.kept}, division.kept_hashes, worker.out);
    division.spill(overflow);
  });
  spilled(member, side) = overflow.finish();
}

std::vector<HashTask> Pass::remaining_tasks() const {
  std::vector<HashTask> tasks(plan_.partitions, {.level = task_.level + 1});
  uint64_t build_rows = table_.store().rows();
  for (size_t partition = 0; partition < tasks.size(); ++partition) {
    for (const size_t side : {0, 1}) {
      Relation& relation = tasks[partition].sides[side];
      relation = Relation::empty_like(task_.sides[side].info);
      for (const auto& of_thread : spilled_) {
        if (!of_thread[side].empty()) relation.append(of_thread[side][partition]);
      }
    }
    build_rows += tasks[partition][build_].max_rows;
  }
  // Stuck is nearer to all of the build relation than to its fair share of what had to spill.
  const auto room = static_cast<double>(plan_.lane.rows * spilled_.size());
  const double all = static_cast<double>(build_rows);
  const double fair = std::max(0.0, all - room / 2) / static_cast<double>(tasks.size());
  for (HashTask& task : tasks) {
    task.stuck = 2 * static_cast<double>(task[build_].max_rows) > all + fair;
  }
  std::erase_if(tasks, [](const HashTask& task) { return task.empty(); });
  return tasks;
}

}  // namespace

std::vector<HashTask> run_pass(Worker& worker, const PassPlan& plan, const HashTask& task,
                               Side build, const HotKeys* hot) {
  Pass pass(worker, plan, task, build, hot);
  worker.fork([&](Worker& thread, TeamMember member) { pass.run(thread, member); });
  return pass.remaining_tasks();
}

}  // namespace joinbench::joins
