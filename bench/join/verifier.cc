#include "bench/join/verifier.h"

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <vector>

#include <fmt/format.h>

#include "bench/cli/format.h"
#include "io/file.h"
#include "workloads/oracle/oracle.h"

namespace joinbench::bench {
namespace {

using workloads::Sighting;

// A block lies outside the budget, so that a join is planned the same with and without --verify.
constexpr size_t kNotesInBlock = 16384;
constexpr size_t kNoteBlockBytes = kNotesInBlock * sizeof(Sighting);
static_assert(kNoteBlockBytes % io::kAlignment == 0);

// Less would take the oracle too many passes. The files' buffers are gone by then, so this fits in
// what the process may use beyond its budget.
constexpr size_t kSmallestWorkspaceBytes = 8 * io::kMiB;

}  // namespace

// Full blocks go to the file, and the last one stays in memory.
class Verifier::Notes : public workloads::Witness {
 public:
  Notes(io::Queue& queue, io::Space& space) : queue_(queue), file_(space) {}

  void add(const Sighting& sighting) {
    notes_in(last_block_)[count_++ % kNotesInBlock] = sighting;
    if (count_ % kNotesInBlock != 0) return;
    io::Ticket ticket;
    file_.append(queue_, last_block_.bytes(), ticket);
    queue_.wait(ticket);
  }

  uint64_t estimated_keys() const override { return count_; }

  void scan(workloads::HashRange range, const Listener& listener) override {
    std::vector<Sighting> chosen;
    const auto report = [&](std::span<const Sighting> notes) {
      chosen.clear();
      for (const Sighting& note : notes) {
        if (range.contains(note.hash)) chosen.push_back(note);
      }
      listener(chosen);
    };
    const io::Mapping block(kNoteBlockBytes);
    for (uint64_t offset = 0; offset < file_.size_bytes(); offset += kNoteBlockBytes) {
      io::Ticket ticket;
      file_.read(queue_, offset, block.bytes(), ticket);
      queue_.wait(ticket);
      report(notes_in(block));
    }
    report(notes_in(last_block_).first(count_ % kNotesInBlock));
  }

 private:
  static std::span<Sighting> notes_in(const io::Mapping& block) {
    return {reinterpret_cast<Sighting*>(block.bytes().data()), kNotesInBlock};
  }

  io::Queue& queue_;
  io::File file_;
  io::Mapping last_block_{kNoteBlockBytes};
  uint64_t count_ = 0;
};

Verifier::Verifier(io::Runtime& runtime, io::Space& space, joins::Kind kind)
    : runtime_(runtime),
      kind_(kind),
      found_({joins::Layout(), joins::Layout()}, runtime.config().threads) {
  for (Notes*& notes : notes_) {
    auto made = std::make_unique<Notes>(runtime.queue(), space);
    notes = made.get();
    witnesses_.push_back(std::move(made));
  }
}

void Verifier::note(size_t side, joins::Row row) {
  // A set operation emits every row as a left one.
  notes_[side]->add(workloads::sight(row, joins::is_set_operation(kind_) ? 0 : side));
}

void Verifier::consume(size_t thread, std::span<const joins::Pair> pairs) {
  found_.consume(thread, pairs);
}

void Verifier::check(std::string_view algorithm) {
  // What is available includes any headroom, which is not ours.
  const size_t free_bytes =
      std::min(runtime_.memory().available_bytes(),
               io::round_down(runtime_.config().memory_bytes, io::kAlignment));
  io::Buffer from_budget;
  std::optional<io::Mapping> beyond_budget;
  if (free_bytes >= kSmallestWorkspaceBytes) {
    from_budget = runtime_.memory().allocate(free_bytes);
  } else {
    beyond_budget.emplace(kSmallestWorkspaceBytes);
  }
  const std::span<std::byte> workspace =
      beyond_budget ? beyond_budget->bytes() : from_budget.bytes();
  const joins::Answer expected = workloads::work_out_answer(witnesses_, kind_, workspace);
  const joins::Answer found = found_.answer();
  if (found == expected) return;
  const std::string fault =
      found.rows == expected.rows
          ? "the right number of rows, but not the right ones"
          : fmt::format("{} instead of {}", plural(found.rows, "row"), format_count(expected.rows));
  throw std::runtime_error(fmt::format(
      "wrong answer: {} gave {}; do not use the result. This is a fault of the program or the "
      "machine, not of the files; try another --algorithm",
      algorithm, fault));
}

}  // namespace joinbench::bench
