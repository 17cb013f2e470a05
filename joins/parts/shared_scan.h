// Scans that all of a worker's threads share: a morsel at a time, or all in step.
#pragma once

#include "io/morsel_reader.h"
#include "joins/core/scan.h"

namespace joinbench::joins {

// Reads relations one after another, with one stream's requests.
class SharedScan {
 public:
  // What threads do with a morsel. Those that only compute gain nothing from outnumbering the
  // cores.
  enum class Takers { kCompute, kWaitForDevice };

  // Takes shape.requests_bytes() from the worker.
  SharedScan(Worker& worker, io::Shape shape, Takers takers);

  // These are called by one thread while the others are not reading. A relation must live until it
  // has been read.
  void append(const Relation& relation) { append(ranges_of(relation), stored_layout(relation)); }
  void append(const std::vector<io::Range>& ranges, Layout layout);
  void next_relation() { reader_.next_section(); }

  // See MorselReader::set_paused.
  void set_paused(bool paused) { reader_.set_paused(paused); }

 private:
  friend class MorselScan;
  io::Shape shape_;
  size_t threads_;  // that can be at work at once
  io::MorselReader reader_;
};

// One thread's rows of the current relation. It ends at a pause too, and then goes on after it.
class MorselScan final : public RowSource {
 public:
  MorselScan(Worker& worker, SharedScan& shared, const Relation& relation, bool settle = true);

  Batch next() override;
  // The share of the relation that all threads together have been through, at least.
  double progress() const;
  // The latest batch lies in the morsel that starts at this page.
  uint64_t morsel_page() const { return morsel_offset_ / stored_layout(relation_).page_bytes; }

 private:
  std::optional<io::Block> next_morsel();

  Worker& worker_;
  io::MorselReader& reader_;
  const Relation& relation_;
  bool settle_;
  io::MorselReader::Lease lease_;
  uint64_t morsel_offset_ = 0;
  uint64_t morsel_bytes_ = 0;
  uint64_t returned_bytes_ = 0;  // of those that scan_ has had
  std::optional<Scan> scan_;
};

// One read of a relation for all threads, which keep in step, a block at a time.
class SharedReader {
 public:
  // Made before the fork, so that its buffers outlive every thread's use of them.
  SharedReader(Worker& worker, io::Shape shape)
      : queue_(worker.queue), shape_(shape), memory_(worker.memory, shape.bytes()) {}

  // Each member gets every block. Every member must call this, and then read to the end.
  BlockSource whole(TeamMember member, const Relation& relation);

 private:
  io::Queue& queue_;
  io::Shape shape_;
  io::MemoryBudget memory_;
  std::optional<io::Reader> reader_;
  std::optional<io::Block> block_;
};

}  // namespace joinbench::joins
