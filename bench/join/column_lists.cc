#include "bench/join/column_lists.h"

#include <algorithm>

#include <fmt/format.h>

#include "io/error.h"
#include "workloads/csv/quoting.h"
#include "workloads/text.h"

namespace joinbench::bench {

std::vector<std::string> list_items(const std::vector<std::string>& lists,
                                    const std::function<bool(std::string_view item)>& known) {
  constexpr size_t kMostPiecesInName = 16;  // keeps a list of thousands quick
  std::vector<std::string> items;
  for (const std::string& list : lists) {
    const std::vector<std::string_view> pieces = workloads::split_names(list, ',');
    const size_t most_pieces = std::ranges::all_of(pieces, known) ? 1 : kMostPiecesInName;
    const auto spanning = [&](size_t first, size_t count) {
      const std::string_view last = pieces[first + count - 1];
      return std::string_view(pieces[first].data(), last.data() + last.size());
    };
    for (size_t first = 0; first < pieces.size();) {
      size_t count = std::min(most_pieces, pieces.size() - first);
      while (count > 1 && !known(spanning(first, count))) {
        --count;
      }
      items.emplace_back(spanning(first, count));
      first += count;
    }
  }
  return items;
}

std::optional<std::array<std::string, 2>> parse_key_pair(std::string_view item) {
  const std::vector<std::string_view> names = workloads::split_names(item, '=');
  if (names.size() > 2 || names.front().empty() || names.back().empty()) return std::nullopt;
  return std::array{workloads::unquoted(names.front()), workloads::unquoted(names.back())};
}

std::array<std::vector<std::string>, 2> key_names(const std::vector<std::string>& items) {
  std::array<std::vector<std::string>, 2> keys;
  for (const std::string& item : items) {
    const std::optional<std::array<std::string, 2>> pair = parse_key_pair(item);
    if (!pair) {
      throw io::UsageError(fmt::format(
          "--on takes COL or LEFT_COL=RIGHT_COL, with commas between, not {}; put a name that "
          "holds , or = in quotes",
          workloads::quote(item)));
    }
    keys[0].push_back(pair->front());
    keys[1].push_back(pair->back());
  }
  return keys;
}

std::array<std::vector<std::string>, 2> read_key_names(const std::vector<std::string>& on,
                                                       joins::Kind kind) {
  if (joins::is_set_operation(kind) != on.empty()) {
    throw io::UsageError(
        on.empty()
            ? "name the key columns with --on, as in --on id or --on customer=id"
            : fmt::format("--kind {} compares whole rows; leave out --on", joins::name_of(kind)));
  }
  return key_names(list_items(on, [](std::string_view /*item*/) { return true; }));
}

}  // namespace joinbench::bench
