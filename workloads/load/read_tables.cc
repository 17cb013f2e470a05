#include "workloads/load/read_tables.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <vector>

#include <fmt/format.h>

#include "workloads/csv/table.h"
#include "workloads/generate/payload.h"
#include "workloads/generate/rows.h"
#include "workloads/load/point.h"
#include "workloads/load/values.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::workloads {
namespace {

constexpr uint32_t kColumnValues = 65536;
constexpr size_t kMaxTerms = 16;

joins::Predicate::Term term_for(uint32_t column, double share) {
  return {column, 0, static_cast<uint32_t>(std::lround(share * kColumnValues))};
}

double read_share(const Node& node) {
  const std::optional<double> share = parse_fraction(node.scalar());
  if (share && *share <= 1 && (*share == 0 || *share >= 1.0 / kColumnValues)) return *share;
  node.refuse(fmt::format("a filter is the share of rows that pass, 0 or from 0.00002 to 1, not {}",
                          quote(node.text)));
}

// `0.1`, `{and: [0.1, 0.5]}` or `{or: [0.1, 0.5]}`. Each share tests a column of its own.
joins::Predicate read_predicate(Point& point, const std::string& key) {
  const Node* node = point.find(key);
  if (node == nullptr) return {};
  if (!node->is_map()) {
    const double share = read_share(*node);
    point.label({key, fmt::format("{:.12g}", share), share});
    return share == 1 ? joins::Predicate{} : joins::Predicate{{term_for(0, share)}};
  }
  const std::string word = node->children.size() == 1 ? lowercase(node->children[0].key) : "";
  if ((word != "and" && word != "or") || node->children[0].children.size() > kMaxTerms) {
    node->refuse(
        fmt::format("a filter is a share, {{and: [0.1, 0.5]}} or {{or: [0.1, 0.5]}}, with "
                    "at most {} shares",
                    kMaxTerms));
  }
  joins::Predicate predicate = {.any = word == "or"};
  std::string text;
  for (const Node* item : node->children[0].items()) {
    const double share = read_share(*item);
    predicate.terms.push_back(term_for(predicate.terms.size(), share));
    text += fmt::format("{}{:.12g}", text.empty() ? "" : "-" + word + "-", share);
  }
  point.label({key, text});
  return predicate;
}

ScanSettings read_scan(Point& point, const Tables& tables, size_t position) {
  const std::string prefix = table_name(position) + ".";
  ScanSettings scan = {.declared_sorted = point.toggle(prefix + "declared_sorted").value_or(false)};
  const auto* table = std::get_if<GeneratedTable>(&tables.sources[position]);
  if (table == nullptr) {
    if (scan.declared_sorted && !std::get<CsvTable>(tables.sources[position]).content.sorted) {
      point.refuse(prefix + "declared_sorted",
                   "the file is not in key order; delete declared_sorted");
    }
    return scan;
  }
  if (scan.declared_sorted && table->keys != Keys::kSorted) {
    point.refuse(prefix + "declared_sorted", "declared_sorted needs 'keys: sorted'");
  }

  const uint32_t overhead_bytes = row_overhead_bytes(tables);
  scan.predicate = read_predicate(point, prefix + "filter");
  const size_t needed_bytes = overhead_bytes + scan.predicate.terms.size() * sizeof(uint16_t);
  if (table->min_row_bytes < needed_bytes) {
    point.refuse(prefix + "filter",
                 fmt::format("this filter needs a row_size of at least {}", needed_bytes));
  }
  const size_t columns =
      independent_bytes(table->min_row_bytes - overhead_bytes, table->compressibility) /
      sizeof(uint16_t);
  if (scan.predicate.terms.size() > columns) {
    point.refuse(prefix + "filter",
                 fmt::format("rows as compressible as these have independent columns for only {} "
                             "of the filter's shares; lower compressibility, or raise row_size",
                             columns));
  }
  const Bounds<uint64_t> payload_bytes = {0, table->max_row_bytes - overhead_bytes};
  scan.projected_bytes = point.bytes(prefix + "projection", payload_bytes);
  scan.included_bytes = point.bytes(prefix + "included", payload_bytes).value_or(0);
  scan.index_predicate_columns = point.toggle(prefix + "index_filter_columns").value_or(false);
  return scan;
}

// One for each table. Throws LineError.
std::vector<ScanSettings> read_scans(Point& point, const Tables& tables) {
  std::vector<ScanSettings> scans;
  scans.reserve(tables.sources.size());
  for (size_t position = 0; position < tables.sources.size(); ++position) {
    scans.push_back(read_scan(point, tables, position));
  }
  if (tables.whole_rows && scans[0].projected_bytes != scans[1].projected_bytes) {
    point.refuse(scans[0].projected_bytes ? "left.projection" : "right.projection",
                 "a set operation needs the same projection in both tables");
  }
  return scans;
}

constexpr uint64_t kMaxRows = uint64_t{1} << 37U;  // the oracle counts a key's rows in 38 bits
constexpr uint64_t kMaxKey = uint64_t{1} << 52U;
constexpr uint64_t kMaxTableBytes = uint64_t{1} << 50U;
constexpr Bounds<uint64_t> kRowBytes = {joins::kWordBytes, io::kMiB};

void refuse_any(Point& point, const std::string& prefix, std::span<const std::string> keys,
                std::string_view reason) {
  for (const std::string& key : keys) {
    if (point.find(prefix + key) != nullptr) {
      point.refuse(prefix + key, fmt::format("{}{} {}", prefix, key, reason));
    }
  }
}

// "64", or "32..200" for rows that vary.
void read_row_size(Point& point, const std::string& key, GeneratedTable& table) {
  const Node* node = point.find(key);
  if (node == nullptr) return;
  const std::string_view text = node->scalar();
  const size_t dots = text.find("..");
  if (dots == std::string_view::npos) {
    table.min_row_bytes = table.max_row_bytes = *point.bytes(key, kRowBytes);
    return;
  }
  const std::optional<uint64_t> low = parse_size(text.substr(0, dots));
  const std::optional<uint64_t> high = parse_size(text.substr(dots + 2));
  if (!low || !high || *low < kRowBytes.low || *low > *high || *high > kRowBytes.high) {
    point.refuse_value(key, "a range such as 32..200, within 8B to 1MiB");
  }
  table.min_row_bytes = *low;
  table.max_row_bytes = *high;
  point.label({key, fmt::format("{}..{}", *low, *high)});
}

// Where `keys` is swept, a setting may be meant for another of its values.
bool applies(Point& point, const std::string& prefix, const std::string& key, bool fitting,
             std::string_view needs) {
  if (!fitting && !point.is_swept(prefix + "keys")) refuse_any(point, prefix, {&key, 1}, needs);
  return fitting;
}

// All but the number of rows, which can depend on the other tables' format.
GeneratedTable read_generated(Point& point, size_t position) {
  static const std::vector<std::string> kKeys = {"unique", "sorted", "reversed", "uniform", "zipf"};
  const std::string prefix = table_name(position) + ".";
  refuse_any(point, prefix, file_keys(), "is for a CSV table; add 'file:', or delete it");
  GeneratedTable table;
  read_row_size(point, prefix + "row_size", table);
  table.keys = position == 0 ? Keys::kUnique : Keys::kUniform;
  if (const auto keys = point.choice(prefix + "keys", kKeys)) table.keys = static_cast<Keys>(*keys);
  table.domain = point.scaled_count(prefix + "domain", {1, kMaxKey});
  if (applies(point, prefix, "duplicates", !drawn_at_random(table.keys),
              "needs 'keys:' unique, sorted or reversed")) {
    table.duplicates = point.count(prefix + "duplicates", {1, kMaxRows}).value_or(1);
  }
  if (applies(point, prefix, "zipf", table.keys == Keys::kZipf, "needs 'keys: zipf'")) {
    table.zipf_exponent = point.fraction(prefix + "zipf", {0, 10}).value_or(1);
  }
  table.match_rate = point.fraction(prefix + "match_rate", {0, 1}).value_or(1);
  table.null_share = point.fraction(prefix + "null_share", {0, 1}).value_or(0);
  table.hot_share = point.fraction(prefix + "hot_share", {0, 1}).value_or(0);
  table.compressibility = point.fraction(prefix + "compressibility", {1, 32}).value_or(1);
  if (table.null_share + table.hot_share > 1) {
    point.refuse(prefix + "hot_share", "null_share and hot_share add up to more than 1; lower one");
  }
  return table;
}

uint64_t rows_in_pages(Tables tables, size_t position, uint64_t pages) {
  auto& table = std::get<GeneratedTable>(tables.sources[position]);
  uint64_t fitting = 0;
  for (uint64_t step = kMaxRows; step > 0; step /= 2) {
    table.rows = fitting + step;
    if (estimate_generated(tables, position).pages <= pages) fitting = table.rows;
  }
  return fitting;
}

uint64_t read_rows(Point& point, const Tables& tables, size_t position) {
  const std::string name = table_name(position);
  const uint64_t page_bytes = estimate_generated(tables, position).layout.page_bytes;
  const auto rows = point.scaled_count(name + ".rows", {0, kMaxRows});
  const auto pages = point.scaled_count(name + ".pages", {0, kMaxTableBytes / page_bytes});
  const auto bytes = point.scaled_bytes(name + ".size", {page_bytes, kMaxTableBytes}, page_bytes);
  const std::string blamed = name + (pages ? ".pages" : ".size");
  if (!rows && !pages && !bytes) {
    point.refuse(blamed,
                 fmt::format("the table '{}' needs one of rows, pages, size and file, as in "
                             "'left: {{rows: 1000000}}'",
                             name));
  }
  if (rows ? pages || bytes : pages && bytes) {
    point.refuse(blamed, "rows, pages and size say the same thing; keep one");
  }
  if (rows) return *rows;
  const uint64_t fitting = rows_in_pages(tables, position, pages ? *pages : *bytes / page_bytes);
  if (fitting > kMaxRows)
    point.refuse(blamed, fmt::format("a table has at most {} rows", kMaxRows));
  return fitting;
}

void check_compressibility(const Point& point, const std::string& prefix,
                           const GeneratedTable& table, uint32_t overhead_bytes) {
  constexpr double kNearEnough = 0.92;
  const size_t payload_bytes = (table.min_row_bytes + table.max_row_bytes) / 2 - overhead_bytes;
  const double most = most_compressibility(payload_bytes);
  if (most >= kNearEnough * table.compressibility) return;
  point.refuse(prefix + "compressibility",
               fmt::format("payloads of {} bytes shrink by at most {:.1f}; lower "
                           "{}compressibility, or raise row_size",
                           payload_bytes, most, prefix));
}

void check_generated(const Point& point, const Tables& tables, size_t position) {
  const std::string prefix = table_name(position) + ".";
  const auto& table = std::get<GeneratedTable>(tables.sources[position]);
  const uint64_t keys = take_census(tables, position).pool;
  if (table.domain && *table.domain < keys) {
    point.refuse(prefix + "domain",
                 fmt::format("{} different keys do not fit a domain of {}; raise it, or draw them "
                             "with 'keys: uniform'",
                             keys, *table.domain));
  }
  if (const uint32_t overhead = row_overhead_bytes(tables); table.min_row_bytes < overhead) {
    point.refuse(prefix + "row_size",
                 fmt::format("{}row_size must be at least {}: with NULLs, text keys or varying "
                             "sizes, that is a row's header and key",
                             prefix, overhead));
  }
  check_compressibility(point, prefix, table, row_overhead_bytes(tables));
  if (!tables.whole_rows) return;
  if (table.null_share > 0) {
    point.refuse(prefix + "null_share", "a set operation has no NULL keys; delete null_share");
  }
  const auto& left = std::get<GeneratedTable>(tables.sources.front());
  if (table.min_row_bytes != left.min_row_bytes || table.max_row_bytes != left.max_row_bytes) {
    point.refuse(prefix + "row_size", "a set operation needs the same row_size in both tables");
  }
  if (table.compressibility != left.compressibility) {
    point.refuse(prefix + "compressibility",
                 "a set operation needs the same compressibility in both tables");
  }
}

void read_generated_tables(Point& point, size_t count, Tables& tables) {
  static const std::vector<std::string> kTypes = {"integer", "text", "multi-column"};
  tables.key_type = static_cast<KeyType>(point.choice("key_type", kTypes).value_or(0));
  tables.key_stride = point.count("key_stride", {1, kMaxKey}).value_or(1);
  for (size_t position = 0; position < count; ++position) {
    tables.sources.emplace_back(read_generated(point, position));
  }
  for (size_t position = 0; position < count; ++position) {
    const uint64_t rows = read_rows(point, tables, position);
    std::get<GeneratedTable>(tables.sources[position]).rows = rows;
  }
  for (size_t position = 0; position < count; ++position) {
    check_generated(point, tables, position);
  }
  if (const uint64_t most = UINT64_MAX / key_limit(tables); tables.key_stride > most) {
    point.refuse_value("key_stride", fmt::format("at most {} for keys to fit 64 bits", most));
  }
}

std::vector<std::string> read_key_columns(const Point& point, const std::string& prefix,
                                          bool whole_rows) {
  const Node* on = point.find(prefix + "on");
  if (whole_rows) {
    if (on == nullptr || point.is_swept("kind")) return {};
    on->refuse("a set operation compares whole rows; delete 'on'");
  }
  if (on == nullptr) point.refuse(prefix + "file", "name the file's key columns, as in 'on: id'");
  if (!on->is_list()) return split(on->scalar(), ',');
  return mapped(on->items(), &Node::scalar);
}

CsvTable read_file(Point& point, CsvFiles& files, const Tables& tables, const std::string& prefix) {
  refuse_any(point, prefix, generator_keys(),
             "is for a generated table, not for a file; delete it");
  CsvTable table;
  table.format.delimiter = point.read(prefix + "delimiter", parse_delimiter);
  table.format.encoding = point.read(prefix + "encoding", parse_encoding).value_or("utf-8");
  table.format.header = point.toggle(prefix + "header");
  table.format.skip_lines = point.count(prefix + "skip", {0, kMaxRows});
  table.format.quotes = point.toggle(prefix + "quotes").value_or(true);
  table.format.pad_rows = point.toggle(prefix + "pad_rows").value_or(false);
  table.format.backslash_escapes = point.toggle(prefix + "backslash_escapes").value_or(false);
  table.format.row_names = point.toggle(prefix + "row_names").value_or(false);
  if (const Node* nulls = point.find(prefix + "nulls")) {
    table.format.nulls = mapped(nulls->items(), &Node::scalar);
  }
  table.key_columns = read_key_columns(point, prefix, tables.whole_rows);
  table = *point.read(prefix + "file", [&](const std::string& path) {
    table.path = path;
    return files.survey(table, tables.key_type);
  });
  // Results hold no paths.
  point.label({prefix + "file", table.path.filename().string()});
  return table;
}

void read_file_tables(Point& point, CsvFiles& files, size_t count, Tables& tables) {
  static const std::vector<std::string> kTypes = {"integer", "text"};
  tables.key_type = static_cast<KeyType>(point.choice("key_type", kTypes).value_or(1));
  refuse_any(point, "", {{"key_stride"}}, "is for generated tables; delete it");
  if (point.scale() != 1) point.refuse("left.file", "a file cannot be scaled; leave out --scale");
  for (size_t position = 0; position < count; ++position) {
    const std::string prefix = table_name(position) + ".";
    const CsvTable table = read_file(point, files, tables, prefix);
    tables.sources.emplace_back(table);
    if (table.key_columns.size() != std::get<CsvTable>(tables.sources.front()).key_columns.size()) {
      point.refuse(prefix + "on", "every table needs the same number of columns in 'on'");
    }
    const CsvContent& left = std::get<CsvTable>(tables.sources.front()).content;
    for (size_t part = 0; part < left.key.size() && tables.key_type == KeyType::kText; ++part) {
      if ((left.columns[left.key[part]].type == ValueType::kInteger) ==
          (table.content.columns[table.content.key[part]].type == ValueType::kInteger))
        continue;
      files.add_note(
          fmt::format("only one file has plain integers in its key {}, so keys are compared as "
                      "text; with 'key_type: integer', 7 matches 7.0 and 007",
                      quote(table.key_columns[part])));
    }
  }
}

}  // namespace

CsvTable CsvFiles::survey(const CsvTable& table, KeyType key_type) {
  if (access_ == FileAccess::kRefused) throw io::UsageError("this workload may not read files");
  for (const Surveyed& known : surveyed_) {
    if (known.as_written == table && known.key_type == key_type) return known.table;
  }
  CsvTable resolved = table;
  resolved.path = folder_ / table.path;
  for (const std::string& note : survey_table(resolved, key_type)) {
    add_note(note);
  }
  surveyed_.push_back({table, key_type, resolved});
  return resolved;
}

void CsvFiles::add_note(const std::string& note) {
  if (std::ranges::count(notes_, note) == 0) notes_.push_back(note);
}

void read_tables(Point& point, CsvFiles& files, Case& a_case) {
  Tables& tables = a_case.tables;
  tables.seed = point.count("seed", {0, kMaxKey}).value_or(tables.seed);
  tables.page_bytes =
      point.bytes("page_size", {io::kAlignment, io::kMiB}).value_or(tables.page_bytes);
  if (!std::has_single_bit(tables.page_bytes)) point.refuse_value("page_size", "a power of two");
  tables.whole_rows = joins::is_set_operation(a_case.kind);

  const size_t count = 2 + a_case.chain.size();
  const bool from_files = point.find("left.file") != nullptr;
  for (size_t position = 1; position < count; ++position) {
    const std::string key = table_name(position) + ".file";
    if (from_files == (point.find(key) != nullptr)) continue;
    point.refuse(from_files ? "left.file" : key, "give every table a 'file:', or none");
  }
  if (from_files) {
    read_file_tables(point, files, count, tables);
  } else {
    read_generated_tables(point, count, tables);
  }
  a_case.scans = read_scans(point, tables);
}

}  // namespace joinbench::workloads
