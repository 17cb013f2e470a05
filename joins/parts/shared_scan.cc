#include "joins/parts/shared_scan.h"

#include "io/ledger.h"
#include "joins/core/join.h"

namespace joinbench::joins {
namespace {

// So that threads finish a short relation together.
constexpr size_t kLeastMorselsPerThread = 4;

size_t threads_at_work(const Worker& worker, SharedScan::Takers takers) {
  const auto cores = static_cast<size_t>(worker.join.plan.spec.cpu.cores);
  if (takers == SharedScan::Takers::kWaitForDevice || cores == 0) return worker.threads();
  return std::min(worker.threads(), cores);
}

}  // namespace

SharedScan::SharedScan(Worker& worker, io::Shape shape, Takers takers)
    : shape_(shape),
      threads_(threads_at_work(worker, takers)),
      reader_(worker.shared_queue(io::Op::kRead), worker.team(), worker.memory, shape, threads_) {}

// The morsels in use take up half of the buffers, and the other half is on its way.
void SharedScan::append(const std::vector<io::Range>& ranges, Layout layout) {
  uint64_t bytes = 0;
  for (const io::Range& range : ranges) {
    bytes += range.bytes;
  }
  const size_t each =
      std::min<uint64_t>(shape_.requests_bytes() / 2, bytes / kLeastMorselsPerThread) / threads_;
  const size_t morsel_bytes =
      std::max<size_t>(io::round_down(each, layout.page_bytes), layout.page_bytes);
  reader_.add_section(ranges, threads_ == 1 ? shape_.request_bytes : morsel_bytes);
}

MorselScan::MorselScan(Worker& worker, SharedScan& shared, const Relation& relation, bool settle)
    : worker_(worker), reader_(shared.reader_), relation_(relation), settle_(settle) {}

Batch MorselScan::next() {
  if (!scan_) {
    returned_bytes_ = 0;
    scan_.emplace(
        worker_, relation_, [this] { return next_morsel(); }, ScanOptions{.settle = settle_});
  }
  const Batch rows = scan_->next();
  if (rows.empty()) scan_.reset();
  return rows;
}

std::optional<io::Block> MorselScan::next_morsel() {
  const std::optional<io::Block> morsel = reader_.next(lease_);
  returned_bytes_ += std::exchange(morsel_bytes_, morsel ? morsel->data.size() : 0);
  if (morsel) morsel_offset_ = morsel->offset;
  return morsel;
}

double MorselScan::progress() const {
  const auto bytes =
      static_cast<double>(relation_.stored_pages() * stored_layout(relation_).page_bytes);
  const auto of_others = static_cast<double>(reader_.returned_bytes() - returned_bytes_);
  return std::min(1.0, of_others / bytes + (scan_ ? scan_->progress() : 0));
}

BlockSource SharedReader::whole(TeamMember member, const Relation& relation) {
  member.meet();
  if (member.rank == 0) reader_.emplace(queue_, memory_, shape_, ranges_of(relation));
  return [this, member] {
    member.meet();
    if (member.rank == 0) {
      block_ = reader_->next();
      member.meet();
    } else {
      // The others wait for the same read.
      io::book_sleep_in(queue_.ledger(), [&] { member.meet(); });
    }
    return block_;
  };
}

}  // namespace joinbench::joins
