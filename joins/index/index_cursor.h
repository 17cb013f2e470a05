// A position in a B+-tree, read through a buffer pool: the skip-sequential index scan of Cheng et
// al. 1991, section 2.3. The path from the root stays pinned, and a seek climbs only as far as the
// new key needs, forward or backward.
#pragma once

#include <optional>
#include <vector>

#include "io/buffer_pool.h"
#include "joins/index/btree.h"

namespace joinbench::joins {

// Pins a table's page, and verifies it if it has just come from the device.
io::BufferPool::Pin pin_page(io::BufferPool& pool, const Table& table, uint64_t page);

class IndexCursor {
 public:
  // It pins one page for each level.
  IndexCursor(const Index& index, io::BufferPool& pool);

  // Forgets the path, so that the next seek goes from the root.
  void reset() { lowest_ = path_.size(); }

  // The first entry whose key is not below `key`'s, or null. Valid until the cursor moves.
  Row seek(Row key);
  // The entry after that, or null.
  Row next();

  // Calls visit(entry) for each entry with the key, until it returns false.
  template <typename Visit>
  void for_each_match(Row key, Visit visit) {
    for (Row entry = seek(key); entry != nullptr && layout_.same_key(entry, key); entry = next()) {
      if (!visit(entry)) return;
    }
  }

  // Section 2.4: finds the page of `level` where the key is, from its parent and without reading
  // it, and has the pool prefetch it. Returns whether that is another page than last time.
  bool prefetch(Row key, size_t level = 0);

  uint64_t pages_visited() const { return pages_visited_; }

 private:
  struct Node {
    io::BufferPool::Pin page;
    std::vector<Row> variable_entries;
    size_t entries = 0;
    size_t position = 0;
    Row above = nullptr;  // the node's keys are above this one; null for the leftmost
  };
  Row entry(size_t level, size_t position) const;
  uint64_t child_page(size_t level) const;
  bool covers(size_t level, Row key) const;
  void open(size_t level, uint64_t page);
  void descend_from(size_t level);
  size_t first_not_below(size_t level, Row key) const;
  bool position_at(Row key, size_t level);

  const Index& index_;
  io::BufferPool& pool_;
  Layout layout_;
  std::vector<Node> path_;  // by level
  size_t lowest_;           // the levels from here up are open
  std::optional<std::pair<size_t, uint64_t>> prefetched_;
  uint64_t pages_visited_ = 0;
};

}  // namespace joinbench::joins
