#include "bench/run/databases.h"

#include <map>
#include <set>

#include <fmt/format.h>

#include "bench/database/settings_check.h"
#include "bench/output/format.h"
#include "workloads/sql/statements.h"
#include "workloads/sql/table.h"

namespace joinbench::bench {

void check_databases(DeviceRun& run, bool with_settings) {
  std::set<std::string> told;
  const auto tell = [&](const std::string& text) {
    if (told.insert(text).second) warn(text);
  };
  std::map<const workloads::Recipe*, Installation> installed;
  SettingsCheck settings(run.testbed.target.folder.path());
  const auto check = [&](const workloads::Case& spec, Case& result) {
    const workloads::Recipe& recipe = *spec.database;
    if (!run.testbed.stripes.empty()) throw DatabaseError("a database cannot stripe its spill");
    if (const auto reason = workloads::why_no_sql(spec)) throw DatabaseError(*reason);
    if (!installed.contains(&recipe)) installed.emplace(&recipe, require_installation(recipe));
    const Installation& found = installed.at(&recipe);
    if (!found.passed_over.empty()) {
      tell(fmt::format("using '{}', since {}", found.program, found.passed_over));
    }
    if (const auto reason = why_unsuited(recipe, found.version, spec.kind))
      throw DatabaseError(*reason);
    if (with_settings) result.tuned_settings = settings.check(spec, found);
  };
  for (ScheduledCase& each : run.cases) {
    if (!each.spec->database || !each.may_run()) continue;
    try {
      check(*each.spec, *each.result);
    } catch (const DatabaseError& error) {
      tell(fmt::format("skipping {}: {}", each.result->algorithm, error.what()));
      each.skip(error.what());
    }
  }
}

bool ran_out_of_memory(const workloads::Case& a_case, const std::string& failure) {
  return a_case.database && !a_case.database->out_of_memory.empty() &&
         workloads::has_match(failure, a_case.database->out_of_memory);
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
