// Fetches a table's rows by RID, with skip-sequential prefetch.
//
// A request is a row whose key is a RID, and whose payload is whatever the caller will need beside
// the fetched row. Requests are gathered a memory-load at a time, so that their pages are known and
// can be read ahead. If they come in RID order, each page is read once, in one sweep.
#pragma once

#include <functional>

#include "io/skip_reader.h"
#include "joins/cost/estimate.h"
#include "joins/parts/row_store.h"
#include "joins/parts/stored_rows.h"

namespace joinbench::joins {

class Fetcher {
 public:
  // `fetched` is null if the RID is kNoRid or the input's predicate rejects the row. Both rows may
  // be given to the output.
  using Visit = std::function<void(Row request, Row fetched)>;

  // Holds `bytes` of the worker's memory. Where `threads` fetch side by side, each keeps fewer
  // requests in flight, so that they are as large as one thread's.
  Fetcher(Worker& worker, size_t bytes, const Input& input, const TableInfo& requests, Visit visit,
          size_t threads = 1);

  void add(Row request);
  // Visits all that have been added.
  void drain();
  void finish();

  static void estimate_cost(const Plan& plan, size_t bytes, Side side, double rids,
                            Estimate& estimate);

 private:
  Worker worker_;
  size_t page_bytes_;
  RowView view_;
  Visit visit_;
  io::SkipReader reader_;
  RowStore requests_;
  std::vector<uint64_t> pages_;
  uint64_t verified_page_ = kNoRid;
};

// Builds requests.
class RequestBuilder {
 public:
  // For `rows` requests that each carry `word_count` words and then perhaps a row like `carried`'s.
  // With `optional_row`, some will carry none.
  static TableInfo describe(const Plan& plan, double rows, size_t word_count,
                            const TableInfo* carried, bool optional_row = false);

  explicit RequestBuilder(const TableInfo& info) : layout_(info.layout), row_(info.max_row_bytes) {}

  // Valid until the next call.
  Row make(uint64_t rid, Bytes words = {}, Bytes carried = {});
  Bytes payload(Row request) const { return layout_.payload(request); }

 private:
  Layout layout_;
  std::vector<std::byte> row_;
};

}  // namespace joinbench::joins
