#include "workloads/csv/export.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>
#define ZLIB_CONST
#include <zlib.h>

#include "io/error.h"
#include "io/units.h"
#include "workloads/csv/sniff.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

// They lie outside the budget, so all threads share a fixed amount.
constexpr size_t kAllBuffersBytes = 4 * io::kMiB;
constexpr size_t kLargestBufferBytes = 512 * io::kKiB;

constexpr auto kOtherFormats = std::to_array<const char*>(
    {".parquet", ".pq",  ".arrow", ".feather", ".avro", ".orc",    ".json",   ".jsonl",
     ".ndjson",  ".xls", ".xlsx",  ".ods",     ".db",   ".sqlite", ".duckdb", ".zip",
     ".7z",      ".tar", ".tgz",   ".bz2",     ".xz",   ".zst",    ".lz4"});

// Members that follow each other are one gzip file.
void write_gzip_member(std::string_view text, const CsvSink::Write& write) {
  constexpr int kGzipOnly = 16;
  constexpr int kMemoryLevel = 8;  // zlib's default
  z_stream stream = {.next_in = reinterpret_cast<const Bytef*>(text.data()),
                     .avail_in = static_cast<uInt>(text.size())};
  if (deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, kGzipOnly + MAX_WBITS, kMemoryLevel,
                   Z_DEFAULT_STRATEGY) != Z_OK) {
    throw std::bad_alloc();
  }
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, deflateEnd);
  std::vector<char> packed(64 * io::kKiB);
  for (int status = Z_OK; status == Z_OK;) {
    stream.next_out = reinterpret_cast<Bytef*>(packed.data());
    stream.avail_out = packed.size();
    status = deflate(&stream, Z_FINISH);
    write({packed.data(), packed.size() - stream.avail_out});
  }
}

}  // namespace

ExportFormat export_format(std::string_view file_name) {
  for (const char* extension : kOtherFormats) {
    if (!has_extension(file_name, extension)) continue;
    throw io::UsageError(fmt::format(
        "cannot write a {} file; end the name in .csv or .tsv, with or without .gz", extension));
  }
  return {delimiter_by_extension(file_name).value_or(','), lowercase(file_name).ends_with(".gz")};
}

CsvSink::CsvSink(Write write, ExportFormat format, const std::array<RowRecipe, 2>& recipes,
                 const std::array<std::vector<std::string>, 2>& columns, size_t threads)
    : write_(std::move(write)),
      text_in_key_(recipes[0].key.empty()),
      has_stand_ins_(!recipes[1].stand_in.empty()),
      one_column_(columns[0].size() + columns[1].size() == 1),
      lanes_(threads) {
  if (format.gzip) {
    write_ = [plain = write_](std::string_view text) { write_gzip_member(text, plain); };
  }
  if (!columns[0].empty() && !columns[1].empty()) between_ = format.delimiter;
  for (const size_t side : {0, 1}) {
    absent_[side].assign(io::minus_or_zero(columns[side].size(), 1), format.delimiter);
    for (const std::string& name : columns[side]) {
      append_field(header_, name, format.delimiter,
                   name_needs_quotes(name) || (one_column_ && name.empty()));
      header_ += format.delimiter;
    }
  }
  header_.back() = '\n';
  for (Lane& lane : lanes_) {
    lane.buffer.resize(std::min(kLargestBufferBytes, kAllBuffersBytes / threads));
  }
}

void CsvSink::consume(size_t thread, std::span<const joins::Pair> pairs) {
  Lane& lane = lanes_[thread];
  for (const joins::Pair& pair : pairs) {
    add(lane, line_of(lane, pair));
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

CsvSink::Line CsvSink::line_of(Lane& lane, const joins::Pair& pair) const {
  std::string_view left = text_of(pair.left, 0);
  std::string_view right = text_of(pair.right, 1);
  if (has_stand_ins_ && pair.right != nullptr) {
    const size_t end = right.find(kStandInEnd);
    if (pair.left == nullptr) left = right.substr(0, end);
    right.remove_prefix(end + 1);
  }
  // A file of one column shows no delimiter of its own, so a reader would take any other for it.
  std::string_view& lone = left.empty() ? right : left;
  if (one_column_ && !lone.starts_with('"') &&
      lone.find_first_of(kUsualDelimiters) != std::string_view::npos) {
    lone = lane.quoted = fmt::format("\"{}\"", lone);
  }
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
  if (!line[1].empty()) *to++ = line[1].front();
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
  if (!header_.empty()) write_(std::exchange(header_, ""));
  for (const std::string_view piece : pieces) {
    if (!piece.empty()) write_(piece);
  }
}

}  // namespace joinbench::workloads
