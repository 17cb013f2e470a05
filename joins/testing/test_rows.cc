#include "joins/testing/test_rows.h"

#include <numeric>
#include <random>

#include "joins/rows/row_builder.h"

namespace joinbench::joins::testing {
namespace {

// Some are empty, some hold zero bytes, and most share more than a key word.
std::string text_for(uint64_t key) {
  if (key == 1) return "";
  if (key % 7 == 2) return std::string(key % 3, '\0') + std::to_string(key);
  return (key % 5 == 3 ? "" : "customer#000") + std::to_string(key);
}

std::vector<std::byte> encode(const TestRow& row, KeyType type, Bytes payload) {
  if (type == KeyType::kFixed) {
    std::vector<std::byte> bytes(kWordBytes + payload.size());
    store(bytes.data(), *row.number);
    std::copy(payload.begin(), payload.end(), bytes.begin() + kWordBytes);
    return bytes;
  }
  RowBuilder builder;
  builder.clear();
  if (type != KeyType::kInteger) builder.add_text(row.text);
  if (!row.number) builder.add_null();
  if (row.number && type != KeyType::kText) builder.add_integer(*row.number);
  const Bytes bytes = Layout().bytes(builder.finish(payload));
  return {bytes.begin(), bytes.end()};
}

TestRow make_row(uint32_t id, std::optional<uint64_t> key, uint64_t seed, const TableShape& shape,
                 KeyType type) {
  std::minstd_rand random(seed * 2654435761U + 1);
  random.discard(2);
  TestRow row{id, key, "", {static_cast<uint16_t>(random()), static_cast<uint16_t>(random())}, {}};
  if (key && type == KeyType::kText) {
    row.text = text_for(*key);
    row.number = 0;
  } else if (key && type == KeyType::kTwoColumns) {
    row.text = text_for(*key / 4);
    row.number = *key % 4;
  } else if (key) {
    // The highest key is the one that a sentinel would be confused with.
    row.number = *key == 2 ? ~uint64_t{0} : *key * shape.key_stride;
  }
  const size_t spread = 2 * (shape.payload_bytes - 8) + 1;
  std::vector<std::byte> payload(type == KeyType::kFixed ? shape.payload_bytes
                                                         : 8 + random() % spread);
  std::generate(payload.begin(), payload.end(),
                [&] { return static_cast<std::byte>(random() >> 8U); });
  if (shape.compressible) {
    const size_t fresh_bytes =
        random() % 16 == 0 ? payload.size() : payload.size() / (3 + random() % 8);
    std::fill(payload.begin() + static_cast<ptrdiff_t>(fresh_bytes), payload.end(), std::byte{'x'});
  }
  std::memcpy(payload.data(), row.columns, sizeof row.columns);
  store(&payload[4], id);
  row.bytes = encode(row, type, payload);
  return row;
}

}  // namespace

TestTable make_table(const TableShape& shape, KeyType type, uint64_t seed, bool whole_rows) {
  std::mt19937_64 random(seed);
  std::vector<uint64_t> keys(shape.rows);
  for (size_t i = 0; i < keys.size(); ++i) {
    keys[i] = i < shape.hot_rows ? 0 : shape.unique ? i : random() % shape.keys;
  }
  std::shuffle(keys.begin(), keys.end(), random);

  TestTable table{
      {static_cast<uint32_t>(type == KeyType::kFixed ? kWordBytes + shape.payload_bytes : 0)}, {}};
  std::bernoulli_distribution is_null(type == KeyType::kFixed || whole_rows ? 0 : shape.null_share);
  for (const uint64_t key : keys) {
    const uint32_t id = whole_rows ? key : table.rows.size();
    table.rows.push_back(make_row(id, is_null(random) ? std::nullopt : std::optional(key),
                                  whole_rows ? key : random(), shape, type));
  }
  if (shape.sorted) {
    std::stable_sort(table.rows.begin(), table.rows.end(), [&](const TestRow& a, const TestRow& b) {
      return table.layout.compare(a.bytes.data(), b.bytes.data()) < 0;
    });
  }
  return table;
}

uint32_t id_of(Layout layout, Row row) { return load<uint32_t>(layout.payload(row).data() + 4); }

}  // namespace joinbench::joins::testing
