#include "workloads/describe.h"

#include <fmt/format.h>

#include "io/names.h"
#include "workloads/sql/recipe.h"

namespace joinbench::workloads {
namespace {

std::string describe(const GeneratedTable& table) {
  // Left out at its default, as are options below.
  const std::string compressibility =
      table.compressibility == 1 ? "" : fmt::format(" {}", table.compressibility);
  return fmt::format("[{} {} {} {} {} {} {} {} {} {}{}]", table.rows, table.min_row_bytes,
                     table.max_row_bytes, static_cast<int>(table.keys), table.domain.value_or(0),
                     table.duplicates, table.zipf_exponent, table.match_rate, table.null_share,
                     table.hot_share, compressibility);
}

std::string describe(const CsvTable& table) {
  return fmt::format("[{} on {} {:016x}]", table.path.filename().string(),
                     io::list_names(table.key_columns), table.content.digest);
}

// Only those off their defaults, so that a new option leaves old fingerprints as they are.
std::string describe(const joins::Options& options) {
  std::string text;
  for (const joins::OptionInfo& option : joins::option_catalog()) {
    const std::string value = option.get(options);
    if (value != option.get({})) text += fmt::format(" {}={}", option.name, value);
  }
  return text;
}

}  // namespace

std::string describe_tables(const Tables& tables) {
  std::string text = fmt::format("{} {} {} {}", tables.seed, tables.page_bytes,
                                 static_cast<int>(tables.key_type), tables.key_stride);
  for (const TableSource& source : tables.sources) {
    text += std::visit([](const auto& table) { return describe(table); }, source);
  }
  return text;
}

std::string describe_question(const Case& a_case) {
  std::string text = joins::name_of(a_case.kind);
  for (const ScanSettings& scan : a_case.scans) {
    text += scan.predicate.any ? " any" : " all";
    for (const auto& [column, low, high] : scan.predicate.terms) {
      text += fmt::format(" {}:{}-{}", column, low, high);
    }
    if (scan.projected_bytes) text += fmt::format(" cut {}", *scan.projected_bytes);
  }
  return text;
}

std::string describe_work(const Case& a_case) {
  std::string text =
      fmt::format("{} {} {} {} {} {} {}{}", a_case.name, describe_tables(a_case.tables),
                  describe_question(a_case), a_case.memory_bytes,
                  a_case.threads_are_auto ? "auto" : std::to_string(a_case.threads),
                  static_cast<int>(a_case.engine.value_or(io::EngineKind::kAuto)),
                  a_case.queue_depth.value_or(0), describe(a_case.options));
  for (const ScanSettings& scan : a_case.scans) {
    text += fmt::format(" {} {} {}", scan.declared_sorted, scan.included_bytes,
                        scan.index_predicate_columns);
  }
  for (const joins::Algorithm* algorithm : a_case.chain) {
    text += " " + algorithm->name;
  }
  if (a_case.database) {
    text +=
        fmt::format(" {:016x} {}", a_case.database->digest, a_case.page_cache_bytes.value_or(0));
  }
  if (a_case.has_cached_spill()) text += fmt::format(" {}", a_case.page_cache_bytes.value_or(0));
  for (const Case& further : a_case.further_joins) {
    text += fmt::format(" beside {} {}", further.algorithm->name, describe_work(further));
  }
  return text;
}

}  // namespace joinbench::workloads
