#include "workloads/generate/rows.h"

#include <algorithm>
#include <array>
#include <bit>
#include <deque>

#include "io/error.h"
#include "joins/rows/page.h"
#include "joins/rows/table_builder.h"
#include "workloads/generate/payload.h"

namespace joinbench::workloads {
namespace {

constexpr std::string_view kDigits = "0123456789abcdef";
constexpr size_t kTextKeyBytes = 16;

// Every form keeps the order of the numbers, so that sorted keys stay sorted.
void encode_key(joins::RowBuilder& builder, KeyType type, uint64_t key, size_t digits) {
  if (type == KeyType::kInteger) {
    builder.add_integer(key);
  } else if (type == KeyType::kMultiColumn) {
    builder.add_integer(key / kDigits.size());
    builder.add_text(kDigits.substr(key % kDigits.size(), 1));
  } else {
    std::array<char, kTextKeyBytes> text;
    text.fill('-');
    for (size_t at = digits; at-- > 0; key /= kDigits.size()) {
      text[at] = kDigits[key % kDigits.size()];
    }
    builder.add_text({text.data(), text.size()});
  }
}

joins::Layout layout_of(const Tables& tables, const GeneratedTable& table) {
  return {.fixed_bytes = has_variable_rows(tables) ? 0 : table.max_row_bytes,
          .page_bytes = joins::page_bytes_for(table.max_row_bytes, tables.page_bytes)};
}

// What one thread makes at a time: rows that fill whole pages.
struct alignas(64) Morsel {
  RowGenerator generator;
  joins::PageBatch pages;
  uint64_t first_row = 0;
  uint64_t end_row = 0;

  void make() {
    std::array<uint64_t, joins::kBatchRows> batch;
    for (uint64_t row = first_row; row < end_row;) {
      const auto keys = std::span(batch).first(std::min<uint64_t>(batch.size(), end_row - row));
      generator.keys().fill(row, keys);
      for (const uint64_t key : keys) {
        const bool fitted = pages.add(generator.make(row++, key));
        JB_CHECK(fitted);
      }
    }
    pages.close_page();
  }
};

}  // namespace

bool has_variable_rows(const Tables& tables) {
  const auto needs_them = [](const TableSource& source) {
    const auto* table = std::get_if<GeneratedTable>(&source);
    return table == nullptr || table->null_share > 0 ||
           table->min_row_bytes != table->max_row_bytes;
  };
  return tables.key_type != KeyType::kInteger || std::ranges::any_of(tables.sources, needs_them);
}

uint32_t row_overhead_bytes(const Tables& tables) {
  if (!has_variable_rows(tables)) return joins::kWordBytes;
  joins::RowBuilder builder;
  builder.clear();
  encode_key(builder, tables.key_type, 0, 1);
  return joins::Layout{}.size(builder.finish({}));
}

joins::TableInfo estimate_generated(const Tables& tables, size_t table) {
  const auto& source = std::get<GeneratedTable>(tables.sources[table]);
  const double mean_bytes = (source.min_row_bytes + source.max_row_bytes) / 2.0;
  joins::TableInfo info = joins::TableInfo::estimate(layout_of(tables, source), source.rows,
                                                     mean_bytes, source.max_row_bytes);
  info.sorted = source.keys == Keys::kSorted;
  return info;
}

RowGenerator::RowGenerator(const Tables& tables, size_t table)
    : table_(std::get<GeneratedTable>(tables.sources[table])),
      keys_(tables, table),
      layout_(layout_of(tables, table_)),
      key_type_(tables.key_type),
      key_stride_(tables.key_stride),
      whole_rows_(tables.whole_rows),
      seed_(random_at(scramble(~tables.seed), whole_rows_ ? 0 : table)),
      overhead_bytes_(row_overhead_bytes(tables)),
      key_digits_(io::divide_up(std::bit_width(key_limit(tables) * key_stride_), 4)),
      bytes_(table_.max_row_bytes + sizeof(uint64_t)) {}

uint64_t RowGenerator::seed_of(uint64_t row, uint64_t key) const {
  return random_at(seed_, whole_rows_ ? key : row);
}

size_t RowGenerator::row_bytes(uint64_t row_seed) const {
  return table_.min_row_bytes + below(row_seed, table_.max_row_bytes - table_.min_row_bytes + 1);
}

uint64_t RowGenerator::end_of_pages(uint64_t first_row, uint64_t pages) const {
  const size_t capacity_bytes = joins::page_capacity_bytes(layout_);
  if (table_.min_row_bytes == table_.max_row_bytes) {
    const size_t page_rows = capacity_bytes / layout_.stride_for(table_.max_row_bytes);
    return std::min(rows(), first_row + pages * page_rows);
  }
  size_t used_bytes = 0;
  for (uint64_t row = first_row; row < rows(); ++row) {
    uint64_t key = 0;
    if (whole_rows_) keys_.fill(row, {&key, 1});
    const size_t stride = layout_.stride_for(row_bytes(seed_of(row, key)));
    used_bytes += stride;
    if (used_bytes <= capacity_bytes) continue;
    if (--pages == 0) return row;
    used_bytes = stride;
  }
  return rows();
}

joins::Row RowGenerator::make(uint64_t row, uint64_t key) {
  const uint64_t row_seed = seed_of(row, key);
  if (layout_.fixed()) {
    joins::store(bytes_.data(), key * key_stride_);
    fill_payload(bytes_.data() + joins::kWordBytes, layout_.fixed_bytes - joins::kWordBytes,
                 row_seed, table_.compressibility);
    return bytes_.data();
  }
  size_t payload_bytes = row_bytes(row_seed) - overhead_bytes_;
  builder_.clear();
  if (key == kNullKey) {
    builder_.add_null();
    payload_bytes += overhead_bytes_ - joins::kVariableHeaderBytes;  // the row keeps its size
  } else {
    encode_key(builder_, key_type_, key * key_stride_, key_digits_);
  }
  fill_payload(bytes_.data(), payload_bytes, row_seed, table_.compressibility);
  return builder_.finish({bytes_.data(), payload_bytes});
}

joins::Table generate_table(io::Runtime& runtime, io::Space& space, const Tables& tables,
                            size_t table) {
  constexpr size_t kMorselBytes = io::kMiB;  // makes waking the threads cheap, and stays in cache
  const RowGenerator planner(tables, table);
  const joins::Layout layout = planner.layout();
  joins::TableBuilder builder(runtime, space, layout, estimate_generated(tables, table).bytes());

  const size_t free_pages = runtime.memory().available_bytes() / layout.page_bytes;
  const size_t threads = std::clamp<size_t>(free_pages, 1, runtime.team().size());
  const size_t morsel_pages =
      std::max<size_t>(std::min(free_pages / threads, kMorselBytes / layout.page_bytes), 1);
  const size_t morsel_bytes = morsel_pages * layout.page_bytes;
  const io::Buffer memory = runtime.memory().allocate(threads * morsel_bytes);
  std::deque<Morsel> morsels;
  for (size_t thread = 0; thread < threads; ++thread) {
    morsels.push_back({RowGenerator(tables, table),
                       {layout, memory.bytes().subspan(thread * morsel_bytes, morsel_bytes)}});
  }

  for (uint64_t row = 0; row < planner.rows();) {
    for (Morsel& morsel : morsels) {
      morsel.first_row = row;
      morsel.end_row = row = planner.end_of_pages(row, morsel_pages);
    }
    runtime.team().run([&](size_t thread) {
      if (thread < threads) morsels[thread].make();
    });
    for (Morsel& morsel : morsels) {
      builder.add(morsel.pages);
    }
  }
  return builder.finish();
}

}  // namespace joinbench::workloads
