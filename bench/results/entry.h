// The entries of a result file, each of which is a case's keys and then a repetition's. One list of
// keys serves for reading and for writing.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "bench/results/json_file.h"
#include "bench/results/run.h"

namespace joinbench::bench {

// Without its claims.
Json experiment_json(const workloads::Experiment& experiment);
Json parameters_json(std::span<const workloads::Parameter> parameters);

// The keys that say which case an entry is of, all but its name.
Json case_json(const Case& a_case);
// From an entry that has passed the schema. The case has no repetitions yet.
Case case_from(const Json& entry);

// All its keys, `other_keys` among them.
Json repetition_json(const Repetition& repetition);
// The entry of a case's repetition with this index, on one line. The times and marks of `folded`
// become its `more_repetitions`.
std::string entry_text(const Case& a_case, size_t index, const Repetition& repetition,
                       std::span<const Repetition> folded = {});
Repetition repetition_from(Json entry);

// Reads only the keys that a time-out has.
Repetition time_out_from(const Json& entry);

// From `more_repetitions`. `last` is the repetition whose entry holds the lists.
std::vector<Repetition> unfold(const Json& lists, const Repetition& last);

// The context's `readings` and `soaking`.
Json readings_json(std::span<const Reading> readings);
std::vector<Reading> readings_from(const Json& json);
Json soaking_json(const Soaking& soaking);
Soaking soaking_from(const Json& json);

}  // namespace joinbench::bench
