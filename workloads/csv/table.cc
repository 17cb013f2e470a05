#include "workloads/csv/table.h"

#include <fmt/format.h>
#include <xxhash.h>

#include "io/error.h"
#include "workloads/csv/byte_source.h"
#include "workloads/csv/columns.h"

namespace joinbench::workloads {
namespace {

ByteSource open_table(const CsvTable& table) {
  const std::filesystem::path& path = table.path;
  std::error_code ignored;
  if (path == "-" || std::filesystem::is_other(path, ignored)) {
    throw io::UsageError(path.string() +
                         " can be read only once, and a workload needs it more often; save it "
                         "as a file");
  }
  // A fault in the new file would bring its values into a saved message.
  if (!table.content.columns.empty() &&
      std::filesystem::last_write_time(path, ignored) != table.content.modified) {
    throw io::UsageError(path.string() + " has changed since the run began; run it again");
  }
  return open_table_file(path);
}

RowRecipe recipe_for(const CsvReader& reader, const CsvTable& table, KeyType key_type) {
  RowRecipe recipe;
  for (const std::string& name : table.key_columns) {
    const size_t column = find_column(reader.columns(), name, reader.name());
    recipe.key.push_back({column, key_type == KeyType::kInteger});
  }
  return recipe;
}

}  // namespace

CsvTableScan::CsvTableScan(const CsvTable& table, KeyType key_type)
    : reader_(open_table(table), {table.format, table.key_columns, kKeyHints}),
      rows_(reader_, recipe_for(reader_, table, key_type)) {}

std::vector<std::string> survey_table(CsvTable& table, KeyType key_type) {
  constexpr joins::Layout kLayout;
  std::error_code reported_below;
  CsvContent& content =
      table.content = {.modified = std::filesystem::last_write_time(table.path, reported_below)};
  CsvTableScan scan(table, key_type);
  const CsvReader& reader = scan.reader();
  std::vector<TypeFinder> types(reader.columns().size());
  for (size_t column = 0; column < reader.declared().size(); ++column) {
    types[column] = TypeFinder(reader.declared()[column].type);
  }
  uint64_t bytes = 0;
  std::vector<std::byte> last_key;
  while (const joins::Row row = scan.rows().next()) {
    bytes += kLayout.stride(row);
    content.digest = XXH3_64bits_withSeed(row, kLayout.size(row), content.digest);
    for (size_t column = 0; column < types.size(); ++column) {
      types[column].see(reader.is_null(column) ? "" : reader.fields()[column]);
    }
    const joins::Bytes text = kLayout.payload(row);
    if (!content.first_nul_row && std::memchr(text.data(), 0, text.size()) != nullptr) {
      content.first_nul_row = scan.rows().counts().read;
    }
    if (!content.sorted) continue;
    const joins::Bytes key = kLayout.key(row);
    content.sorted = last_key.empty() || joins::Layout::compare_bytes(key, last_key) >= 0;
    last_key.assign(key.begin(), key.end());
  }
  const RowCounts& counts = scan.rows().counts();
  content.rows = counts.kept;
  content.longest_row_bytes = counts.longest_row_bytes;
  content.mean_row_bytes =
      counts.kept == 0 ? joins::kVariableHeaderBytes : io::divide_up(bytes, counts.kept);
  for (const TypeFinder& column : types) {
    content.columns.push_back(column.type());
  }
  for (const KeyColumn key : scan.rows().recipe().key) {
    content.key.push_back(key.column);
    content.columns[key.column].nullable |= counts.null_keys > 0;
  }
  std::vector<std::string> notes = reader.notes();
  for (const auto& [spelling, count] : counts.null_like_keys) {
    notes.push_back(
        fmt::format("{}: keys spelled {} are compared as text; if that means NULL, say so with {}",
                    reader.name(), spelling, kKeyHints.null));
  }
  return notes;
}

}  // namespace joinbench::workloads
