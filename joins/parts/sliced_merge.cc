#include "joins/parts/sliced_merge.h"

#include "joins/rows/cursor.h"
#include "joins/rows/page.h"

namespace joinbench::joins {
namespace {

// The slices under way hold one part in this many of the buffers.
constexpr size_t kHeldParts = 4;
// In pages of each run. The one that is shared with the next slice is work done twice.
constexpr size_t kLeastSlicePages = 4;
constexpr size_t kAmpleSlicePages = 128;
// Few runs do not make so small a slice worth handing out.
constexpr size_t kLeastRuns = 3;
// Each thread needs a frame for every run, and these get one part in so many of the memory. It also
// needs a few streams' worth for itself, which it has if it is counted as no fewer runs than this.
constexpr size_t kFrameParts = 4;
constexpr size_t kLeastFramedRuns = 10;

// The page has not been verified yet, so its first row may claim any length.
RowKey first_key_of(Layout layout, Bytes page) {
  RowKey key{key_word(page.data()), {}};
  if (layout.fixed()) return key;
  const Bytes claimed = layout.key(page.data());
  key.bytes = claimed.first(std::min(claimed.size(), page.size() - kVariableHeaderBytes));
  return key;
}

// Threads that share the merge keep one part in `own_parts` of the memory for themselves.
SlicePlan plan_slices(const Buffering& buffering, size_t read_bytes, size_t own_parts, size_t runs,
                      size_t most_threads) {
  const SlicePlan alone{buffering.one_of_many(read_bytes, runs), 1, read_bytes};
  read_bytes -= read_bytes / own_parts;
  io::Shape each = buffering.one_of_many(read_bytes, runs);
  if (each.frame_bytes > 0) {
    const size_t thread_bytes = std::max(runs, kLeastFramedRuns) * buffering.least_stream_bytes();
    most_threads = std::clamp<size_t>(read_bytes / kFrameParts / thread_bytes, 1, most_threads);
    each = buffering.one_of_many(read_bytes - (most_threads - 1) * runs * each.frame_bytes, runs);
  }
  const size_t held_bytes = runs * each.requests_bytes() / kHeldParts;
  const size_t across_bytes = std::max(runs, kLeastRuns) * buffering.page_bytes();
  const size_t threads = std::min(held_bytes / (kLeastSlicePages * across_bytes), most_threads);
  // The first key of a run's next block must be known while the last one is in use.
  if (threads < 2 || each.depth < 2) return alone;
  return {each, threads, std::min(held_bytes / threads, kAmpleSlicePages * across_bytes)};
}

}  // namespace

SlicePlan SlicePlan::for_writing(const Buffering& buffering, size_t read_bytes, size_t runs,
                                 size_t most_threads) {
  constexpr size_t kStagingParts = 4;
  return plan_slices(buffering, read_bytes, kStagingParts, runs, most_threads);
}

SlicePlan SlicePlan::for_joining(const Buffering& buffering, size_t read_bytes, size_t runs,
                                 size_t most_threads) {
  constexpr size_t kGroupParts = 16;
  return plan_slices(buffering, read_bytes, kGroupParts, runs, most_threads);
}

size_t SlicedMerge::most_threads(const Worker& worker, std::span<const Relation> runs) {
  const auto in_pieces = [](const Relation& run) { return run.tables.size() > 1; };
  return std::any_of(runs.begin(), runs.end(), in_pieces) ? 1 : worker.threads();
}

SlicedMerge::SlicedMerge(Worker& worker, std::span<const Relation> runs, const SlicePlan& plan)
    : worker_(worker),
      queue_(worker.shared_queue(io::Op::kRead)),
      relations_(runs),
      plan_(plan),
      frames_(worker.memory,
              plan.threads > 1 ? plan.threads * runs.size() * plan.each.frame_bytes : 0) {
  if (plan.threads == 1) return;
  for (const Relation& relation : runs) {
    Run& run = runs_.emplace_back();
    run.relation = &relation;
    run.pages = relation.stored_pages();
    run.page_bytes = stored_layout(relation).page_bytes;
    run.block_pages = plan.each.request_bytes / run.page_bytes;
    run.buffer = worker.memory.allocate(plan.each.requests_bytes());
    run.slots = std::vector<Slot>(plan.each.depth);
    refill(run);
  }
}

void SlicedMerge::for_each_slice(const std::function<void(Slice&)>& visit) {
  while (true) {
    worker_.team().check_failed();
    Slice slice(*this);
    if (plan_.threads == 1) return visit(slice);
    std::optional<io::StreamLock> cutting(std::in_place, cutting_, queue_.ledger());
    if (ended_) return;
    if (!cut(slice)) cutting.reset();
    visit(slice);
    // The pages whose first keys made the cut must all be verified, and an open slice must end.
    for (Merger& rows : slice.mergers_) {
      for_each_batch(rows, [](Batch) {});
    }

    const io::StreamLock lock(mutex_, queue_.ledger());
    for (size_t run = 0; run < runs_.size(); ++run) {
      release(runs_[run], slice.pages_[run]);
    }
  }
}

// Takes pages in the order of their first keys. Returns whether the slice is open.
bool SlicedMerge::cut(Slice& slice) {
  io::StreamLock lock(mutex_, queue_.ledger());
  slice.number_ = slices_++;
  slice.above_ = cut_up_to_;
  for (size_t number = 0; number < runs_.size(); ++number) {
    Run& run = runs_[number];
    slice.pages_.push_back({run.cursor, run.cursor, 0, false});
    if (slice.number_ > 0 || run.pages == 0) continue;
    first_key(lock, run, 0);
    look_ahead(lock, number);
  }

  bool open = false;
  std::optional<RowKey> up_to;
  if (cut_up_to_) up_to = cut_up_to_->key();
  for (size_t bytes = 0; !next_pages_.empty();) {
    const NextPage next = next_pages_.top();
    Run& run = runs_[next.run];
    const uint64_t after = run.cursor + 2;
    const bool blind =
        after < run.pages && after / run.block_pages >= run.first_block + plan_.each.depth;
    if (!up_to || *up_to < next.first_key) {
      if (bytes > 0 && (bytes >= plan_.slice_bytes || blind || open)) break;
      up_to = next.first_key;
    }
    next_pages_.pop();
    ++run.cursor;
    bytes += run.page_bytes;
    if (blind) {
      open = slice.pages_[next.run].open = true;
    } else {
      look_ahead(lock, next.run);
    }
  }
  ended_ = next_pages_.empty() && !open;
  if (!ended_) cut_up_to_ = slice.up_to_ = Bound(*up_to);

  for (size_t number = 0; number < runs_.size(); ++number) {
    Run& run = runs_[number];
    slice.pages_[number].end = std::min(run.cursor + 1, run.pages);
    hold(run, slice.pages_[number]);
  }
  return open;
}

// For an open slice that has been through its pages of a run. Returns whether it gets another.
bool SlicedMerge::read_on(Slice& slice, size_t number) {
  io::StreamLock lock(mutex_, queue_.ledger());
  Run& run = runs_[number];
  Slice::Pages& pages = slice.pages_[number];
  release(run, pages);
  pages.first = pages.end;
  pages.open =
      run.cursor + 1 < run.pages && !(slice.up_to_->key() < first_key(lock, run, run.cursor + 1));
  if (!pages.open) {
    look_ahead(lock, number);
    return false;
  }
  pages.end = ++run.cursor + 1;
  hold(run, pages);
  refill(run);
  return true;
}

void SlicedMerge::look_ahead(io::StreamLock& lock, size_t number) {
  Run& run = runs_[number];
  const uint64_t page = run.cursor + 1;
  if (page >= run.pages) return;
  next_pages_.push({first_key(lock, run, page), number});
  // The others wait while a slice is cut, and each page's first key is a miss.
  __builtin_prefetch(pages_from(run, page + 1, page + 2).data());
}

// Waits for earlier slices to free a buffer for the page, and then for the device.
RowKey SlicedMerge::first_key(io::StreamLock& lock, Run& run, uint64_t page) {
  const uint64_t block = page / run.block_pages;
  lock.wait(worker_.team(), released_, [&] { return block < run.issued_blocks; });
  Slot& slot = run.slots[block % plan_.each.depth];
  while (!slot.ticket.done()) {
    lock.wait_any(queue_);
  }
  queue_.wait_lazily(slot.ticket);  // throws if it has failed
  return first_key_of(stored_layout(*run.relation), pages_from(run, page, page + 1));
}

// Up to `end`, or to the end of the page's block.
std::span<std::byte> SlicedMerge::pages_from(const Run& run, uint64_t page, uint64_t end) const {
  const uint64_t count = std::min(end - page, run.block_pages - page % run.block_pages);
  const uint64_t in_buffer = page % (run.block_pages * plan_.each.depth);
  return run.buffer.bytes().subspan(in_buffer * run.page_bytes, count * run.page_bytes);
}

void SlicedMerge::hold(Run& run, const Slice::Pages& pages) {
  if (pages.first == pages.end) return;
  for (uint64_t block = pages.first / run.block_pages; block * run.block_pages < pages.end;
       ++block) {
    ++run.slots[block % plan_.each.depth].slices;
  }
  run.first_block = run.cursor / run.block_pages;
}

void SlicedMerge::release(Run& run, const Slice::Pages& pages) {
  if (pages.first == pages.end) return;
  for (uint64_t block = pages.first / run.block_pages; block * run.block_pages < pages.end;
       ++block) {
    --run.slots[block % plan_.each.depth].slices;
  }
  refill(run);
}

void SlicedMerge::refill(Run& run) {
  const uint64_t issued_before = run.issued_blocks;
  while (run.issued_blocks < run.first_block + plan_.each.depth) {
    const uint64_t page = run.issued_blocks * run.block_pages;
    Slot& slot = run.slots[run.issued_blocks % plan_.each.depth];
    if (page >= run.pages || slot.slices > 0) break;
    run.relation->tables.front()->file->read(queue_, page * run.page_bytes,
                                             pages_from(run, page, run.pages), slot.ticket);
    ++run.issued_blocks;
  }
  if (run.issued_blocks == issued_before) return;
  queue_.submit();
  released_.notify_one();
}

Merger& SlicedMerge::Slice::merge(Worker& thread, size_t first_run, size_t count) {
  if (owner_.plan_.threads == 1) {
    return mergers_.emplace_back(thread, owner_.relations_.subspan(first_run, count),
                                 owner_.plan_.each);
  }
  ScanOptions options{.frames = &owner_.frames_};
  if (above_) options.above = above_->key();
  if (up_to_) options.up_to = up_to_->key();
  Layout layout;
  std::vector<std::unique_ptr<RowSource>> scans;
  for (size_t run = first_run; run < first_run + count; ++run) {
    const Relation& relation = *owner_.runs_[run].relation;
    layout = relation.info.layout;
    scans.push_back(std::make_unique<Scan>(
        thread, relation, [this, run] { return next_block(run); }, options));
  }
  return mergers_.emplace_back(layout, std::move(scans));
}

std::optional<io::Block> SlicedMerge::Slice::next_block(size_t run) {
  Pages& pages = pages_[run];
  if (pages.next == pages.end && !(pages.open && owner_.read_on(*this, run))) return std::nullopt;
  const Run& from = owner_.runs_[run];
  const io::Block block{owner_.pages_from(from, pages.next, pages.end),
                        pages.next * from.page_bytes};
  pages.next += block.data.size() / from.page_bytes;
  return block;
}

}  // namespace joinbench::joins
