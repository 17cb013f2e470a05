#include "bench/run/databases.h"

#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/database/installation.h"
#include "bench/output/format.h"
#include "workloads/sql/table.h"

namespace joinbench::bench {

void skip_unfit_databases(DeviceRun& run) {
  std::set<std::string> told;
  const auto tell = [&](const std::string& text) {
    if (told.insert(text).second) warn(text);
  };
  std::map<const workloads::Recipe*, Installation> installed;
  const auto why_not = [&](const workloads::Case& spec) -> std::optional<std::string> {
    const workloads::Recipe& recipe = *spec.database;
    if (!run.testbed.stripes.empty()) return "a database cannot stripe its spill";
    if (auto reason = workloads::why_no_sql(spec)) return reason;
    try {
      if (!installed.contains(&recipe)) installed.emplace(&recipe, require_installation(recipe));
    } catch (const DatabaseError& error) {
      return error.what();
    }
    const Installation& found = installed.at(&recipe);
    if (!found.passed_over.empty()) {
      tell(fmt::format("using '{}', since {}", found.program, found.passed_over));
    }
    return why_unsuited(recipe, found.version, spec.kind);
  };
  for (ScheduledCase& each : run.cases) {
    if (!each.spec->database || !each.may_run()) continue;
    const std::optional<std::string> reason = why_not(*each.spec);
    if (!reason) continue;
    tell(fmt::format("skipping {}: {}", each.result->algorithm, *reason));
    each.skip(*reason);
  }
}

// PostgreSQL's is the largest: a row has 28 bytes beside its columns, and 22 in an index.
uint64_t guess_database_bytes(const workloads::Case& a_case) {
  constexpr uint64_t kRowOverheadBytes = 56;
  uint64_t bytes = 0;
  for (const size_t position : {0, 1}) {
    const workloads::SqlTable table(a_case, position);
    bytes += table.bytes + table.bytes / 8 + table.rows * kRowOverheadBytes;
  }
  return bytes;
}

std::optional<Warning> wasted_read_ahead(const workloads::Case& a_case,
                                         const DatabaseReport& report) {
  constexpr uint64_t kFactor = 2;
  const std::optional<TreeUsage>& usage = report.usage;
  if (!usage || !report.page_cache ||
      usage->read_bytes < kFactor * usage->asked_read_bytes + report.page_cache->bytes) {
    return std::nullopt;
  }
  return Warning{Warning::Code::kReadAhead,
                 fmt::format("For {}, the kernel read over twice what was asked. Its read-ahead "
                             "outruns the allowance; a larger page_cache would spare that.",
                             a_case.algorithm->name)};
}

}  // namespace joinbench::bench
