#include "bench/database/database_join.h"

#include <algorithm>
#include <sstream>

#include <fmt/format.h>

#include "bench/results/privacy.h"
#include "io/clock.h"
#include "io/device/attribute.h"
#include "workloads/load/values.h"
#include "workloads/sql/statements.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

constexpr double kSampleSeconds = 0.05;
constexpr double kRefreshSeconds = 0.02;  // of the files, where no limiter does it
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
  std::istringstream lines(hide_paths(plan));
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

// An engine may print a column's least and greatest values in its plan.
std::string without_values(const std::string& plan) {
  std::string text;
  for (size_t at = 0; at < plan.size(); ++at) {
    if (plan[at] == '\'') {
      at = std::min(plan.find('\n', at), plan.size()) - 1;
      text += "...";
    } else if (plan[at] < '0' || plan[at] > '9') {
      text += plan[at];
    } else if (!text.ends_with('#')) {
      text += '#';
    }
  }
  return text;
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
    : recipe_(recipe),
      report_{.engine = recipe.engine, .way = instance.way(), .query = join_query(recipe, a_case)},
      session_(start_engine(instance, a_case)),
      processes_(session_->supervisor()) {
  for (auto& [name, value] : report_.settings) {
    value = hide_paths(value);
  }
  for (const auto& [name, value] : a_case.tuned_settings) {
    const bool sets_threads =
        std::ranges::count(recipe.settings, std::pair(name, std::string("{threads}"))) > 0;
    if (sets_threads) report_.threads = workloads::parse_count(value).value_or(report_.threads);
  }
  report_.version =
      abridged(io::trimmed(session_->ask_briefly("give its version", recipe.version)));
  counted_before_bytes_ = own_count_of_reads();
  files_.emplace(instance.folder(), WatchedFiles::Scope::kNamedAndUnlinked,
                 [this] { return processes_.members(); });
  if (!allowance_bytes) {
    make_warm(instance.folder());
    return;
  }
  report_.page_cache = {.bytes = *allowance_bytes};
  limiter_.emplace(*files_, *allowance_bytes,
                   [this](bool paused) { processes_.send(paused ? SIGSTOP : SIGCONT); });
  make_cold(instance.folder());
}

// A recipe may divide the memory among the threads. So an engine whose plan uses fewer than it was
// offered is started again for that many.
std::unique_ptr<Session> DatabaseJoin::start_engine(const Instance& instance,
                                                    workloads::Case a_case) {
  for (;; a_case.threads = report_.threads) {
    report_.settings =
        workloads::with_tuned(settings_for(recipe_.settings, a_case), a_case.tuned_settings);
    std::unique_ptr<Session> session = instance.open(recipe_, report_.settings);
    const std::string plan = session->ask_briefly(
        "plan the join", workloads::Placeholders{{{"query", report_.query}}}.fill(recipe_.explain));
    report_.plan = abridged(a_case.csv_files().empty() ? plan : without_values(plan));
    report_.chosen_plan = workloads::first_match(plan, recipe_.plan_name).value_or("");
    report_.threads = workloads::planned_threads(recipe_, plan, a_case.threads);
    if (report_.threads < a_case.threads) continue;
    // Settings only discourage a plan, and the case's name promises one.
    if (workloads::has_match(plan, recipe_.plan_has) || workloads::is_too_small_to_plan(a_case)) {
      return session;
    }
    throw DatabaseError(fmt::format("{} chose a plan that does not match '{}':\n{}", recipe_.engine,
                                    recipe_.plan_has, report_.plan));
  }
}

std::optional<uint64_t> DatabaseJoin::own_count_of_reads() {
  if (recipe_.bytes_read.empty()) return std::nullopt;
  const std::string reply = session_->ask_briefly("count its reads", recipe_.bytes_read);
  return workloads::parse_count(workloads::trim_any_space(reply));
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
  has_answered_ = answer.has_value();
  if (answer) return *answer;
  throw DatabaseError(fmt::format("{} replied {}, which is not a count and a checksum",
                                  report_.engine, workloads::quote(reply)));
}

double DatabaseJoin::watch() {
  if (io::now_seconds() >= next_sample_seconds_) {
    processes_.sample();
    next_sample_seconds_ = io::now_seconds() + kSampleSeconds;
  }
  if (limiter_) return limiter_->enforce();
  files_->refresh();
  return kRefreshSeconds;
}

DatabaseReport DatabaseJoin::finish() {
  const std::optional<TreeUsage> usage = processes_.usage();
  if (usage && usage_before_) report_.usage = *usage - *usage_before_;
  processes_.sample();
  report_.peak_rss_bytes = processes_.peak_rss_bytes();
  report_.queued_seconds = processes_.queued_seconds() - queued_before_seconds_;
  report_.temp_peak_bytes = files_->temp_peak_bytes();
  // The kernel does not count what is asked of it through io_uring.
  if (report_.usage && counted_before_bytes_ && has_answered_) {
    report_.usage->asked_read_bytes =
        std::max(report_.usage->asked_read_bytes,
                 io::minus_or_zero(own_count_of_reads().value_or(0), *counted_before_bytes_));
  }
  if (limiter_) {
    report_.page_cache->peak_bytes = limiter_->peak_bytes();
    report_.page_cache->throttled_seconds = limiter_->paused_seconds();
  }
  return std::move(report_);
}

}  // namespace joinbench::bench
