// Writes a join's result as CSV. The rows already hold their text, so each thread only copies it
// into a buffer of its own, and whole lines go out when that is full.
#pragma once

#include <array>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "bench/join/recipes.h"
#include "bench/output/output_file.h"
#include "joins/sink.h"

namespace joinbench::bench {

class CsvSink : public joins::Sink {
 public:
  CsvSink(OutputFile& output, const Recipes& recipes, size_t threads);

  void consume(size_t thread, std::span<const joins::Pair> pairs) override;
  // Writes what is left, and returns the number of rows.
  uint64_t finish();

 private:
  struct alignas(64) Lane {
    std::string_view take() { return {buffer.data(), std::exchange(used_bytes, 0)}; }

    std::vector<char> buffer;
    size_t used_bytes = 0;
    uint64_t rows = 0;
  };
  using Line = std::array<std::string_view, 4>;

  std::string_view text_of(joins::Row row, size_t side) const;
  Line line_of(const joins::Pair& pair) const;
  void add(Lane& lane, const Line& line);
  void write(const Line& pieces);  // under the lock
  void flush(Lane& lane);

  OutputFile& output_;
  std::mutex output_mutex_;
  std::string header_;                 // until it has been written
  bool text_in_key_;                   // as for set operations, and not in the payload
  bool has_stand_ins_;                 // the right rows
  std::array<std::string, 2> absent_;  // the text of a missing partner
  std::string_view between_;
  std::vector<Lane> lanes_;  // by thread
};

}  // namespace joinbench::bench
