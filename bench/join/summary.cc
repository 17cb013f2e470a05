#include "bench/join/summary.h"

#include <fmt/format.h>

#include "bench/output/format.h"
#include "workloads/csv/columns.h"

namespace joinbench::bench {
namespace {

std::string describe_file(const JoinSummary::File& file) {
  std::string text = fmt::format("{}: {}", printable(file.name), plural(file.counts.read, "row"));
  if (file.counts.kept != file.counts.read) {
    text += fmt::format(", {} kept by --where", format_count(file.counts.kept));
  }
  return text + fmt::format(", {}, stored in {}", plural(file.counts.null_keys, "NULL key"),
                            io::format_size(file.stored_bytes));
}

std::string describe_non_numbers(std::string_view file, const workloads::NonNumbers& found) {
  const bool may_be_fraction =
      found.first.find(',') != std::string::npos && found.first.find('.') == std::string::npos;
  return fmt::format(
      "{}: --where dropped {} whose {} is not a number, such as {} on line {}{}", file,
      plural(found.count, "row"), found.column_name, found.first, found.first_line,
      may_be_fraction ? "; if the comma begins a fraction, use --decimal-comma" : "");
}

std::string describe_requests(const io::Traffic& traffic) {
  if (traffic.requests() == 0) return "none";
  const io::PatternCounts& counts = traffic.all_placed() ? traffic.by_address : traffic.by_file;
  return fmt::format(
      "{} sequential, {} skip, {} random ({})", format_count(counts.sequential),
      format_count(counts.skip), format_count(counts.random),
      traffic.all_placed() ? "by disk address" : "within each file; no disk addresses here");
}

// Empty if nothing was spilled, or nothing could be compressed.
std::string describe_compression(const std::map<std::string, double>& counters) {
  const auto before = counters.find("spill_before_compression_bytes");
  if (before == counters.end() || before->second == 0) return "";
  const double after_bytes = counters.at("spill_after_compression_bytes");
  const auto percent = [&](const char* name) { return 100 * counters.at(name) / after_bytes; };
  return fmt::format("{} to {} ({:.0f}% LZ4 and {:.0f}% Zstandard), in {} of processor time",
                     io::format_size(static_cast<uint64_t>(before->second)),
                     io::format_size(static_cast<uint64_t>(after_bytes)),
                     percent("spill_lz4_bytes"), percent("spill_zstd_bytes"),
                     format_seconds(counters.at("compression_cpu_seconds") +
                                    counters.at("decompression_cpu_seconds")));
}

}  // namespace

std::vector<std::string> doubts_about(const std::array<JoinSummary::File, 2>& files) {
  constexpr std::array<std::string_view, workloads::kNumberForms> kForms = {
      "ending in .0, and the other file none; with --key-type integer, 7.0 matches 7",
      "with an exponent, and the other file none; with --key-type integer, 1e+05 matches 100000",
      "with a leading zero, and the other file none; with --key-type integer, 007 matches 7"};
  std::vector<std::string> doubts;
  for (const size_t side : {0, 1}) {
    const workloads::RowCounts& counts = files[side].counts;
    const workloads::RowCounts& other = files[1 - side].counts;
    const auto add = [&](uint64_t count, std::string_view noun, std::string_view rest) {
      if (count == 0) return;
      doubts.push_back(fmt::format("{} has {} {}", files[side].name, plural(count, noun), rest));
    };
    add(counts.padded_keys, "key",
        "with a space at one end, perhaps a no-break or invisible one, which counts; --trim-keys "
        "ignores it");
    add(counts.empty_rows, "row", "of empty fields only, read as data; --where can drop such rows");
    for (const auto& [column, found] : counts.non_numbers) {
      doubts.push_back(describe_non_numbers(files[side].name, found));
    }
    for (size_t form = 0; form < kForms.size(); ++form) {
      if (other.number_keys[form] == 0) add(counts.number_keys[form], "key", kForms[form]);
    }
    for (const auto& [spelling, count] : counts.null_like_keys) {
      const std::string word = workloads::unquoted(spelling);
      if (!other.null_like_keys.contains(word) && !other.null_like_keys.contains('"' + word + '"'))
        continue;
      add(count, "key",
          fmt::format("spelled {0}, which the other file's match as text; if that means NULL, use "
                      "--null '{0}'",
                      spelling));
    }
  }
  return doubts;
}

std::string format_join_summary(const JoinSummary& summary) {
  const io::Traffic& traffic = summary.traffic;
  std::string text;
  const auto add = [&](std::string_view label, const std::string& value) {
    text += fmt::format("{:<10}{}\n", label, value);
  };
  add("Result", fmt::format("{} ({}, by {} on {})", plural(summary.rows, "row"), summary.kind,
                            summary.algorithm, plural(summary.threads, "thread")));
  add("Left", describe_file(summary.files[0]));
  add("Right", describe_file(summary.files[1]));
  const std::string indexing =
      summary.index_seconds ? format_seconds(*summary.index_seconds) + " to index, " : "";
  add("Time",
      fmt::format("{} to import, {}{} to join and write, of which {} waiting for the disk",
                  format_seconds(summary.import_seconds), indexing,
                  format_seconds(summary.join_seconds),
                  format_seconds(traffic.wait_seconds / static_cast<double>(summary.threads))));
  add("Join I/O",
      fmt::format("{} read, {} spilled, in {} through {}", io::format_size(traffic.read_bytes),
                  io::format_size(traffic.spill_write_bytes), printable(summary.folders),
                  summary.engine));
  if (const std::string compression = describe_compression(summary.counters); !compression.empty())
    add("Shrank", compression);
  add("Requests", describe_requests(traffic));
  add("Memory", fmt::format("{} at the peak, of {}", io::format_size(summary.peak_memory_bytes),
                            io::format_size(summary.memory_bytes)));
  if (summary.verify_seconds) {
    add("Verified", fmt::format("the row count and the checksum, in another {}",
                                format_seconds(*summary.verify_seconds)));
  }
  return text;
}

}  // namespace joinbench::bench
