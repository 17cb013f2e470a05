// For programs written against 0.1, where this header brought predict too.
#include "joins/model/predict.h"

namespace joinbench::joins {

// Calls `work` on the worker's threads, with key ranges that split `runs` about evenly. With more
// than one thread the runs must have fences.
void for_each_key_range(Worker& worker, std::span<const Relation> runs,
                        const std::function<void(Worker&, TeamMember, KeyRange)>& work);

}  // namespace joinbench::joins
