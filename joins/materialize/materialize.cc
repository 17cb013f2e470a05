#include "joins/materialize/materialize.h"

#include "joins/materialize/late.h"

namespace joinbench::joins {

void run_algorithm(io::Runtime& runtime, const Plan& plan, io::Space& spill, Sink& sink,
                   JoinReport& report) {
  const auto join_into = [&](Sink& pairs) {
    Join join(runtime, plan, spill, pairs, report);
    plan.algorithm.run(join);
    join.finish();
  };
  if (!plan.late()) return join_into(sink);

  RidPairWriter pairs(runtime, spill, plan);
  join_into(pairs);
  std::shared_ptr<Table> written = pairs.finish();
  Join fetching(runtime, plan, spill, sink, report);
  fetch_rows(fetching, std::move(written));
  fetching.report_compression();
}

void estimate_algorithm(const Plan& plan, Estimate& estimate) {
  plan.algorithm.estimate(plan, estimate);
  if (plan.late()) estimate_late_fetch(plan, estimate);
}

}  // namespace joinbench::joins
