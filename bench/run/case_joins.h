// The joins that a case consists of, with what each is given and is predicted to cost.
#pragma once

#include <vector>

#include "joins/model/predict.h"
#include "workloads/dataset.h"

namespace joinbench::bench {

// One step of a join, which has several if it is a chain.
struct JoinStep {
  const joins::Algorithm* algorithm;
  joins::JoinSpec spec;
  const joins::Algorithm* indexed_like = nullptr;  // see workloads::Case

  // The algorithm whose indexes are built for this step.
  const joins::Algorithm& indexer() const {
    return indexed_like != nullptr ? *indexed_like : *algorithm;
  }
};

std::vector<JoinStep> steps_of(const workloads::Case& a_case, const workloads::Query& query);
workloads::Query with_profile(workloads::Query query, const io::DeviceProfile& device,
                              const joins::CpuProfile& cpu);

// For the cost model. There is a query, with its profile, for each of the case's joins. The case
// outlives the result.
joins::JoinBatch batch_of(const workloads::Case& a_case, std::vector<workloads::Query> queries);
// A case that is no batch has one slot.
std::vector<joins::Slot> slots_of(const workloads::Case& a_case, const joins::JoinBatch& batch);

}  // namespace joinbench::bench
