#include "bench/join/verifier.h"

#include <memory>
#include <stdexcept>

#include <fmt/format.h>

#include "bench/output/format.h"
#include "workloads/oracle/oracle.h"

namespace joinbench::bench {
namespace {

// The blocks lie outside the budget, so that a join is planned the same with and without --verify.
constexpr size_t kNoteBlockBytes = 384 * io::kKiB;

}  // namespace

Verifier::Verifier(io::Runtime& runtime, io::Space& space, joins::Kind kind)
    : runtime_(runtime),
      kind_(kind),
      blocks_(2 * kNoteBlockBytes),
      found_({joins::Layout(), joins::Layout()}, runtime.config().threads) {
  for (size_t side = 0; side < notes_.size(); ++side) {
    auto file = std::make_unique<workloads::DigestFile>(
        space, blocks_.bytes().subspan(side * kNoteBlockBytes, kNoteBlockBytes));
    notes_[side] = file.get();
    tables_.push_back(std::move(file));
  }
}

void Verifier::note(size_t side, joins::Row row) {
  // A set operation emits every row as a left one.
  const workloads::RowDigest digest =
      workloads::digest_row(row, joins::is_set_operation(kind_) ? 0 : side);
  notes_[side]->add(runtime_.queue(), {&digest, 1});
}

void Verifier::consume(size_t thread, std::span<const joins::Pair> pairs) {
  found_.consume(thread, pairs);
}

void Verifier::check(std::string_view algorithm) {
  for (workloads::DigestFile* file : notes_) {
    file->finish(runtime_.queue());
  }
  const joins::Answer expected = workloads::work_out_answer(tables_, kind_, runtime_);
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
