#include "bench/run/fixture.h"

#include <algorithm>

#include <fmt/format.h>

#include "bench/run/case_joins.h"
#include "io/clock.h"
#include "workloads/mapped.h"

namespace joinbench::bench {
namespace {

std::string index_key(const joins::Input& input) {
  std::string key = fmt::format("included {}", input.included_bytes);
  if (!input.index_predicate_columns) return key;
  for (const joins::Predicate::Term& term : input.predicate.terms) {
    key += fmt::format(" column {}", term.column);
  }
  return key;
}

// Equal for cases that can share their indexes. Empty for one that needs none.
std::string index_key(const std::vector<JoinStep>& steps) {
  std::string key;
  for (size_t i = 0; i < steps.size(); ++i) {
    const joins::Indexes indexes = steps[i].indexer().indexes;
    if (indexes == joins::Indexes::kNone) continue;
    key += fmt::format("step {}: right {};", i, index_key(steps[i].spec.right));
    if (indexes == joins::Indexes::kBoth) key += "left " + index_key(steps[i].spec.left);
  }
  return key;
}

size_t count_indexes(const joins::JoinSpec& spec) {
  size_t count = 0;
  for (const joins::Input* input : {&spec.left, &spec.right}) {
    count += (input->index ? 1 : 0) + input->term_indexes.size();
  }
  return count;
}

}  // namespace

GroupFixture::GroupFixture(io::Runtime& runtime, const io::Folder& folder,
                           const workloads::Tables& tables)
    : space_({folder}, io::Role::kTable) {
  store(runtime, tables);
}

void CaseFixture::tune(const workloads::Case& a_case, const Testbed& testbed) {
  is_for_slow = testbed.is_slow;
  if (a_case.database) return;
  std::vector<workloads::Query> present;
  for (workloads::Query& query : queries) {
    present.push_back(with_profile(query, testbed.present_device(), testbed.profile.cpu));
    query = present.back();
    if (testbed.tuning && !testbed.is_slow) query.spec.device = *testbed.tuning;
  }
  slots = slots_of(a_case, batch_of(a_case, queries));
  prediction = joins::predict_batch(batch_of(a_case, std::move(present)), slots);
  if (queries.size() == 1 && queries.front().steps.empty()) {
    paper_pages =
        joins::paper_pages(*a_case.algorithm, queries.front().spec, slots.front().resources);
  }
}

CaseFixture GroupFixture::prepare(io::Runtime& runtime, const workloads::Case& a_case,
                                  const Testbed& testbed) {
  CaseFixture fixture;
  for (const workloads::Case* join : a_case.all_joins()) {
    Stored& stored = store(runtime, join->tables);
    workloads::Dataset& dataset = stored.dataset;
    fixture.queries.push_back(
        with_profile(dataset.query(*join), testbed.profile.device, testbed.profile.cpu));
    fixture.expected.push_back(dataset.expected_answer(runtime, *join));
    fixture.input_bytes += dataset.bytes();
    runtime.drop_spaces();
    if (const auto seconds = add_indexes(runtime, stored, *join, fixture.queries.back())) {
      fixture.index_build_seconds = fixture.index_build_seconds.value_or(0) + *seconds;
    }
  }
  if (!a_case.seeks_least_memory) fixture.tune(a_case, testbed);
  return fixture;
}

void GroupFixture::load_database(const workloads::Case& a_case, const Testbed& testbed,
                                 CaseFixture& fixture, const Instance::Progress& progress) {
  const workloads::Recipe& recipe = *a_case.database;
  auto known = std::ranges::find(databases_, recipe.storage, &Database::storage);
  if (known == databases_.end()) {
    known = databases_.emplace(known);
    known->storage = recipe.storage;
  }
  if (!known->failure.empty()) throw DatabaseError(known->failure);
  try {
    if (!known->instance) {
      known->instance.emplace(recipe, require_installation(recipe), testbed.target.folder.path());
    }
    fixture.index_build_seconds = known->instance->load(recipe, a_case, progress);
    fixture.database = &*known->instance;
  } catch (const std::exception& error) {
    known->failure = error.what();
    // Its files may be what has filled the disk.
    if (known->instance && !known->has_cases) known->instance.reset();
    throw;
  }
  known->has_cases = true;
}

GroupFixture::Stored& GroupFixture::store(io::Runtime& runtime, const workloads::Tables& tables) {
  for (Stored& known : stored_) {
    if (known.dataset.tables() == tables) return known;
  }
  return stored_.emplace_back(Stored{workloads::Dataset(runtime, space_, tables)});
}

std::optional<double> GroupFixture::add_indexes(io::Runtime& runtime, Stored& stored,
                                                const workloads::Case& join,
                                                workloads::Query& query) {
  const std::string key = index_key(steps_of(join, query));
  if (key.empty()) return std::nullopt;
  Indexed& known = stored.indexed[key];
  const std::vector<joins::Input*> inputs = query.inputs();
  for (size_t i = 0; i < known.inputs.size(); ++i) {
    inputs[i]->index = known.inputs[i].index;
    inputs[i]->term_indexes = known.inputs[i].term_indexes;
  }

  std::vector<JoinStep> steps = steps_of(join, query);
  for (size_t i = 0; i < steps.size(); ++i) {
    joins::JoinSpec& spec = steps[i].spec;
    const size_t had = count_indexes(spec);
    const double started = io::now_seconds();
    joins::add_indexes(runtime, space_, steps[i].indexer(), spec);
    if (count_indexes(spec) > had) known.build_seconds += io::now_seconds() - started;
    runtime.drop_spaces();
    if (i == 0) *inputs[0] = spec.left;
    *inputs[i + 1] = spec.right;
  }

  known.inputs = workloads::mapped(inputs, [](const joins::Input* input) { return *input; });
  return known.build_seconds;
}

}  // namespace joinbench::bench
