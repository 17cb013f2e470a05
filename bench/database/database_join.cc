#include "bench/database/database_join.h"

#include <sstream>

#include <fmt/format.h>

#include "io/clock.h"
#include "io/device/attribute.h"
#include "workloads/sql/statements.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr double kSampleSeconds = 0.05;
// Within its allowance the page cache rightly serves a little: a page that is read twice running,
// or the end of a spill.
constexpr double kMostCachedShare = 1.0 / 3;

std::string cut_at_word(const std::string& text, size_t most_bytes) {
  if (text.size() <= most_bytes) return text;
  const size_t space = text.rfind(' ', most_bytes);
  return text.substr(0, space == std::string::npos ? 0 : space) + " ...";
}

// Engines list every expression and column, which would outweigh all else in a result file. A long
// plan loses its layout first, and then its end.
std::string abridged(const std::string& plan) {
  constexpr size_t kMostLineBytes = 160;
  constexpr size_t kMostPlanBytes = 4000;
  std::istringstream lines(without_absolute_paths(plan));
  std::string text;
  std::string one_line;
  for (std::string line; std::getline(lines, line);) {
    line = cut_at_word(line, kMostLineBytes);
    text += line + '\n';
    one_line += io::trimmed(line) + ' ';
  }
  if (text.size() > kMostPlanBytes) text = cut_at_word(one_line, kMostPlanBytes);
  return text.substr(0, text.find_last_not_of(" \n") + 1);
}

}  // namespace

std::optional<bool> DatabaseReport::cache_served() const {
  if (!page_cache) return true;
  if (!usage) return std::nullopt;
  return static_cast<double>(usage->read_bytes) <
         (1 - kMostCachedShare) * static_cast<double>(usage->asked_read_bytes);
}

DatabaseJoin::DatabaseJoin(const Instance& instance, const workloads::Recipe& recipe,
                           const workloads::Case& a_case, std::optional<uint64_t> allowance_bytes)
    : report_{.engine = recipe.engine,
              .way = instance.way(),
              .settings = settings_for(recipe.settings, a_case),
              .query = join_query(recipe, a_case)},
      session_(instance.open(recipe, report_.settings)),
      processes_(session_->keeper()) {
  for (auto& [name, value] : report_.settings) {
    value = without_absolute_paths(value);
  }
  report_.version =
      abridged(io::trimmed(session_->ask_briefly("give its version", recipe.version)));
  check_plan(recipe);
  if (!allowance_bytes) {
    make_warm(instance.folder());
    return;
  }
  report_.page_cache = {.bytes = *allowance_bytes};
  warden_.emplace(instance.folder(), *allowance_bytes, processes_);
  make_cold(instance.folder());
}

// Settings only discourage a plan, and the case's name promises one.
void DatabaseJoin::check_plan(const workloads::Recipe& recipe) {
  const std::string plan = session_->ask_briefly(
      "plan the join", workloads::Placeholders{{{"query", report_.query}}}.fill(recipe.explain));
  report_.plan = abridged(plan);
  if (workloads::has_match(plan, recipe.plan_has)) return;
  throw DatabaseError(fmt::format("{} chose a plan that does not match '{}':\n{}", recipe.engine,
                                  recipe.plan_has, report_.plan));
}

void DatabaseJoin::start() {
  processes_.sample();
  queued_before_seconds_ = processes_.queued_seconds();
  usage_before_ = processes_.usage();
}

joins::Answer DatabaseJoin::run(double deadline_seconds) {
  const std::string reply =
      session_->ask("join", report_.query + ';', deadline_seconds, [this] { return watch(); });
  const std::optional<joins::Answer> answer = workloads::parse_answer(reply);
  if (answer) return *answer;
  throw DatabaseError(fmt::format("{} replied {}, which is not a count and a checksum",
                                  report_.engine, workloads::quote(without_absolute_paths(reply))));
}

double DatabaseJoin::watch() {
  if (io::now_seconds() >= next_sample_seconds_) {
    processes_.sample();
    next_sample_seconds_ = io::now_seconds() + kSampleSeconds;
  }
  return warden_ ? warden_->enforce() : kSampleSeconds;
}

DatabaseReport DatabaseJoin::finish() {
  const std::optional<TreeUsage> usage = processes_.usage();
  if (usage && usage_before_) report_.usage = *usage - *usage_before_;
  processes_.sample();
  report_.peak_rss_bytes = processes_.peak_rss_bytes();
  report_.queued_seconds = processes_.queued_seconds() - queued_before_seconds_;
  if (warden_) {
    report_.page_cache->peak_bytes = warden_->peak_bytes();
    report_.page_cache->paused_seconds = warden_->paused_seconds();
  }
  return std::move(report_);
}

}  // namespace joinbench::bench
