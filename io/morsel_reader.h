// One prefetching reader for many threads, which take its blocks in small pieces as they need them.
//
// The device sees the requests of a single reader, whatever the number of threads. What is to be
// read comes in sections. Threads get only the current one, but prefetch runs on into the next, so
// that the device does not rest while a join changes phase.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "io/reader.h"
#include "io/stream_lock.h"
#include "io/team.h"

namespace joinbench::io {

class MorselReader {
  struct Slot;

 public:
  // A thread's hold on its last morsel.
  class Lease {
    friend class MorselReader;
    Slot* slot_ = nullptr;
    size_t bytes_ = 0;
  };

  // Takes shape.requests_bytes() from `memory`. Nothing else may use `queue` at the same time as
  // this does. A thread that has fallen asleep is not woken while `cores` others hold morsels.
  MorselReader(Queue& queue, const Team& team, MemoryBudget& memory, Shape shape, size_t cores);

  // Between uses: adds a section.
  void add_section(const std::vector<Range>& ranges, size_t morsel_bytes);
  // Between uses, once the current section has been read to its end.
  void next_section();

  // Gives back the lease's morsel and takes another. Nothing at the end of the section, or in a
  // pause.
  std::optional<Block> next(Lease& lease);
  // A thread that stops with a morsel in hand must pause the others, who could otherwise wait for
  // its buffer for ever.
  void set_paused(bool paused);
  // Of the current section.
  uint64_t returned_bytes();

 private:
  struct Request {
    Range range;
    size_t section;
    size_t morsel_bytes;
  };
  struct Slot {
    Request request;
    std::span<std::byte> buffer;
    size_t handed_bytes = 0;
    size_t leases = 0;
    Ticket ticket;
  };
  // False in a pause, or at the end of the section.
  bool wait_for_block(StreamLock& lock);
  void give_back(Lease& lease);
  void fill();
  bool section_ended() const;

  Queue& queue_;
  const Team& team_;
  Shape shape_;
  size_t cores_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Request> planned_;  // whole ranges, which are cut into requests as they are issued
  size_t sections_ = 0;
  size_t section_ = 0;
  uint64_t returned_bytes_ = 0;
  size_t leases_ = 0;
  bool paused_ = false;
  bool awaited_ = false;  // the first of issued_
  std::vector<Slot*> free_;
  std::deque<Slot*> issued_;  // and not yet handed out whole
  Buffer buffer_;
  std::vector<Slot> slots_;
};

}  // namespace joinbench::io
