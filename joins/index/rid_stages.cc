#include "joins/index/rid_stages.h"

#include "joins/core/join.h"
#include "joins/index/btree.h"
#include "joins/index/index_join.h"

namespace joinbench::joins {
namespace {

TableInfo describe_words(const Plan& plan, double rows) {
  return RequestBuilder::describe(plan, rows, 0, nullptr);
}

// Index ANDing and ORing: the RIDs of every term, sorted together. A row passes if it is listed
// once for each term, or at all.
class TermRids {
 public:
  TermRids(Worker& worker, size_t bytes, const Input& inner)
      : needed_(inner.predicate.any ? 1 : inner.predicate.terms.size()),
        sorter_(worker, bytes, describe_words(worker.join.plan, 0)) {
    const io::Shape shape = worker.buffering.stream(worker.free_bytes());
    RequestBuilder listed(describe_words(worker.join.plan, 0));
    for (size_t number = 0; number < inner.predicate.terms.size(); ++number) {
      const Predicate::Term& term = inner.predicate.terms[number];
      if (term.high <= term.low) continue;
      const Index& index = *inner.term_indexes[number];
      Relation leaves = Relation::empty_like(index.level(0)->info);
      leaves.append(index.level(0));
      Scan scan(worker, leaves, shape, {.keys = {term.low, term.high - 1}});
      for_each_row(scan, [&](Row entry) { sorter_.add(listed.make(index.rid_of(entry))); });
    }
    rids_.emplace(sorter_.sorted());
  }

  // In ascending order.
  bool pass(uint64_t rid) {
    if (rid == last_rid_) return listed_ >= needed_;
    last_rid_ = rid;
    listed_ = 0;
    for (; rids_->more() && key_word(rids_->row()) <= rid; rids_->advance()) {
      listed_ += key_word(rids_->row()) == rid ? 1 : 0;
    }
    return listed_ >= needed_;
  }

 private:
  size_t needed_;
  Sorter sorter_;
  std::optional<Cursor> rids_;
  uint64_t last_rid_ = kNoRid;
  size_t listed_ = 0;
};

// Before the inner predicate.
double expected_rids(const Plan& plan) {
  return expected_matches(plan.spec) / std::max(plan.spec.right.predicate.selectivity(), 1e-6);
}

}  // namespace

RidStages::Needs::Needs(const Plan& plan, Shortcuts shortcuts) {
  const bool pairs = emits_pairs(plan.spec.kind);
  const bool predicate = !plan.spec.right.predicate.terms.empty();
  fetch = pairs || predicate;
  numbers = predicate && plan.spec.kind != Kind::kInner;
  carries = pairs && !shortcuts.one_outer_row;
  sort = !shortcuts.clustered || shortcuts.index_terms || numbers;
  composites = RequestBuilder::describe(plan, expected_rids(plan), numbers ? 1 : 0,
                                        carries ? &plan.seen(Side::kLeft) : nullptr);
}

RidStages::RidStages(Worker& worker, size_t bytes, Shortcuts shortcuts)
    : worker_(worker),
      plan_(worker.join.plan),
      bytes_(bytes),
      shortcuts_(shortcuts),
      needs_(plan_, shortcuts),
      outer_layout_(plan_.seen(Side::kLeft).layout) {
  if (!needs_.fetch) return;
  if (needs_.numbers) {
    const io::Shape shape = worker.buffering.stream(bytes);
    set_aside_.emplace(worker, plan_.seen(Side::kLeft), shape);
    set_aside_rows_ = &set_aside_->start_table(0);
    bytes_ -= shape.bytes();
  }
  start_sorter();
}

void RidStages::start_sorter() {
  if (needs_.fetch && needs_.sort)
    sorter_.emplace(worker_, bytes_, needs_.composites, io::Op::kWrite);
}

void RidStages::expect_one_outer_row() {
  shortcuts_.one_outer_row = true;
  needs_ = Needs(plan_, shortcuts_);
  start_sorter();
}

// Numbered outer rows are set aside in the order of their numbers.
size_t RidStages::most_threads(const Plan& plan) {
  return Needs(plan, {}).numbers ? 1 : plan.threads;
}

RidStages::Collector::Collector(RidStages& stages, Worker& thread, size_t threads)
    : stages_(stages), out_(thread.out), composite_(stages.needs_.composites) {
  if (stages.sorter_) {
    port_.emplace(*stages.sorter_, threads);
  } else if (stages.needs_.fetch) {
    fetcher_.emplace(thread, each_of(stages.bytes_, threads), stages.plan_.spec.right,
                     stages.needs_.composites, stages.emitter(out_), threads);
  }
}

void RidStages::Collector::open(Batch outer_rows) {
  outer_rows_ = outer_rows;
  any_rid_ = false;
  if (!stages_.shortcuts_.one_outer_row) return;
  const Bytes row = stages_.outer_layout_.bytes(outer_rows.front());
  stages_.only_outer_.assign(row.begin(), row.end());
}

bool RidStages::Collector::add(uint64_t rid) {
  const Needs& needs = stages_.needs_;
  any_rid_ = true;
  if (!needs.fetch) return false;
  uint64_t number = stages_.next_number_;
  for (const Row outer : outer_rows_) {
    const Row composite =
        composite_.make(rid, needs.numbers ? bytes_of(number) : Bytes(),
                        needs.carries ? stages_.outer_layout_.bytes(outer) : Bytes());
    if (port_) {
      port_->add(composite);
    } else {
      fetcher_->add(composite);
    }
    ++number;
  }
  return true;
}

void RidStages::Collector::close() {
  if (any_rid_ && stages_.needs_.numbers) {
    stages_.set_aside_rows_->add(outer_rows_);
    stages_.next_number_ += outer_rows_.size();
    return;
  }
  for (const Row outer : outer_rows_) {
    out_.settle(Side::kLeft, outer, any_rid_);
  }
}

void RidStages::Collector::finish() {
  if (port_) port_->flush();
  if (fetcher_) fetcher_->finish();
}

Fetcher::Visit RidStages::emitter(Output& out) {
  return [this, &out](Row composite, Row inner) {
    if (inner == nullptr) return;
    Row payload = needs_.composites.layout.payload(composite).data();
    if (needs_.numbers) matched_numbers_->add(std::exchange(payload, payload + kWordBytes));
    if (out.wants_pairs())
      out.pair(Side::kLeft, needs_.carries ? payload : only_outer_.data(), inner);
  };
}

void RidStages::finish(Worker& spare) {
  if (!sorter_) return;
  if (needs_.numbers)
    matched_numbers_.emplace(spare, spare.free_bytes() / 4, describe_words(plan_, 0));
  fetch_sorted(spare);
  if (needs_.numbers) settle_set_aside(spare);
}

void RidStages::fetch_sorted(Worker& spare) {
  spare.join.phase("sort RIDs");
  RowSource& composites = sorter_->sorter().sorted();
  if (shortcuts_.index_terms) return fetch_listed(spare, composites);
  spare.join.phase("fetch");
  const size_t threads = std::min(most_threads(plan_), sweeping_threads(plan_));
  SharedRows shared(composites, needs_.composites.layout, sorter_->sorter().rows(), threads);
  spare.fork(threads, [&](Worker& thread, TeamMember) {
    SharedRows::Taker rows(shared, thread, thread.free_bytes() / 4);
    Fetcher fetcher(thread, thread.free_bytes(), plan_.spec.right, needs_.composites,
                    emitter(thread.out), threads);
    while (rows.next_morsel()) {
      for_each_row(rows, [&](Row composite) { fetcher.add(composite); });
      fetcher.drain();
    }
    fetcher.finish();
  });
}

// Only the RIDs that the indexes on the predicate's columns list.
void RidStages::fetch_listed(Worker& spare, RowSource& composites) {
  Fetcher fetcher(spare, spare.free_bytes() / 2, plan_.spec.right, needs_.composites,
                  emitter(spare.out));
  TermRids terms(spare, spare.free_bytes() * 3 / 4, plan_.spec.right);
  spare.join.phase("fetch");
  uint64_t dropped = 0;
  for_each_row(composites, [&](Row composite) {
    if (terms.pass(key_word(composite))) {
      fetcher.add(composite);
    } else {
      ++dropped;
    }
  });
  fetcher.finish();
  spare.join.count("rids_dropped_by_indexes", static_cast<double>(dropped));
}

void RidStages::settle_set_aside(Worker& spare) {
  spare.join.phase("settle outer");
  Cursor matched(matched_numbers_->sorted());
  Scan scan(spare, set_aside_->finish().front(), spare.buffering.stream(spare.free_bytes()));
  uint64_t number = 0;
  for_each_batch(scan, [&](Batch rows) {
    for (const Row outer : rows) {
      while (matched.more() && key_word(matched.row()) < number) {
        matched.advance();
      }
      spare.out.settle(Side::kLeft, outer, matched.more() && key_word(matched.row()) == number);
      ++number;
    }
    spare.out.flush();
  });
  matched_numbers_.reset();
}

void RidStages::estimate_cost(const Plan& plan, size_t bytes, size_t spare_bytes,
                              Shortcuts shortcuts, Estimate& estimate) {
  const Needs needs(plan, shortcuts);
  estimate.step().compute(estimate.output_seconds());
  if (!needs.fetch) return;
  if (needs.sort) Sorter::estimate_cost(plan, bytes, needs.composites, estimate);
  double rids = expected_rids(plan);
  if (shortcuts.index_terms) {
    for (const Predicate::Term& term : plan.spec.right.predicate.terms) {
      const TableInfo listed =
          describe_words(plan, rows_in(plan.stored(Side::kRight)) * term.selectivity());
      estimate.step().read(2 * bytes_in(listed), plan.buffering.stream(spare_bytes / 8));
      Sorter::estimate_cost(plan, spare_bytes * 3 / 8, listed, estimate);
    }
    rids = expected_matches(plan.spec);
  }
  // With a clustered index, an outer row's matches lie together.
  if (shortcuts.clustered) {
    rids = std::min(
        rids, rows_in(plan.seen(Side::kLeft)) + rids / plan.stored(Side::kRight).rows_per_page());
  }
  Fetcher::estimate_cost(plan, needs.sort ? spare_bytes : bytes, Side::kRight, rids, estimate);
}

}  // namespace joinbench::joins
