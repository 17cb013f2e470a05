#include "joins/testing/rig.h"

#include <mutex>

#include <fmt/format.h>

#include "io/error.h"
#include "joins/rows/table_builder.h"

namespace joinbench::joins::testing {
namespace {

// Collects the ids, and holds every byte of every row against the original.
class CheckingSink final : public Sink {
 public:
  CheckingSink(const JoinSpec& spec, const TestTable& left, const TestTable& right) : spec_(spec) {
    index(left, originals_[0]);
    index(right, originals_[is_set_operation(spec.kind) ? 0 : 1]);
  }

  void consume(size_t /*thread*/, std::span<const Pair> pairs) override {
    const std::lock_guard lock(mutex_);
    for (const auto& [left, right] : pairs) {
      ids.emplace_back(check(Side::kLeft, left), check(Side::kRight, right));
    }
  }

  IdPairs ids;
  size_t damaged_rows = 0;

 private:
  static void index(const TestTable& table, std::vector<const TestRow*>& by_id) {
    for (const TestRow& row : table.rows) {
      by_id.resize(std::max<size_t>(by_id.size(), row.id + 1));
      by_id[row.id] = &row;
    }
  }

  int64_t check(Side side, Row row) {
    if (row == nullptr) return -1;
    const Input& input = spec_.input(side);
    const Layout layout = input.output_layout();
    const uint32_t id = id_of(layout, row);
    const std::vector<const TestRow*>& by_id = originals_[static_cast<size_t>(side)];
    bool intact = id < by_id.size() && by_id[id] != nullptr;
    if (intact) {
      const Row original = by_id[id]->bytes.data();
      Bytes payload = input.info.layout.payload(original);
      payload =
          payload.first(std::min<size_t>(payload.size(), input.projected_bytes.value_or(~0U)));
      intact = layout.same_key(row, original) &&
               layout.null_key(row) == layout.null_key(original) &&
               Layout::compare_bytes(layout.payload(row), payload) == 0;
    }
    damaged_rows += intact ? 0 : 1;
    return id;
  }

  const JoinSpec& spec_;
  std::vector<const TestRow*> originals_[2];
  std::mutex mutex_;
};

std::vector<io::Folder> folders_of(const std::vector<io::testing::Scratch>& scratch) {
  std::vector<io::Folder> folders;
  folders.reserve(scratch.size());
  for (const io::testing::Scratch& each : scratch) {
    folders.push_back(each.folder());
  }
  return folders;
}

std::string describe_difference(const IdPairs& got, const IdPairs& expected) {
  const auto [a, b] = std::mismatch(got.begin(), got.end(), expected.begin(), expected.end());
  if (a == got.end() && b == expected.end()) return "";
  const bool extra = b == expected.end() || (a != got.end() && *a < *b);
  return fmt::format("{} rows, not {}; ({}, {}) is {}", got.size(), expected.size(),
                     (extra ? a : b)->first, (extra ? a : b)->second,
                     extra ? "one too many" : "missing");
}

}  // namespace

double Outcome::counter(const std::string& name) const {
  const auto found = report.counters.find(name);
  return found == report.counters.end() ? 0 : found->second;
}

double Outcome::pages() const {
  return static_cast<double>(account.total.read_bytes + account.total.write_bytes) /
         Layout().page_bytes;
}

Rig::Rig(const RigSettings& settings)
    : settings_(settings),
      scratch_(settings.spill_folders),
      folders_(folders_of(scratch_)),
      disk_(settings.seed, settings.hiccup_rate),
      space_({folders_.front()}, io::Role::kTable),
      left_rows_(
          make_table(settings.left, settings.key_type, 2 * settings.seed, settings.whole_rows)),
      right_rows_(make_table(settings.right, settings.key_type, 2 * settings.seed + 1,
                             settings.whole_rows)),
      left_(load(left_rows_)),
      right_(load(right_rows_)),
      spec_{Input::of(left_), Input::of(right_)} {}

io::RuntimeConfig Rig::config(Resources resources) {
  const io::RuntimeConfig config{.spill_folders = folders_,
                                 .memory_bytes = resources.memory_bytes,
                                 .threads = resources.threads};
  return settings_.real_disk ? config : disk_.attach(config);
}

Table Rig::load(const TestTable& rows) {
  io::Runtime runtime(config({io::kMiB}));
  TableBuilder builder(runtime, space_, rows.layout);
  for (const TestRow& row : rows.rows) {
    builder.add(row.bytes.data());
  }
  return builder.finish();
}

const IdPairs& Rig::expected() {
  std::string key = name_of(spec_.kind);
  for (const Input* input : {&spec_.left, &spec_.right}) {
    key += input->predicate.any ? " any" : " all";
    for (const auto& [column, low, high] : input->predicate.terms) {
      key += fmt::format(" {}:{}-{}", column, low, high);
    }
  }
  if (!oracle_) oracle_.emplace(left_rows_, right_rows_);
  if (!answers_.contains(key))
    answers_[key] = oracle_->answer(spec_.kind, spec_.left.predicate, spec_.right.predicate);
  return answers_[key];
}

Outcome Rig::run(const Algorithm& algorithm, Resources resources,
                 std::optional<io::testing::FakeDisk::Fault> fault) {
  io::RuntimeConfig runtime_config = config(resources);
  runtime_config.headroom_bytes = headroom_bytes(spec_.options);
  // Its budget checks, as it goes, that every buffer has come back.
  io::Runtime runtime(runtime_config);
  disk_.inject(std::nullopt);  // the last join may have ended before its fault
  add_indexes(runtime, space_, algorithm, spec_);

  Outcome outcome;
  CheckingSink sink(spec_, left_rows_, right_rows_);
  disk_.inject(fault);
  runtime.set_throttle(throttle_);
  runtime.start(60, [&](const io::TraceEntry& entry) { outcome.trace.push_back(entry); });
  outcome.report = run_join(runtime, algorithm, spec_, sink);
  outcome.account = runtime.ledger().finish();
  outcome.peak_bytes = runtime.memory().peak_bytes();
  outcome.rows = sink.ids.size();
  std::sort(sink.ids.begin(), sink.ids.end());
  outcome.difference = describe_difference(sink.ids, expected());
  if (sink.damaged_rows > 0)
    outcome.difference += fmt::format(" {} rows are damaged", sink.damaged_rows);
  return outcome;
}

}  // namespace joinbench::joins::testing
