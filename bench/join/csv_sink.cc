#include "bench/join/csv_sink.h"

#include <algorithm>
#include <utility>

#include "io/units.h"
#include "workloads/csv/record.h"

namespace joinbench::bench {
namespace {

// They lie outside the budget, so all threads share a fixed amount.
constexpr size_t kAllBuffersBytes = 4 * io::kMiB;
constexpr size_t kLargestBufferBytes = 512 * io::kKiB;

// A line with nothing on it would be read as no row at all.
constexpr std::string_view kLoneEmptyField = "\"\"";

}  // namespace

CsvSink::CsvSink(OutputFile& output, const Recipes& recipes, size_t threads)
    : output_(output),
      text_in_key_(recipes.rows[0].key.empty()),
      has_stand_ins_(!recipes.rows[1].stand_in.empty()),
      lanes_(threads) {
  const std::array<std::vector<std::string>, 2>& columns = recipes.output_columns;
  if (!columns[0].empty() && !columns[1].empty()) between_ = ",";
  for (const size_t side : {0, 1}) {
    absent_[side].assign(io::minus_or_zero(columns[side].size(), 1), ',');
    for (const std::string& name : columns[side]) {
      workloads::append_field(header_, name);
      header_ += ',';
    }
  }
  header_.back() = '\n';
  if (header_.size() == 1) header_.insert(0, kLoneEmptyField);
  for (Lane& lane : lanes_) {
    lane.buffer.resize(std::min(kLargestBufferBytes, kAllBuffersBytes / threads));
  }
}

void CsvSink::consume(size_t thread, std::span<const joins::Pair> pairs) {
  Lane& lane = lanes_[thread];
  for (const joins::Pair& pair : pairs) {
    add(lane, line_of(pair));
  }
  lane.rows += pairs.size();
  // Writing takes about as long as joining, so a thread goes on joining while another writes.
  if (2 * lane.used_bytes < lane.buffer.size()) return;
  const std::unique_lock lock(output_mutex_, std::try_to_lock);
  if (lock) write({lane.take()});
}

uint64_t CsvSink::finish() {
  uint64_t rows = 0;
  for (Lane& lane : lanes_) {
    flush(lane);
    rows += lane.rows;
  }
  return rows;
}

std::string_view CsvSink::text_of(joins::Row row, size_t side) const {
  if (row == nullptr) return absent_[side];
  const joins::Layout variable;
  const joins::Bytes text = text_in_key_ ? variable.key(row) : variable.payload(row);
  return {reinterpret_cast<const char*>(text.data()), text.size()};
}

CsvSink::Line CsvSink::line_of(const joins::Pair& pair) const {
  std::string_view left = text_of(pair.left, 0);
  std::string_view right = text_of(pair.right, 1);
  if (has_stand_ins_ && pair.right != nullptr) {
    const size_t end = right.find(workloads::kStandInEnd);
    if (pair.left == nullptr) left = right.substr(0, end);
    right.remove_prefix(end + 1);
  }
  if (between_.empty() && left.empty() && right.empty()) left = kLoneEmptyField;
  return {left, between_, right, "\n"};
}

void CsvSink::add(Lane& lane, const Line& line) {
  const size_t bytes = line[0].size() + line[1].size() + line[2].size() + line[3].size();
  if (lane.used_bytes + bytes > lane.buffer.size()) flush(lane);
  if (bytes > lane.buffer.size()) {
    const std::lock_guard lock(output_mutex_);
    return write(line);
  }
  char* to = lane.buffer.data() + lane.used_bytes;
  to = std::copy(line[0].begin(), line[0].end(), to);
  if (!line[1].empty()) *to++ = ',';
  to = std::copy(line[2].begin(), line[2].end(), to);
  *to = '\n';
  lane.used_bytes += bytes;
}

void CsvSink::flush(Lane& lane) {
  const std::lock_guard lock(output_mutex_);
  write({lane.take()});
}

// The header waits for the first rows, so that a join that is refused prints nothing.
void CsvSink::write(const Line& pieces) {
  output_.write(std::exchange(header_, ""));
  for (const std::string_view piece : pieces) {
    output_.write(piece);
  }
}

}  // namespace joinbench::bench
