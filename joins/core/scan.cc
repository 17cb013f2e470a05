#include "joins/core/scan.h"

#include "joins/core/join.h"
#include "joins/core/screen.h"

namespace joinbench::joins {
namespace {

io::Range range_of(const Table& table, KeyRange keys) {
  const std::vector<uint64_t>& words = table.fences.words;
  if (keys.whole() || words.empty()) return {table.file.get(), 0, table.info.bytes()};
  if (table.fences.last_word < keys.low) return {table.file.get(), 0, 0};
  const auto first = std::lower_bound(words.begin() + 1, words.end(), keys.low) - 1;
  const auto end = std::upper_bound(first, words.end(), keys.high);
  const uint64_t stride_bytes = table.fences.stride_pages * table.info.layout.page_bytes;
  const uint64_t offset = (first - words.begin()) * stride_bytes;
  return {table.file.get(), offset,
          std::min((end - first) * stride_bytes, table.info.bytes() - offset)};
}

ScanOptions with_own_frame(ScanOptions options, Worker& worker) {
  if (options.frames == nullptr) options.frames = &worker.memory;
  return options;
}

io::Buffer frame_for(Worker& worker, const Relation& relation, io::MemoryBudget* frames) {
  if (!relation.compressed()) return {};
  io::MemoryBudget& memory = frames != nullptr ? *frames : worker.join.thread_frames();
  return memory.allocate(worker.buffering.frame_bytes());
}

}  // namespace

Layout stored_layout(const Relation& relation) {
  return relation.tables.empty() ? relation.info.layout : relation.tables.front()->info.layout;
}

std::vector<io::Range> ranges_of(const Relation& relation, KeyRange keys) {
  std::vector<io::Range> ranges;
  ranges.reserve(relation.tables.size());
  for (const auto& table : relation.tables) {
    ranges.push_back(range_of(*table, keys));
  }
  return ranges;
}

Scan::Scan(Worker& worker, const Relation& relation, io::Shape shape, ScanOptions options)
    : Scan(
          worker, relation, [this] { return reader_->next(); }, with_own_frame(options, worker)) {
  reader_.emplace(worker.queue, worker.memory, shape, ranges_of(relation, options.keys),
                  io::ReadOrder{options.backward, options.stripe.rank, options.stripe.size});
}

Scan::Scan(Worker& worker, const Relation& relation, BlockSource blocks, ScanOptions options)
    : worker_(worker),
      relation_(relation),
      options_(options),
      hash_(relation.info.layout, kThreadSeed),
      frame_(frame_for(worker, relation, options.frames)),
      rows_(stored_layout(relation), std::move(blocks),
            {options.backward, relation.screen != nullptr && relation.screen->rewrites(),
             worker.join.framing(frame_.bytes())}) {}

Batch Scan::next() {
  for (std::span<Row> rows = rows_.next_rows(); !rows.empty(); rows = rows_.next_rows()) {
    if (options_.partition.size > 1 || !options_.keys.whole()) {
      const auto end =
          std::remove_if(rows.begin(), rows.end(), [&](Row row) { return !wanted(row); });
      rows = rows.first(end - rows.begin());
    }
    if (options_.above) rows = after(rows, *options_.above);
    if (options_.up_to) rows = rows.first(rows.size() - after(rows, *options_.up_to).size());
    if (relation_.screen != nullptr) {
      Output* out = options_.settle ? &worker_.out : nullptr;
      rows = relation_.screen->apply(rows, rows_, worker_.thread, out);
    }
    if (!rows.empty()) return rows;
  }
  return {};
}

bool Scan::wanted(Row row) const {
  const auto& [rank, size, team] = options_.partition;
  return key_word(row) >= options_.keys.low && key_word(row) <= options_.keys.high &&
         (size == 1 || pick(hash_(row), size) == rank);
}

std::span<Row> Scan::after(std::span<Row> sorted, const RowKey& key) const {
  const Layout layout = stored_layout(relation_);
  const auto not_above = [&](Row row) { return !(key < RowKey::of(layout, row)); };
  return {std::partition_point(sorted.begin(), sorted.end(), not_above), sorted.end()};
}

double Scan::progress() const {
  const auto pages = static_cast<double>(rows_.pages_read() * options_.stripe.size);
  return std::min(1.0,
                  pages / static_cast<double>(std::max<uint64_t>(relation_.stored_pages(), 1)));
}

}  // namespace joinbench::joins
