#include "bench/join/recipes.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "bench/join/settings.h"
#include "io/error.h"
#include "io/names.h"
#include "workloads/csv/columns.h"
#include "workloads/mapped.h"
#include "workloads/text.h"

namespace joinbench::bench {
namespace {

using Files = std::array<FileHeader, 2>;
using workloads::quote;

constexpr std::array<std::string_view, 2> kPrefixes = {"left.", "right."};

// Where a name such as "year" or "right.year" stands in each file.
using Places = std::array<std::optional<size_t>, 2>;

bool has_column(const FileHeader& file, std::string_view name) {
  return !workloads::match_columns(file.columns, name).empty();
}

// The name that follows "left." or "right.", if the typed one begins with that side's.
std::optional<std::string> after_prefix(std::string_view typed, size_t side) {
  const std::string name = workloads::unquoted(typed);
  if (!workloads::lowercase(name).starts_with(kPrefixes[side])) return std::nullopt;
  return workloads::unquoted(name.substr(kPrefixes[side].size()));
}

bool can_locate(const Files& files, std::string_view typed) {
  for (const size_t side : {0, 1}) {
    if (has_column(files[side], workloads::unquoted(typed))) return true;
    const std::optional<std::string> own = after_prefix(typed, side);
    if (own && has_column(files[side], *own)) return true;
  }
  return false;
}

Places locate(const Files& files, std::string_view typed) {
  const std::string name = workloads::unquoted(typed);
  Places places;
  for (const size_t side : {0, 1}) {
    if (!has_column(files[side], name)) continue;
    places[side] = workloads::find_column(files[side].columns, name, files[side].name);
  }
  if (places[0] || places[1]) return places;
  for (const size_t side : {0, 1}) {
    const std::optional<std::string> own = after_prefix(typed, side);
    if (!own) continue;
    places[side] = workloads::find_column(files[side].columns, *own, files[side].name);
    return places;
  }
  std::vector<std::string> all = files[0].columns;
  all.insert(all.end(), files[1].columns.begin(), files[1].columns.end());
  workloads::find_column(all, name, files[0].name + " and " + files[1].name);
  throw io::UsageError(fmt::format("neither file has a column {}", quote(name)));
}

[[noreturn]] void refuse_ambiguous(std::string_view typed) {
  throw io::UsageError(fmt::format("both files have a column {}; write left.{} or right.{}",
                                   quote(workloads::unquoted(typed)), typed, typed));
}

void add_keys(const JoinArguments& arguments, const Files& files, Recipes& recipes) {
  const std::vector<std::string> known = {"text", "integer", "string", "int"};
  const std::vector<std::string> types = workloads::split(arguments.key_type, ',');
  const auto keys = key_names(list_items(arguments.on, [&](std::string_view item) {
    const auto pair = parse_key_pair(item);
    return pair && has_column(files[0], pair->front()) && has_column(files[1], pair->back());
  }));
  const size_t count = keys[0].size();
  if (types.size() != 1 && types.size() != count) {
    throw io::UsageError("--key-type takes one type, or one for each column of --on");
  }
  if (count == 0 && (arguments.key_type != "text" || arguments.trim_keys)) {
    throw io::UsageError(
        "a set operation compares rows as text; leave out --key-type and --trim-keys");
  }
  for (const size_t side : {0, 1}) {
    const FileHeader& file = files[side];
    recipes.rows[side].trim_keys = arguments.trim_keys;
    for (size_t at = 0; at < count; ++at) {
      const bool integer = io::require_name("key type", types[at % types.size()], known) % 2 == 1;
      const size_t column = workloads::find_column(file.columns, keys[side][at], file.name);
      recipes.rows[side].key.push_back({column, integer});
    }
  }
}

// A condition goes to the file that has all its columns. Only a set operation lets both have them.
void add_condition(const std::string& text, joins::Kind kind, const Files& files,
                   Recipes& recipes) {
  const workloads::Condition condition = workloads::parse_condition(text);
  recipes.notes.insert(recipes.notes.end(), condition.notes.begin(), condition.notes.end());
  std::array<std::optional<workloads::Condition>, 2> bound = {condition, condition};
  for (size_t at = 0; at < condition.comparisons.size(); ++at) {
    const Places places = locate(files, condition.comparisons[at].column_name);
    for (const size_t side : {0, 1}) {
      if (!places[side]) bound[side].reset();
      if (!bound[side]) continue;
      bound[side]->comparisons[at].column = *places[side];
      bound[side]->comparisons[at].point = files[side].decimal_point;
    }
  }
  if (!bound[0] && !bound[1]) {
    throw io::UsageError(
        fmt::format("the condition {} spans both files; give each its own --where", quote(text)));
  }
  if (bound[0] && bound[1] && !joins::is_set_operation(kind)) {
    refuse_ambiguous(condition.comparisons.front().column_name);
  }
  for (const size_t side : {0, 1}) {
    if (bound[side]) recipes.rows[side].conditions.push_back(*bound[side]);
  }
}

// Whether the two columns are compared with each other.
bool is_key(const Places& places, const Recipes& recipes) {
  for (size_t at = 0; at < recipes.rows[0].key.size(); ++at) {
    const Places key = {recipes.rows[0].key[at].column, recipes.rows[1].key[at].column};
    if (key == places) return true;
  }
  return false;
}

void add_selected(const std::string& name, joins::Kind kind, const Files& files, Recipes& recipes) {
  Places places = locate(files, name);
  if (!joins::is_set_operation(kind)) {
    if (places[0] && places[1] && joins::emits_pairs(kind)) {
      if (!is_key(places, recipes)) refuse_ambiguous(name);
      // It is written as a left column. A right row without a partner fills that in itself.
      if (joins::emits_alone(kind, joins::Side::kRight, false)) {
        recipes.rows[1].stand_in.resize(recipes.rows[0].columns->size());
        recipes.rows[1].stand_in.push_back(places[1]);
      }
    }
    if (places[0]) places[1].reset();
    if (places[1] && !joins::emits_pairs(kind)) {
      throw io::UsageError(
          fmt::format("--kind {} writes only the left file's columns; take {} out "
                      "of --select",
                      joins::name_of(kind), quote(name)));
    }
  }
  for (const size_t side : {0, 1}) {
    if (places[side]) recipes.rows[side].columns->push_back(*places[side]);
  }
}

std::vector<std::string> kept_columns(const FileHeader& file, const workloads::RowRecipe& recipe) {
  if (!recipe.columns) return file.columns;
  return workloads::mapped(*recipe.columns, [&](size_t column) { return file.columns[column]; });
}

// A set operation pairs columns by position, unless the files have the same ones in another order.
void align_columns(const Files& files, Recipes& recipes) {
  if (files[0].columns.size() != files[1].columns.size() || files[0].columns == files[1].columns)
    return;
  std::multimap<std::string, size_t> unpaired;
  for (size_t column = 0; column < files[1].columns.size(); ++column) {
    unpaired.emplace(workloads::lowercase(files[1].columns[column]), column);
  }
  std::vector<size_t> order;
  for (const std::string& name : files[0].columns) {
    const auto [first, end] = unpaired.equal_range(workloads::lowercase(name));
    if (first == end) return;
    order.push_back(first->second);
    unpaired.erase(first);
  }
  if (std::ranges::is_sorted(order)) return;
  recipes.rows[1].columns = order;
  recipes.notes.push_back(files[1].name +
                          " has its columns in another order; they were paired by name");
}

}  // namespace

Recipes make_recipes(const JoinArguments& arguments, joins::Kind kind, const Files& files) {
  Recipes recipes;
  add_keys(arguments, files, recipes);
  for (const std::string& text : arguments.where) {
    add_condition(text, kind, files, recipes);
  }
  const bool selects = !arguments.select.empty();
  const bool whole_rows = joins::is_set_operation(kind);
  if (selects) recipes.rows[0].columns.emplace();
  if (selects || (!joins::emits_pairs(kind) && !whole_rows)) recipes.rows[1].columns.emplace();
  const auto known = [&](std::string_view name) { return can_locate(files, name); };
  for (const std::string& name : list_items(arguments.select, known)) {
    add_selected(name, kind, files, recipes);
  }
  if (auto& stand_in = recipes.rows[1].stand_in; !stand_in.empty()) {
    stand_in.resize(recipes.rows[0].columns->size());
  }
  if (whole_rows && !selects) align_columns(files, recipes);

  auto& [left, right] = recipes.output_columns;
  left = kept_columns(files[0], recipes.rows[0]);
  right = kept_columns(files[1], recipes.rows[1]);
  if (whole_rows && left.size() != right.size()) {
    throw io::UsageError(
        fmt::format("--kind {} needs as many columns from each file, not {} and "
                    "{}; choose them with --select",
                    joins::name_of(kind), left.size(), right.size()));
  }
  if (whole_rows) right.clear();
  return recipes;
}

}  // namespace joinbench::bench
