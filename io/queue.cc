#include "io/queue.h"

#include <cerrno>
#include <numeric>

#include <fmt/format.h>

#include "io/clock.h"
#include "io/error.h"
#include "io/ledger.h"

namespace joinbench::io {
namespace {

// A request that is interrupted or makes no progress this often in a row has failed.
constexpr unsigned kMaxFruitlessTries = 1000;

// We cancel no request, so the kernel did.
constexpr std::string_view kWhyCancelled =
    " (io_uring could not start a worker thread; raise ulimit -u or the control group's pids.max, "
    "or choose the engine sync)";

}  // namespace

Ticket::~Ticket() {
  if (pending_ > 0) queue_->abandon(*this);
}

Queue::Queue(std::unique_ptr<Engine> engine, size_t depth, Ledger& ledger)
    : engine_(std::move(engine)),
      ledger_(ledger),
      slots_(depth),
      free_tags_(depth),
      incoming_(depth) {
  JB_CHECK(depth > 0);
  std::iota(free_tags_.begin(), free_tags_.end(), 0);
}

void Queue::add(const Transfer& transfer, Ticket& ticket) {
  JB_CHECK(ticket.done() || ticket.queue_ == this);
  backlog_.push_back({transfer, &ticket});
  ticket.queue_ = this;
  ++ticket.pending_;
}

void Queue::submit() {
  check_stop();
  throw_if_failed();
  start_backlog();
  while (collect(false) > 0) {
    start_backlog();
  }
  throw_if_failed();
}

void Queue::wait(Ticket& ticket) {
  submit();
  while (!ticket.done()) {
    wait_any();
  }
}

void Queue::wait_lazily(Ticket& ticket) {
  if (!ticket.done()) return wait(ticket);
  check_stop();
  throw_if_failed();
}

void Queue::make_room(size_t depth) {
  if (backlog_.size() >= batch_size(depth)) submit();
  while (backlog_.size() + in_flight() >= depth) {
    wait_any();
  }
}

void Queue::wait_any() {
  check_stop();
  throw_if_failed();
  start_backlog();
  block();
  start_backlog();
  throw_if_failed();
}

void Queue::wait_any(std::unique_lock<std::mutex>& lock) {
  check_stop();
  throw_if_failed();
  start_backlog();
  if (watched_) {
    book_sleep_in(ledger_, [&] { collected_.wait(lock); });
  } else if (collect(false) == 0 && in_flight() > 0) {
    watched_ = true;
    lock.unlock();
    book_sleep_in(ledger_, [&] { engine_->await(); });
    lock.lock();
    watched_ = false;
    collected_.notify_all();
  }
  submit();
}

void Queue::abandon(Ticket& ticket) noexcept {
  ticket.pending_ -=
      std::erase_if(backlog_, [&](const Slot& slot) { return slot.ticket == &ticket; });
  // If the ring itself breaks here, the kernel may still write to a buffer that is about to be
  // freed. Ending the process, as noexcept does, is then the only safe course.
  while (!ticket.done()) {
    block();
  }
}

void Queue::check_stop() const { io::check_stop(deadline_seconds_); }

void Queue::reset(double deadline_seconds) {
  failure_ = nullptr;
  deadline_seconds_ = deadline_seconds;
}

Request Queue::request_for(uint32_t tag) const {
  const Slot& slot = slots_[tag];
  const std::span<std::byte> rest = slot.transfer.data.subspan(slot.done_bytes);
  const TempFile& file = *slot.transfer.file;
  return {.op = slot.transfer.op,
          .fd = file.fd(),
          .offset = slot.transfer.offset + slot.done_bytes,
          .data = rest.data(),
          .bytes = static_cast<uint32_t>(rest.size()),
          .tag = tag,
          .flags = file.page_cache() != nullptr ? file.page_cache()->request_flags() : 0};
}

void Queue::start_backlog() {
  while (!failure_ && !backlog_.empty() && !free_tags_.empty()) {
    const uint32_t tag = free_tags_.back();
    Slot& slot = slots_[tag] = backlog_.front();
    const Transfer& transfer = slot.transfer;
    slot.entry =
        journal_.book_submission(*transfer.file, transfer.role, request_for(tag), transfer.in_file);
    free_tags_.pop_back();
    backlog_.pop_front();
    if (PageCacheFile* cached = transfer.file->page_cache()) {
      start_cached(*cached, tag);
    } else {
      outgoing_.push_back(request_for(tag));
    }
    // Such an engine has one request in flight, and its latency must not include the others'.
    if (engine_->blocks_in_submit()) {
      send();
      collect(false);
    }
  }
  send();
}

void Queue::start_cached(PageCacheFile& file, uint32_t tag) {
  send();  // so that the device works during the copy
  const Request request = request_for(tag);
  std::optional<int32_t> result;
  book_sleep_in(ledger_, [&] {
    if (throttle_) throttle_(request);
    result = file.transfer(request);
  });
  if (result) return complete({tag, *result}, now_seconds());
  outgoing_.push_back(request);
}

void Queue::send() {
  if (outgoing_.empty()) return;
  book_sleep_in(ledger_, [&] { engine_->submit(outgoing_); });
  outgoing_.clear();
}

void Queue::block() {
  send();
  if (in_flight() == 0) return;
  book_sleep_in(ledger_, [&] { collect(true); });
}

size_t Queue::collect(bool wait) {
  JB_CHECK(!(wait && watched_));
  if (watched_ || in_flight() == 0) return 0;
  const size_t count = engine_->reap(incoming_, wait);
  const double now = count > 0 ? now_seconds() : 0;
  for (const Completion& completion : std::span(incoming_).first(count)) {
    complete(completion, now);
  }
  return count;
}

void Queue::complete(const Completion& completion, double now) {
  Slot& slot = slots_[completion.tag];
  const int result = completion.result;
  if (result > 0 || result == -EAGAIN || result == -EINTR) {
    // Only an aligned remainder can be asked for again.
    const size_t progress = result > 0 ? round_down(result, kAlignment) : 0;
    slot.done_bytes += progress;
    slot.fruitless_tries = progress > 0 ? 0 : slot.fruitless_tries + 1;
    if (slot.fruitless_tries >= kMaxFruitlessTries) {
      fail(slot, result > 0 ? EIO : -result);
    } else if (slot.done_bytes < slot.transfer.data.size()) {
      outgoing_.push_back(request_for(completion.tag));
      return;
    }
  } else {
    fail(slot, result == 0 ? EIO : -result);
  }
  journal_.book_completion(slot.entry, now);
  --slot.ticket->pending_;
  free_tags_.push_back(completion.tag);
}

void Queue::fail(const Slot& slot, int code) {
  if (failure_) return;
  const Transfer& transfer = slot.transfer;
  failure_ = std::make_exception_ptr(IoError(
      fmt::format("cannot {} {} at offset {} of a temporary file in '{}'{}",
                  transfer.op == Op::kRead ? "read" : "write", format_size(transfer.data.size()),
                  transfer.offset, transfer.file->folder().path().string(),
                  code == ECANCELED ? kWhyCancelled : ""),
      code));
}

void Queue::throw_if_failed() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace joinbench::io
