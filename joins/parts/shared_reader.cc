#include "joins/parts/shared_reader.h"

#include "io/waiting.h"

namespace joinbench::joins {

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

BlockSource SharedReader::sliced(TeamMember member, const Relation& relation) {
  const size_t page_bytes = stored_layout(relation).page_bytes;
  return [blocks = whole(member, relation), member, page_bytes]() -> std::optional<io::Block> {
    while (const std::optional<io::Block> block = blocks()) {
      const auto [start, end] = member.share_of(block->data.size(), page_bytes);
      if (start < end)
        return io::Block{block->data.subspan(start, end - start), block->offset + start};
    }
    return std::nullopt;
  };
}

}  // namespace joinbench::joins
