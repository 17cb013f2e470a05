// Builds variable rows. A fixed row needs no help: it is a native uint64_t and then its payload.
#pragma once

#include <string_view>
#include <vector>

#include "joins/rows/row.h"

namespace joinbench::joins {

// Call clear, then add the key's columns in order, then finish. Keys of the same column types
// compare column by column, and are equal only if every column is.
class RowBuilder {
 public:
  void clear() {
    bytes_ = kVariableHeaderBytes;
    open_text_ = 0;
    null_ = false;
  }
  void add_integer(uint64_t value);
  void add_text(std::string_view text);
  // One NULL column makes the key NULL.
  void add_null() { null_ = true; }

  // The row is valid until the next call of any method.
  Row finish(Bytes payload);

 private:
  void append(const void* data, size_t bytes);
  void close_text();

  std::vector<std::byte> row_ = std::vector<std::byte>(kVariableHeaderBytes);  // only grows
  size_t bytes_ = kVariableHeaderBytes;
  size_t open_text_ = 0;  // where the last column begins, if it is text
  bool null_ = false;
};

// Throws UsageError above kMaxRowBytes.
void require_row_size(size_t bytes);

// Eight bytes of a key from `offset` on, as a number that orders like them.
uint64_t word_at(Bytes key, size_t offset);

// Writes a row of `layout`'s format that has `row`'s key and the given payload, in up to two parts.
// Returns its size.
size_t write_with_payload(std::byte* to, Layout layout, Row row, Bytes payload, Bytes more = {});
// The same, with an integer for its key.
size_t write_with_word(std::byte* to, Layout layout, uint64_t word, Bytes payload, Bytes more = {});

}  // namespace joinbench::joins
