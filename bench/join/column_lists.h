// The lists that --on and --select take. A name that holds a comma or '=' goes in quotes.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "joins/kind.h"

namespace joinbench::bench {

// The items of all lists, as typed. The shell takes one pair of quotes away, so where some item of
// a list is not `known`, neighbours that together are known count as one.
std::vector<std::string> list_items(const std::vector<std::string>& lists,
                                    const std::function<bool(std::string_view item)>& known);

// The left and the right name in COL or LEFT_COL=RIGHT_COL, without quotes.
std::optional<std::array<std::string, 2>> parse_key_pair(std::string_view item);

// The left file's key names and the right's. Throws UsageError if an item is no such pair.
std::array<std::vector<std::string>, 2> key_names(const std::vector<std::string>& items);

// The same from --on, before any file is open. A set operation must have none.
std::array<std::vector<std::string>, 2> read_key_names(const std::vector<std::string>& on,
                                                       joins::Kind kind);

}  // namespace joinbench::bench
