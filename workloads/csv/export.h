// Writes a join's result as CSV. The rows already hold their text, so each thread only copies it
// into a buffer of its own, and whole lines go out when that is full.
#pragma once

#include <array>
#include <functional>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "joins/sink.h"
#include "workloads/csv/rows.h"

namespace joinbench::workloads {

struct ExportFormat {
  char delimiter = ',';
  bool gzip = false;
};

// What the name says. Throws UsageError if that is a format which cannot be written.
ExportFormat export_format(std::string_view file_name);

class CsvSink : public joins::Sink {
 public:
  using Write = std::function<void(std::string_view bytes)>;

  // `columns` are the result's from each file. The rows were read with the format's delimiter as
  // their `output_delimiter`.
  CsvSink(Write write, ExportFormat format, const std::array<RowRecipe, 2>& recipes,
          const std::array<std::vector<std::string>, 2>& columns, size_t threads);

  void consume(size_t thread, std::span<const joins::Pair> pairs) override;
  // Writes what is left, and returns the number of rows.
  uint64_t finish();

 private:
  struct alignas(64) Lane {
    std::string_view take() { return {buffer.data(), std::exchange(used_bytes, 0)}; }

    std::vector<char> buffer;
    size_t used_bytes = 0;
    uint64_t rows = 0;
    std::string quoted;
  };
  using Line = std::array<std::string_view, 4>;

  std::string_view text_of(joins::Row row, size_t side) const;
  Line line_of(Lane& lane, const joins::Pair& pair) const;
  void add(Lane& lane, const Line& line);
  void write(const Line& pieces);  // under the lock
  void flush(Lane& lane);

  Write write_;
  std::mutex output_mutex_;
  std::string header_;  // until it has been written
  bool text_in_key_;    // as for set operations, and not in the payload
  bool has_stand_ins_;  // the right rows
  bool one_column_;
  std::array<std::string, 2> absent_;  // the text of a missing partner
  std::string between_;
  std::vector<Lane> lanes_;  // by thread
};

}  // namespace joinbench::workloads
