// Looks for what should not be published: host and user names, serial numbers, absolute paths.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "bench/results/json_file.h"

namespace joinbench::bench {

// With "<path>" for each absolute path, so that a result may hold it.
std::string hide_paths(std::string_view text);

// This machine's host name and user name, unless they are ones that every machine has.
std::vector<std::string> local_names();

// A sentence for each find. `names` may not be any value, nor a word of a label.
std::vector<std::string> find_private(const Json& document, std::span<const std::string> names);

}  // namespace joinbench::bench
