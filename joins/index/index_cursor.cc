#include "joins/index/index_cursor.h"

#include <utility>

#include "joins/rows/page.h"

namespace joinbench::joins {

io::BufferPool::Pin pin_page(io::BufferPool& pool, const Table& table, uint64_t page) {
  io::BufferPool::Pin pin = pool.pin(*table.file, page);
  if (!pin.fresh()) return pin;
  prefetch_page(pin.bytes().data());
  verify_page(pin.bytes(), page);
  return pin;
}

IndexCursor::IndexCursor(const Index& index, io::BufferPool& pool)
    : index_(index),
      pool_(pool),
      layout_(index.layout()),
      path_(index.height()),
      lowest_(path_.size()) {}

Row IndexCursor::entry(size_t level, size_t position) const {
  const Node& node = path_[level];
  if (!layout_.fixed()) return node.variable_entries[position];
  return node.page.bytes().data() + position * index_.level(level)->info.layout.fixed_bytes;
}

uint64_t IndexCursor::child_page(size_t level) const {
  const Row parent = entry(level, path_[level].position);
  return load<uint64_t>(parent + layout_.payload_offset(parent));
}

bool IndexCursor::covers(size_t level, Row key) const {
  const Node& node = path_[level];
  return (node.above == nullptr || layout_.compare(key, node.above) > 0) &&
         layout_.compare(key, entry(level, node.entries - 1)) <= 0;
}

void IndexCursor::open(size_t level, uint64_t page) {
  Node& node = path_[level];
  node.page = {};
  node.page = pin_page(pool_, *index_.level(level), page);
  node.entries = page_rows(node.page.bytes());
  node.position = 0;
  node.variable_entries.resize(layout_.fixed() ? 0 : node.entries);
  Row row = node.page.bytes().data();
  for (Row& variable_entry : node.variable_entries) {
    variable_entry = std::exchange(row, row + layout_.stride(row));
  }
  lowest_ = level;
  ++pages_visited_;
}

void IndexCursor::descend_from(size_t level) {
  const Node& parent = path_[level];
  open(level - 1, child_page(level));
  path_[level - 1].above = parent.position > 0 ? entry(level, parent.position - 1) : parent.above;
}

// The node covers the key. No branch depends on a comparison of fixed rows, which is a coin's toss.
size_t IndexCursor::first_not_below(size_t level, Row key) const {
  size_t low = 0;
  for (size_t count = path_[level].entries; count > 1; count -= count / 2) {
    const Row middle = entry(level, low + count / 2 - 1);
    const bool below =
        layout_.fixed() ? key_word(middle) < key_word(key) : layout_.compare(middle, key) < 0;
    low += count / 2 * static_cast<size_t>(below);
  }
  return low;
}

// False if every key is below this one.
bool IndexCursor::position_at(Row key, size_t level) {
  const size_t root = path_.size() - 1;
  if (index_.level(root)->info.pages == 0) return false;
  if (lowest_ > root) open(root, 0);
  size_t at = std::max(lowest_, level);
  while (at < root && !covers(at, key)) {
    ++at;
  }
  if (!covers(at, key)) return false;
  for (lowest_ = at;; descend_from(at--)) {
    path_[at].position = first_not_below(at, key);
    if (at == level) return true;
  }
}

Row IndexCursor::seek(Row key) {
  return position_at(key, 0) ? entry(0, path_[0].position) : nullptr;
}

Row IndexCursor::next() {
  size_t level = 0;
  while (path_[level].position + 1 == path_[level].entries) {
    if (++level == path_.size()) return nullptr;
  }
  ++path_[level].position;
  for (; level > 0; --level) {
    descend_from(level);
  }
  return entry(0, path_[0].position);
}

bool IndexCursor::prefetch(Row key, size_t level) {
  if (level + 1 >= path_.size() || !position_at(key, level + 1)) return false;
  const std::pair page(level, child_page(level + 1));
  if (std::exchange(prefetched_, page) == page) return false;
  pool_.prefetch(*index_.level(level)->file, page.second);
  return true;
}

}  // namespace joinbench::joins
