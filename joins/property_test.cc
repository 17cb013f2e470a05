// Random joins: sizes, skew, key types, budgets, threads and every option, on a disk that hiccups.
#include <cstdlib>

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "joins/model/predict.h"
#include "joins/testing/rig.h"

namespace joinbench::joins::testing {
namespace {

// Only what is touched becomes resident, but a sanitizer touches its shadow of all of it.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr size_t kLargeBudgetBytes = 256 * io::kMiB;
#else
constexpr size_t kLargeBudgetBytes = 5 * io::kGiB;
#endif

size_t below(size_t limit) { return *rc::gen::resize(100, rc::gen::inRange<size_t>(0, limit)); }
bool one_in(size_t times) { return below(times) == times - 1; }

template <typename T>
T one_of(std::vector<T> values) {
  return values[below(values.size())];
}

TableShape any_shape(uint64_t keys, size_t payload_bytes, size_t scale) {
  const size_t rows = one_in(8)
                          ? below(3)
                          : below(std::min<size_t>(scale * 600'000 / (payload_bytes + 16), 12'000));
  return {.rows = rows,
          .keys = std::max<uint64_t>(keys, rows / 8 + 1),
          .null_share = one_in(2) ? 0.1 : 0,
          .payload_bytes = payload_bytes,
          .sorted = one_in(4),
          .compressible = !one_in(4)};
}

Predicate any_predicate() {
  Predicate predicate{.any = one_in(2)};
  for (size_t terms = one_in(2) ? below(3) : 0; terms > 0; --terms) {
    predicate.terms.push_back({static_cast<uint32_t>(below(2)), static_cast<uint32_t>(below(20000)),
                               static_cast<uint32_t>(below(65537))});
  }
  return predicate;
}

RigSettings any_tables(size_t scale) {
  const std::vector<size_t> payloads = {8, 26, 56, 201, 1500};
  const uint64_t keys = 1 + below(10'000);
  RigSettings settings{.key_type = static_cast<KeyType>(below(2) * below(4)),
                       .whole_rows = one_in(5),
                       .seed = below(1000),
                       .hiccup_rate = 0.05,
                       .spill_folders = 1 + below(2)};
  settings.left = any_shape(keys, one_of(payloads), scale);
  settings.right =
      any_shape(keys, settings.whole_rows ? settings.left.payload_bytes : one_of(payloads), scale);
  if (settings.whole_rows) settings.right.compressible = settings.left.compressible;
  if (one_in(4)) {
    TableShape& skewed = one_in(2) ? settings.left : settings.right;
    skewed.hot_rows = below(skewed.rows + 1);
  }
  return settings;
}

void choose_inputs(JoinSpec& spec, bool whole_rows) {
  for (Input* input : {&spec.left, &spec.right}) {
    input->predicate = any_predicate();
    input->declared_sorted = input->info.sorted && !one_in(4);
    if (!whole_rows && one_in(4)) input->projected_bytes = 8 + below(20);
  }
  spec.right.included_bytes = one_in(3) ? below(40) : 0;
  spec.right.index_predicate_columns = one_in(2);
}

std::string choose_options(JoinSpec& spec) {
  const std::map<std::string, std::vector<std::string>> numbers = {
      {"request_size", {"4KiB", "16KiB"}},    {"prefetch_depth", {"1", "3"}},
      {"gap_size", {"0", "64KiB"}},           {"size_estimate", {"0.01", "0.5", "4"}},
      {"hot_set", {"0.01", "0.9"}},           {"probes_in_flight", {"7", "256"}},
      {"match_estimate", {"0.01", "50"}},     {"working_share", {"0.001", "0.5", "1"}},
      {"buffer_share", {"0.001", "0.5", "1"}}};
  spec.options = {};
  std::string chosen;
  for (const OptionInfo& option : option_catalog()) {
    const bool on_keys = option.name == "join_filter" || option.name == "materialization";
    if (!one_in(2) || (on_keys && is_set_operation(spec.kind))) continue;
    option.set(spec.options,
               one_of(option.choices.empty() ? numbers.at(option.name) : option.choices));
    chosen += " " + option.name + "=" + option.get(spec.options);
  }
  if (spec.options.compression != Compression::kNone) spec.options.buffering = BufferPolicy::kTuned;
  if (!io::testing::is_available(spec.options.spill_io))
    spec.options.spill_io = io::SpillIo::kBuffered;
  spec.device = {};
  if (one_in(3)) {
    spec.device = kSeekingDisk;
    chosen += " seek_bound";
  } else if (one_in(2)) {
    spec.device = kFastSsd;
    chosen += " fast";
  }
  spec.cpu.cores = one_of<size_t>({2, 256});
  return fmt::format("{} on {} cores", chosen, spec.cpu.cores);
}

// Mostly near the least, where a join spills; now and then far more than the tables need.
size_t any_budget(size_t least_bytes) {
  if (one_in(12)) return least_bytes + kLargeBudgetBytes;
  // Threads share their work only from about here.
  if (one_in(4)) return least_bytes + below(3 * io::kMiB);
  return least_bytes + (one_in(2) ? 0 : below(2 * least_bytes));
}

size_t any_threads(size_t most) {
  if (most == 1) return 1;
  return one_in(10) ? one_of<size_t>({16, 64, 256}) : 2 + below(most - 1);
}

void check_random_joins(size_t most_threads) {
  std::optional<ReferencesNearTheLimit> near;
  if (one_in(3)) near.emplace(1 + below(2000));
  // Compression needs five times the memory, and so larger tables to spill.
  const RigSettings settings = any_tables(one_in(5) ? 5 : 1);
  Rig rig(settings);
  choose_inputs(rig.spec(), settings.whole_rows);
  for (const Algorithm* algorithm : algorithms()) {
    std::vector<Kind> kinds = algorithm->kinds;
    std::erase_if(kinds, [&](Kind kind) { return is_set_operation(kind) != settings.whole_rows; });
    if (kinds.empty() || (most_threads > 1 && !algorithm->parallel)) continue;
    rig.spec().kind = one_of(kinds);
    const std::string options = choose_options(rig.spec());
    const size_t threads = any_threads(most_threads);
    if (threads > most_threads) rig.spec().options.buffering = BufferPolicy::kTuned;
    const Resources resources{any_budget(minimum_memory_bytes(*algorithm, rig.spec(), threads)),
                              threads};
    RC_LOG() << fmt::format("{} {} in {} on {}:{}\n", algorithm->name, name_of(rig.spec().kind),
                            resources.memory_bytes, threads, options);

    const Outcome outcome = rig.run(*algorithm, resources);
    RC_ASSERT(outcome.difference == std::string());
    RC_ASSERT(outcome.peak_bytes <= resources.memory_bytes + headroom_bytes(rig.spec().options));
    const double seconds = predict(*algorithm, rig.spec(), resources).value().seconds;
    RC_ASSERT(seconds >= 0 && seconds < 1e6);
  }
}

// RC_PARAMS overrides these, for longer hunts: RC_PARAMS="seed=7 max_success=1000 noshrink=1".
void check(const char* parameters, size_t most_threads) {
  setenv("RC_PARAMS", parameters, /*overwrite=*/0);
  EXPECT_TRUE(rc::check([=] { check_random_joins(most_threads); }));
}

TEST(Property, AnyJoinAgreesWithSqlite) { check("seed=1 max_success=60 noshrink=1", 1); }
TEST(Property, AnyJoinOnSeveralThreadsAgreesWithSqlite) {
  check("seed=2 max_success=30 noshrink=1", 4);
}

}  // namespace
}  // namespace joinbench::joins::testing
