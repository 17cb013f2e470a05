// What a comparison shows, at more length than its Conclusion. The sentences grow in number with
// the devices, not the cases.
#pragma once

#include <string>
#include <vector>

#include "bench/summary/comparison.h"

namespace joinbench::bench {

// Who leads on each device, how much the device matters, where the winner changes, what a cache
// or the processor decided, and how good the predictions were.
std::vector<std::string> findings(const Comparison& comparison);

// Who leads on each of two devices, and what each moved on the second. `setting.change` is set.
std::string describe_change(const Comparison& comparison, const Experiment& experiment,
                            const Setting& setting);

}  // namespace joinbench::bench
