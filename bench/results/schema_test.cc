#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "bench/results/json_file.h"
#include "bench/testing/fixture.h"

namespace joinbench::bench {
namespace {

using testing::HasSubstr;
using testing::Optional;
using Json = nlohmann::ordered_json;

Json valid_result() {
  Fixture fixture("disk");
  fixture.timed("hash", 8, {1, 1});
  return fixture.document;
}

// One for each kind of rule, above all those of draft 7, which RapidJSON would pass over.
TEST(Schema, NamesThePlaceAndTheRule) {
  struct Fault {
    std::string place;
    Json value;
    std::string complaint;
  };
  const std::vector<Fault> faults = {
      {"/context/format_version", 0, "not one of [1"},
      {"/context/provenance", "guessed", "not one of"},
      {"/context/label", "", "minLength"},
      {"/context/label", std::string(5000, 'x'), "maxLength"},
      {"/context/engine", Json::object(), "'name' is missing"},
      {"/context/device_profile/seek_bound", nullptr, "not of the type \"boolean\""},
      {"/benchmarks/1", 7, "not of the type \"object\""},
      {"/benchmarks/1/real_time", 0, "not above 0"},
      {"/benchmarks/1/real_time", 0.0, "not above 0"},
      {"/benchmarks/1/rows_out", -1, "minimum"},
      {"/benchmarks/1/parameters/a~1b", "text", "not of the type \"object\""}};
  EXPECT_EQ(schema_violation(valid_result()), std::nullopt);
  for (const auto& [place, value, complaint] : faults) {
    Json document = valid_result();
    document[Json::json_pointer(place)] = value;
    EXPECT_THAT(schema_violation(document),
                Optional(testing::AllOf(HasSubstr("at " + place + ":"), HasSubstr(complaint))));
  }
}

TEST(Schema, HoldsEachFileAndEntryToTheRulesOfItsKind) {
  Json result = valid_result();
  result["benchmarks"][0].erase("rows_out");
  EXPECT_THAT(schema_violation(result), Optional(HasSubstr("'rows_out' is missing")));
  result["benchmarks"][0]["run_type"] = "aggregate";
  result["benchmarks"][1]["rows_out"] = UINT64_MAX;
  EXPECT_EQ(schema_violation(result), std::nullopt);

  Json probe = result["context"];
  EXPECT_EQ(schema_violation(probe), std::nullopt);
  probe.erase("device_profile");
  EXPECT_THAT(schema_violation(probe), Optional(HasSubstr("'context' is missing")));
  EXPECT_THAT(schema_violation(Json::array()), Optional(HasSubstr("not of the type")));
}

}  // namespace
}  // namespace joinbench::bench
