#include "workloads/oracle/oracle.h"

#include <algorithm>
#include <functional>
#include <mutex>
#include <numeric>
#include <optional>
#include <vector>

#include "io/clock.h"
#include "io/units.h"
#include "workloads/generate/random.h"
#include "workloads/oracle/digest_file.h"
#include "workloads/oracle/key_table.h"

namespace joinbench::workloads {
namespace {

using joins::Answer;

// A pass makes every key again, at about a quarter of the cost of writing and reading its digest.
constexpr uint64_t kMostPasses = 4;
// So many that chance does not fill one shard much more than the others.
constexpr size_t kLeastShardSlots = 4096;
// Makes it rare that two threads want the same one.
constexpr size_t kShardsForEachThread = 4;
// Each thread has about 120 KiB in batches of digests, outside the budget, so that more threads
// would strain the program's allowance.
constexpr size_t kMostThreads = 16;

// The table whose keys are held: the one with the fewest.
size_t held_table(const DigestSources& tables) {
  const auto fewest = std::ranges::min_element(
      tables, {}, [](const auto& table) { return table->estimated_keys(); });
  return fewest - tables.begin();
}

uint64_t held_keys(const DigestSources& tables, joins::Kind kind) {
  if (joins::is_set_operation(kind)) {
    return tables[0]->estimated_keys() + tables[1]->estimated_keys();
  }
  return tables[held_table(tables)]->estimated_keys();
}

// The split of memory. Each thread has blocks to read into, which take at most a quarter. The rest
// holds either keys, or a block for each partition that is being written.
struct OraclePlan {
  OraclePlan(size_t memory_bytes, size_t most_threads, size_t tables) {
    constexpr size_t kLeastBlocks = 64;  // gives a fan-out that seldom needs a second level
    constexpr size_t kBlocksForEachThread = 4 * ScanShare::kReadDepth;
    const size_t pages = memory_bytes / io::kAlignment;
    threads =
        std::clamp<size_t>(pages / kBlocksForEachThread, 1, std::min(most_threads, kMostThreads));
    const size_t block_pages = pages / std::max(kLeastBlocks, kBlocksForEachThread * threads);
    block_bytes = std::clamp(block_pages * io::kAlignment, io::kAlignment, io::kMiB);
    working_bytes = pages * io::kAlignment - threads * ScanShare::kReadDepth * block_bytes;
    slots = working_bytes / KeyTable::slot_bytes(tables);
  }

  // Slots are filled to three quarters, which keeps their probing short.
  uint64_t passes_for(uint64_t keys) const { return keys / (slots * 3 / 4) + 1; }

  // Under 2 if the keys are not to be partitioned.
  size_t partitions_for(uint64_t keys) const {
    if (passes_for(keys) <= kMostPasses) return 1;
    return std::min<uint64_t>(passes_for(keys), working_bytes / block_bytes);
  }

  size_t threads;
  size_t block_bytes;
  size_t working_bytes;
  size_t slots;
};

void add(Answer& total, const Answer& part) {
  total.rows += part.rows;
  total.checksum += part.checksum;
}

HashRange part_of(HashRange range, uint64_t part, uint64_t parts) {
  const Wide width = Wide{range.last - range.first} + 1;
  const auto start_of = [&](uint64_t which) {
    return range.first + static_cast<uint64_t>(width * which / parts);
  };
  return {start_of(part), start_of(part + 1) - 1};
}

// Sorts one thread's batches into shards, by a hash that differs at each level of partitioning.
class Dealer {
 public:
  Dealer(size_t shards, uint64_t level) : level_(level), ends_(shards) {}

  void deal(std::span<const RowDigest> rows) {
    std::ranges::fill(ends_, 0);
    for (const RowDigest& row : rows) {
      ++ends_[shard_of(row)];
    }
    std::exclusive_scan(ends_.begin(), ends_.end(), ends_.begin(), size_t{0});
    dealt_.resize(rows.size());
    for (const RowDigest& row : rows) {
      dealt_[ends_[shard_of(row)]++] = row;
    }
  }

  std::span<const RowDigest> rows_of(size_t shard) const {
    const size_t start = shard == 0 ? 0 : ends_[shard - 1];
    return std::span(dealt_).subspan(start, ends_[shard] - start);
  }

 private:
  size_t shard_of(const RowDigest& row) const {
    return below(random_at(row.hash, level_), ends_.size());
  }

  uint64_t level_;
  std::vector<size_t> ends_;
  std::vector<RowDigest> dealt_;
};

class Oracle {
 public:
  Oracle(const DigestSources& tables, joins::Kind kind, io::Runtime& runtime,
         io::MemoryBudget& memory)
      : kind_(kind),
        held_(held_table(tables)),
        runtime_(runtime),
        memory_(memory),
        plan_(memory.available_bytes(), runtime.team().size(), tables.size()),
        space_(runtime.config().spill_folders, io::Role::kSpill) {}

  // The keys in the range, of which there are about `keys`. `level` counts the partitionings above.
  Answer solve(const DigestSources& tables, HashRange range, uint64_t keys, uint64_t level) {
    Answer total;
    if (const size_t count = plan_.partitions_for(keys); count > 1) {
      for (DigestSources& part : partition(tables, range, count, level)) {
        add(total, solve(part, {}, keys / count, level + 1));
        part.clear();
      }
      return total;
    }
    const uint64_t passes = plan_.passes_for(keys);
    for (uint64_t pass = 0; pass < passes; ++pass) {
      const HashRange part = part_of(range, pass, passes);
      const std::optional<Answer> answer = solve_in_memory(tables, part, keys / passes, level);
      // The estimate was too low.
      add(total,
          answer ? *answer : solve(tables, part, 2 * keys / passes + kLeastShardSlots, level));
    }
    return total;
  }

 private:
  using Receiver = std::function<void(size_t shard, std::span<const RowDigest>, io::Queue&)>;

  // Scans on all threads. `receive` is called for one shard by one thread at a time.
  void distribute(const DigestSource& table, HashRange range, size_t shards, uint64_t level,
                  const Receiver& receive) {
    std::vector<std::mutex> locks(shards);
    runtime_.team().run([&](size_t thread) {
      if (thread >= plan_.threads) return;
      io::Queue& queue = runtime_.queue(thread);
      Dealer dealer(shards, level);
      const auto pass_on = [&](std::span<const RowDigest> rows) {
        io::check_stop();
        runtime_.team().check_failed();
        if (shards > 1) dealer.deal(rows);
        // Each thread starts at another shard, so that they do not follow each other.
        for (size_t turn = 0; turn < shards; ++turn) {
          const size_t shard = (turn + thread * shards / plan_.threads) % shards;
          const std::lock_guard lock(locks[shard]);
          receive(shard, shards > 1 ? dealer.rows_of(shard) : rows, queue);
        }
      };
      table.scan({thread, plan_.threads, queue, memory_, plan_.block_bytes}, range, pass_on);
    });
  }

  // Absent if the keys do not fit.
  std::optional<Answer> solve_in_memory(const DigestSources& tables, HashRange range, uint64_t keys,
                                        uint64_t level) {
    const size_t wanted_shards = plan_.threads == 1 ? 1 : kShardsForEachThread * plan_.threads;
    const size_t slots = std::min(plan_.slots, 2 * keys + wanted_shards * kLeastShardSlots);
    const size_t count = std::clamp<size_t>(slots / kLeastShardSlots, 1, wanted_shards);
    const size_t shard_bytes = slots / count * KeyTable::slot_bytes(tables.size());
    const io::Buffer memory = memory_.allocate(count * shard_bytes);
    std::vector<std::optional<KeyTable>> shards(count);
    for_each_shard(count, [&](size_t shard) {
      shards[shard].emplace(memory.bytes().subspan(shard * shard_bytes, shard_bytes), kind_,
                            tables.size(), held_);
    });

    for (size_t turn = 0; turn < tables.size(); ++turn) {
      const size_t table = (held_ + turn) % tables.size();
      distribute(*tables[table], range, count, level,
                 [&](size_t shard, std::span<const RowDigest> rows, io::Queue& /*queue*/) {
                   shards[shard]->add(table, rows);
                 });
      const auto overflowed = [](const auto& shard) { return shard->overflowed(); };
      if (std::ranges::any_of(shards, overflowed)) return std::nullopt;
    }

    std::vector<Answer> answers(count);
    for_each_shard(count, [&](size_t shard) { answers[shard] = shards[shard]->answer(); });
    Answer total;
    for (const Answer& answer : answers) {
      add(total, answer);
    }
    return total;
  }

  // For each partition, its part of each table.
  std::vector<DigestSources> partition(const DigestSources& tables, HashRange range, size_t count,
                                       uint64_t level) {
    const io::Buffer blocks = memory_.allocate(count * plan_.block_bytes);
    std::vector<DigestSources> partitions(count);
    for (const auto& table : tables) {
      std::vector<std::unique_ptr<DigestFile>> files(count);
      for (size_t part = 0; part < count; ++part) {
        files[part] = std::make_unique<DigestFile>(
            space_, blocks.bytes().subspan(part * plan_.block_bytes, plan_.block_bytes),
            table->estimated_rows() / count);
      }
      distribute(*table, range, count, level,
                 [&](size_t part, std::span<const RowDigest> rows, io::Queue& queue) {
                   files[part]->add(queue, rows);
                 });
      for (size_t part = 0; part < count; ++part) {
        files[part]->finish(runtime_.queue());
        partitions[part].push_back(std::move(files[part]));
      }
    }
    return partitions;
  }

  void for_each_shard(size_t count, const std::function<void(size_t)>& work) {
    runtime_.team().run([&](size_t thread) {
      for (size_t shard = thread; shard < count; shard += runtime_.team().size()) {
        work(shard);
      }
    });
  }

  joins::Kind kind_;
  size_t held_;
  io::Runtime& runtime_;
  io::MemoryBudget& memory_;
  OraclePlan plan_;
  io::Space space_;
};

}  // namespace

Answer work_out_answer(const DigestSources& tables, joins::Kind kind, io::Runtime& runtime) {
  // What is available includes any headroom, which is not ours.
  const size_t free_bytes =
      std::min(runtime.memory().available_bytes(), runtime.config().memory_bytes);
  if (free_bytes >= kLeastOracleBytes) {
    io::MemoryBudget memory(runtime.memory(), free_bytes);
    return work_out_answer(tables, kind, runtime, memory);
  }
  const io::Mapping beyond_budget(kLeastOracleBytes);
  io::MemoryBudget memory(beyond_budget.bytes());
  return work_out_answer(tables, kind, runtime, memory);
}

Answer work_out_answer(const DigestSources& tables, joins::Kind kind, io::Runtime& runtime,
                       io::MemoryBudget& memory) {
  return Oracle(tables, kind, runtime, memory).solve(tables, {}, held_keys(tables, kind), 0);
}

OracleWork plan_oracle(const DigestSources& tables, joins::Kind kind, joins::Resources resources) {
  const OraclePlan plan(std::max(resources.memory_bytes, kLeastOracleBytes), resources.threads,
                        tables.size());
  OracleWork work;
  uint64_t keys = held_keys(tables, kind);
  for (; plan.partitions_for(keys) > 1; keys /= plan.partitions_for(keys)) {
    ++work.levels;
  }
  if (work.levels == 0) return {.passes = plan.passes_for(keys)};
  for (const auto& table : tables) {
    work.spill_bytes += DigestFile::bytes_for(table->estimated_rows());
  }
  return work;
}

}  // namespace joinbench::workloads
