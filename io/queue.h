// One thread's requests: batched, held to a depth, retried, accounted and timed.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <vector>

#include "io/engine.h"
#include "io/ledger.h"

namespace joinbench::io {

class Queue;

// Stands for some transfers on one queue. Destroying it waits for them, so declare it after the
// buffers they use: then a buffer outlives its request, also while an exception unwinds.
class Ticket {
 public:
  Ticket() = default;
  Ticket(const Ticket&) = delete;
  Ticket& operator=(const Ticket&) = delete;
  ~Ticket();

  // As of the queue's last submit or wait.
  bool done() const { return pending_ == 0; }

 private:
  friend class Queue;
  Queue* queue_ = nullptr;
  size_t pending_ = 0;
};

class Queue {
 public:
  // One transfer within one TempFile.
  struct Transfer {
    Op op;
    Role role;
    const TempFile* file;
    uint64_t offset;
    std::span<std::byte> data;
    Pattern in_file;
  };

  // Called before each request through the page cache, which it may hold up. It does not throw.
  using Throttle = std::function<void(const Request&)>;

  Queue(std::unique_ptr<Engine> engine, size_t depth, Ledger& ledger);

  EngineInfo engine_info() const { return engine_->info(); }
  Ledger& ledger() const { return ledger_; }
  void set_throttle(Throttle throttle) { throttle_ = std::move(throttle); }

  // Queues a transfer. It starts at the next submit or wait.
  void add(const Transfer& transfer, Ticket& ticket);

  // These start what the depth allows and collect what has finished. They throw IoError if any
  // request of this queue has failed, and Stopped if it is time to stop.
  void submit();
  void wait(Ticket& ticket);
  // Starts nothing if the ticket is done, so that transfers gather while there is work to do.
  void wait_lazily(Ticket& ticket);
  // Blocks until fewer than `depth` transfers are unfinished. Call it before adding each of many
  // small ones, and they are submitted in batches.
  void make_room(size_t depth);
  // The rest of the depth keeps the device at work while so many gather.
  static size_t batch_size(size_t depth) { return (depth + 3) / 4; }
  // Blocks until some request completes, if any is in flight.
  void wait_any();
  // The same, for a queue that threads share under `lock`. They have the lock meanwhile, and may
  // add, submit and call this. It may return early.
  void wait_any(std::unique_lock<std::mutex>& lock);

  // Drops the ticket's transfers that have not started and waits for the others.
  void abandon(Ticket& ticket) noexcept;

  void check_stop() const;
  // Makes it time to stop. Any thread may call it.
  void stop() { deadline_seconds_ = 0; }
  // Forgets a failure and sets the time, on now_seconds(), when work must stop.
  void reset(double deadline_seconds = std::numeric_limits<double>::infinity());

 private:
  struct Slot {
    Transfer transfer;
    Ticket* ticket;
    size_t done_bytes = 0;
    unsigned fruitless_tries = 0;
    Ledger::Entry entry = {};
  };
  size_t in_flight() const { return slots_.size() - free_tags_.size(); }
  Request request_for(uint32_t tag) const;
  void start_backlog();
  void start_cached(PageCacheFile& file, uint32_t tag);
  void send();
  size_t collect(bool wait);
  void complete(const Completion& completion, double now);
  void fail(const Slot& slot, int code);
  void block();
  void throw_if_failed() const;

  std::unique_ptr<Engine> engine_;
  Ledger& ledger_;
  Throttle throttle_;
  Ledger::Journal journal_{ledger_};
  std::vector<Slot> slots_;  // by tag
  std::vector<uint32_t> free_tags_;
  std::deque<Slot> backlog_;
  std::vector<Request> outgoing_;
  std::vector<Completion> incoming_;
  // While one thread sleeps on the engine, the others collect nothing, or it might never wake.
  bool watched_ = false;
  std::condition_variable collected_;
  std::exception_ptr failure_;
  std::atomic<double> deadline_seconds_ = std::numeric_limits<double>::infinity();
};

}  // namespace joinbench::io
