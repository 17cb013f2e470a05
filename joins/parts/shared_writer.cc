#include "joins/parts/shared_writer.h"

#include "io/stream_lock.h"
#include "joins/core/join.h"
#include "joins/parts/spool.h"
#include "joins/rows/page.h"

namespace joinbench::joins {

SharedWriter::SharedWriter(Worker& worker, const TableInfo& like, io::Shape shape, bool fences)
    : worker_(worker), like_(like), shape_(shape), fences_(fences) {
  writer_.emplace(worker.shared_queue(io::Op::kWrite), worker.memory, shape,
                  worker.buffering.gathers_writes());
}

size_t SharedWriter::start_table(uint64_t expected_bytes) {
  streams_.emplace_back().table = worker_.join.new_table(like_, expected_bytes);
  return streams_.size() - 1;
}

void SharedWriter::end_table(size_t table) {
  Stream& stream = streams_[table];
  if (stream.open != nullptr) {
    writer_->append(*stream.table->file, stream.open->buffer.first(stream.reserved_bytes));
    stream.open = nullptr;
    stream.unsent.clear();
    --unsent_blocks_;
  }
  // The next table should start where this one ends, so its unused space is given back first.
  if (table + 1 == streams_.size()) {
    writer_->start_all();
    stream.table->file->trim();
  }
}

std::vector<Relation> SharedWriter::finish() {
  for (size_t table = 0; table < streams_.size(); ++table) {
    end_table(table);
  }
  writer_->flush();
  writer_.reset();
  std::vector<Relation> relations;
  relations.reserve(streams_.size());
  for (Stream& stream : streams_) {
    relations.push_back(relation_of(std::move(stream.table)));
  }
  return relations;
}

void SharedWriter::append(size_t table, const StagedPages& pages,
                          const std::function<void()>& placed) {
  Stream& stream = streams_[table];
  const size_t page_bytes = like_.layout.page_bytes;
  for (std::span<std::byte> rest = pages.bytes; !rest.empty();) {
    const Place place = reserve(stream, rest, pages);
    if (place.bytes.size() == rest.size() && placed) placed();
    for (size_t page = 0; page < place.bytes.size() / page_bytes; ++page) {
      number_page(rest.subspan(page * page_bytes, page_bytes), place.first_page + page);
    }
    std::memcpy(place.bytes.data(), rest.data(), place.bytes.size());
    rest = rest.subspan(place.bytes.size());
    const size_t copied_bytes = place.block->copied_bytes += place.bytes.size();
    if (copied_bytes == shape_.request_bytes) send_full_blocks(stream);
  }
}

// For as many of `rest`, the last of `pages`, as the open block takes.
SharedWriter::Place SharedWriter::reserve(Stream& stream, Bytes rest, const StagedPages& pages) {
  const io::StreamLock lock(stream.mutex, worker_.queue.ledger());
  if (stream.open == nullptr) {
    stream.open = &acquire(stream);
    stream.reserved_bytes = 0;
  }
  Table& table = *stream.table;
  const size_t bytes = std::min(rest.size(), shape_.request_bytes - stream.reserved_bytes);
  const Place place{stream.open, stream.open->buffer.subspan(stream.reserved_bytes, bytes),
                    table.info.pages};
  stream.reserved_bytes += bytes;
  if (stream.reserved_bytes == shape_.request_bytes) stream.open = nullptr;

  for (size_t offset = 0; offset < bytes; offset += like_.layout.page_bytes) {
    if (fences_) table.fences.note_page(table.info.pages, key_word(&rest[offset]));
    ++table.info.pages;
  }
  if (bytes == rest.size()) {
    table.count(pages.contents);
    table.fences.last_word = pages.contents.last_word;
  }
  return place;
}

SharedWriter::Block& SharedWriter::acquire(Stream& stream) {
  io::StreamLock lock(mutex_, worker_.queue.ledger());
  while (true) {
    lock.wait(worker_.team(), sent_, [&] { return unsent_blocks_ < shape_.depth; });
    if (writer_->has_free_block()) break;
    lock.wait_any(worker_.shared_queue(io::Op::kWrite));
  }
  const std::span<std::byte> buffer = writer_->acquire();
  ++unsent_blocks_;
  Block& block = stream.unsent.emplace_back();
  block.buffer = buffer;
  return block;
}

// In order, so a block waits for any before it that a slower thread is still copying into.
void SharedWriter::send_full_blocks(Stream& stream) {
  const io::StreamLock lock(mutex_, worker_.queue.ledger());
  while (!stream.unsent.empty() && stream.unsent.front().copied_bytes == shape_.request_bytes) {
    const std::span<std::byte> buffer = stream.unsent.front().buffer;
    stream.unsent.pop_front();
    writer_->append(*stream.table->file, buffer);
    --unsent_blocks_;
    sent_.notify_one();
  }
}

}  // namespace joinbench::joins
