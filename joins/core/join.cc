#include "joins/core/join.h"

#include <cmath>

#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"
#include "joins/compress/compressor.h"
#include "joins/core/scan.h"
#include "joins/rows/cursor.h"

namespace joinbench::joins {

Join::Join(io::Runtime& runtime, const Plan& join_plan, io::Space& spill, Sink& sink,
           JoinReport& report)
    : plan(join_plan),
      runtime_(runtime),
      spill_(spill),
      report_(report),
      started_seconds_(io::thread_cpu_seconds()) {
  io::MemoryBudget& memory = runtime.memory();
  for (size_t thread = 0; thread < plan.threads; ++thread) {
    outputs_.push_back(
        std::make_unique<Output>(plan.spec.kind, sink, thread, &runtime.queue(thread)));
  }
  if (plan.filter_bytes > 0) {
    filter_.emplace(memory, plan.filter_bytes, plan.options.join_filter, plan.seen(plan.smaller()));
  }
  for (const Side side : {Side::kLeft, Side::kRight}) {
    screens_[static_cast<size_t>(side)].emplace(plan, side, memory, filter_ ? &*filter_ : nullptr);
  }
  if (plan.compression.on()) {
    compressor_ = std::make_unique<Compressor>(plan.compression, memory, runtime.ledger(),
                                               plan.threads, plan.spec.cpu.cores);
  }
  const size_t available = memory.available_bytes();
  const size_t bytes = std::min(plan.memory_bytes, available);
  const size_t headroom = plan.buffering.textbook() ? available - bytes : 0;
  worker_.reset(new Worker(*this, 0, memory, bytes, headroom, plan.threads));
}

Join::~Join() = default;

Relation Join::input(Side side) {
  const Table* table = plan.spec.input(side).table;
  JB_CHECK(table != nullptr);
  const std::shared_ptr<const Table> borrowed(std::shared_ptr<void>(), table);
  return {plan.seen(side), table->info.rows, {borrowed}, &screen(side)};
}

void Join::complete_filter(Worker& worker) {
  if (!filter_ || filter_->is_complete()) return;
  if (!screen(plan.smaller()).seen_whole()) {
    Scan scan(worker, input(plan.smaller()), plan.buffering.stream(worker.free_bytes()),
              {.settle = false});
    for_each_batch(scan, [](Batch) {});
  }
  filter_->complete();
}

std::shared_ptr<Table> Join::new_table(const TableInfo& info, uint64_t expected_bytes) {
  io::FileOptions options = file_options_;
  options.expected_bytes = expected_bytes;
  return std::make_shared<Table>(
      Table{Relation::empty_like(info).info, std::make_unique<io::File>(spill_, options)});
}

std::unique_ptr<io::File> Join::new_file() { return std::make_unique<io::File>(spill_); }

Framing Join::framing(std::span<std::byte> frame) const { return {compressor_.get(), frame}; }

io::MemoryBudget& Join::thread_frames() const { return compressor_->thread_frames(); }

void Join::count(const std::string& name, double amount) {
  const std::lock_guard lock(report_mutex_);
  report_.counters[name] += amount;
}

void Join::count_highest(const std::string& name, double value) {
  const std::lock_guard lock(report_mutex_);
  report_.counters[name] = std::max(report_.counters[name], value);
}

void Join::note(const std::string& name, std::string text) {
  const std::lock_guard lock(report_mutex_);
  report_.notes[name] = std::move(text);
}

void Join::report_compression() {
  if (!compressor_) {
    if (plan.options.compression == Compression::kAuto)
      note("compression", "off: too little memory");
    return;
  }
  const Compressor::Account account = compressor_->account();
  const auto [plain_bytes, lz4_bytes, zstd_bytes] = account.written.stored_bytes;
  count("spill_before_compression_bytes", std::round(account.written.uncompressed_bytes));
  count("spill_after_compression_bytes", static_cast<double>(plain_bytes + lz4_bytes + zstd_bytes));
  count("spill_lz4_bytes", static_cast<double>(lz4_bytes));
  count("spill_zstd_bytes", static_cast<double>(zstd_bytes));
  count("compression_cpu_seconds", account.compressing_seconds);
  count("decompression_cpu_seconds", account.decompressing_seconds);
}

void Join::finish() {
  worker_->out.flush();
  report_compression();
  if (plan.algorithm.parallel && plan.threads < runtime_.config().threads) {
    count_highest("threads_used", static_cast<double>(plan.threads));
  }
  if (plan.threads > 1) {
    count("serial_cpu_seconds", io::thread_cpu_seconds() - started_seconds_ - parallel_seconds_);
  }
  if (!filter_) return;
  count("filter_bytes", static_cast<double>(plan.filter_bytes));
  count("filter_dropped_rows", static_cast<double>(screen(plan.larger()).filtered_rows()));
  if (filter_->overflowed()) {
    note("join_filter", "overflowed");
    report_.warnings.push_back(fmt::format(
        "the semijoin filter dropped nothing: the keys did not fit its {}; give more memory, or "
        "use the bloom filter",
        io::format_size(plan.filter_bytes)));
  }
}

}  // namespace joinbench::joins
