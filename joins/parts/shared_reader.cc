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

}  // namespace joinbench::joins
