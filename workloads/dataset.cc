#include "workloads/dataset.h"

#include <cmath>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/table.h"
#include "workloads/describe.h"
#include "workloads/generate/rows.h"
#include "workloads/oracle/oracle.h"
#include "workloads/sql/table.h"

namespace joinbench::workloads {
namespace {

joins::Table store_table(io::Runtime& runtime, io::Space& space, const Tables& tables,
                         size_t table) {
  const auto* file = std::get_if<CsvTable>(&tables.sources[table]);
  if (file == nullptr) return generate_table(runtime, space, tables, table);
  CsvTableScan scan(*file, tables.key_type);
  return import_table(runtime, space, scan.rows(), tables.page_bytes);
}

}  // namespace

std::vector<joins::Input*> Query::inputs() {
  std::vector<joins::Input*> all = {&spec.left, &spec.right};
  for (joins::ChainStep& step : steps) {
    all.push_back(&step.right);
  }
  return all;
}

std::vector<joins::Layout> Query::output_layouts() const {
  std::vector<joins::Layout> layouts = {spec.left.output_layout(), spec.right.output_layout()};
  for (const joins::ChainStep& step : steps) {
    layouts.push_back(step.right.output_layout());
  }
  return layouts;
}

joins::TableInfo estimate_table(const Tables& tables, size_t table) {
  const auto* file = std::get_if<CsvTable>(&tables.sources[table]);
  if (file == nullptr) return estimate_generated(tables, table);
  const CsvContent& content = file->content;
  joins::TableInfo info = joins::TableInfo::estimate(
      {0, tables.page_bytes}, content.rows, content.mean_row_bytes, content.longest_row_bytes);
  info.sorted = content.sorted;
  return info;
}

Query estimate_query(const Case& a_case) {
  Query query;
  query.spec.kind = a_case.kind;
  query.spec.options = a_case.options;
  for (const joins::Algorithm* algorithm : a_case.chain) {
    query.steps.push_back({algorithm, {}});
  }
  for (size_t table = 0; table < a_case.scans.size(); ++table) {
    const ScanSettings& scan = a_case.scans[table];
    joins::Input& input = *query.inputs()[table];
    input.info = estimate_table(a_case.tables, table);
    input.predicate = scan.predicate;
    input.projected_bytes = scan.projected_bytes;
    input.declared_sorted = scan.declared_sorted;
    input.included_bytes = scan.included_bytes;
    input.index_predicate_columns = scan.index_predicate_columns;
    if (const auto* generated = std::get_if<GeneratedTable>(&a_case.tables.sources[table])) {
      input.compressibility = generated->compressibility;
      if (generated->keys == Keys::kZipf) input.zipf_exponent = generated->zipf_exponent;
    }
  }
  if (std::holds_alternative<GeneratedTable>(a_case.tables.sources.front())) {
    const double matches = expected_matches(a_case.tables) *
                           query.spec.left.predicate.selectivity() *
                           query.spec.right.predicate.selectivity();
    query.spec.expected_matches = std::llround(std::min(matches, 0x1p62));
  }
  return query;
}

uint64_t estimate_bytes(const Tables& tables) {
  uint64_t bytes = 0;
  for (size_t table = 0; table < tables.sources.size(); ++table) {
    bytes += estimate_table(tables, table).bytes();
  }
  return bytes;
}

void check_case(const Case& a_case) {
  if (a_case.database) return;  // only the engine can tell
  const std::vector<const Case*> all = a_case.all_joins();
  // A plan can always fall back on queueing.
  const size_t slots = a_case.sharing == joins::Sharing::kEqual ? all.size() : 1;
  for (const Case* each : all) {
    const Query query = estimate_query(*each);
    try {
      joins::check_chain(*each->algorithm, query.spec, query.steps,
                         a_case.pool().equal_share(slots));
    } catch (const io::UsageError& error) {
      if (slots == 1) throw;
      throw io::UsageError(fmt::format("{} joins have equal shares of {}, and for one of them: {}",
                                       slots, io::exact_size(a_case.memory_bytes), error.what()));
    }
  }
}

Dataset::Dataset(io::Runtime& runtime, io::Space& space, Tables tables)
    : tables_(std::move(tables)) {
  for (size_t table = 0; table < tables_.sources.size(); ++table) {
    stored_.push_back(store_table(runtime, space, tables_, table));
  }
}

uint64_t Dataset::bytes() const {
  uint64_t bytes = 0;
  for (const joins::Table& table : stored_) {
    bytes += table.info.bytes();
  }
  return bytes;
}

Query Dataset::query(const Case& a_case) const {
  JB_CHECK(a_case.tables == tables_);
  Query query = estimate_query(a_case);
  for (size_t table = 0; table < stored_.size(); ++table) {
    joins::Input& input = *query.inputs()[table];
    input.info = stored_[table].info;
    input.table = &stored_[table];
  }
  return query;
}

joins::Answer Dataset::expected_answer(io::Runtime& runtime, const Case& a_case) {
  JB_CHECK(a_case.tables == tables_);
  const std::string question = (a_case.database ? "SQL " : "") + describe_question(a_case);
  if (const auto known = answers_.find(question); known != answers_.end()) return known->second;

  if (a_case.database) return answers_[question] = expected_sql_answer(a_case, runtime);
  return answers_[question] =
             work_out_answer(digests_of(tables_, a_case.scans), a_case.kind, runtime);
}

}  // namespace joinbench::workloads
