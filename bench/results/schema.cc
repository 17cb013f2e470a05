// RapidJSON validates against draft 4 of JSON Schema, and passes over any keyword that it does not
// know. The schema is written in draft 7, so it is restated first.
#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <utility>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <rapidjson/schema.h>
#include <rapidjson/stringbuffer.h>

#include "bench/results/json_file.h"
#include "io/error.h"
#include "workloads/text.h"

namespace joinbench::bench {

std::span<const std::pair<std::string_view, std::string_view>> schema_files();

namespace {

// Keywords that mean the same in both drafts, and hold no schema.
constexpr std::array<std::string_view, 16> kCommonKeywords = {
    "type",      "enum",        "required",      "minimum",      "maximum", "minLength",
    "maxLength", "pattern",     "minItems",      "maxItems",     "title",   "description",
    "$comment",  "uniqueItems", "minProperties", "maxProperties"};

Json either(Json first, Json second) {
  return {{"anyOf", Json::array({std::move(first), std::move(second)})}};
}

// References are written out, so the schema must not be recursive. "if", "then" and "else" stay
// beside what they are restated as, for first_violation.
Json as_draft_4(const Json& schema, const Json& root) {
  if (schema.contains("$ref")) {
    const Json::json_pointer target(schema.at("$ref").get<std::string>().substr(1));
    return as_draft_4(root.at(target), root);
  }
  Json result = Json::object();
  for (const auto& [keyword, value] : schema.items()) {
    if (keyword == "const") {
      result["enum"] = Json::array({value});
    } else if (keyword == "exclusiveMinimum") {
      result["minimum"] = value;
      result[keyword] = true;
    } else if (keyword == "properties") {
      for (const auto& [name, property] : value.items()) {
        result[keyword][name] = as_draft_4(property, root);
      }
    } else if (keyword == "items" || keyword == "additionalProperties" || keyword == "if" ||
               keyword == "then" || keyword == "else") {
      result[keyword] = value.is_boolean() ? value : as_draft_4(value, root);
    } else if (keyword != "$schema" && keyword != "definitions") {
      JB_CHECK(std::ranges::count(kCommonKeywords, keyword) == 1);
      result[keyword] = value;
    }
  }
  if (result.contains("if")) {
    const Json condition = result.at("if");
    const Json if_met = either({{"not", condition}}, result.value("then", Json::object()));
    const Json if_not = either(condition, result.value("else", Json::object()));
    result["allOf"] = Json::array({if_met, if_not});
  }
  return result;
}

Json::json_pointer converted(const rapidjson::Pointer& pointer) {
  rapidjson::StringBuffer text;
  pointer.Stringify(text);
  return Json::json_pointer(std::string(text.GetString(), text.GetSize()));
}

std::string complaint(const Json& rule, const std::string& keyword, const Json& value) {
  if (keyword == "required") {
    for (const std::string name : rule.at(keyword)) {
      if (!value.contains(name)) return fmt::format("the key '{}' is missing", name);
    }
  }
  const std::string shown = value.is_structured() ? fmt::format("this {}", value.type_name())
                                                  : workloads::quote(value.dump());
  const std::string limit = rule.value(keyword, Json()).dump();
  if (keyword == "enum") return fmt::format("{} is not one of {}", shown, limit);
  if (keyword == "type") return fmt::format("{} is not of the type {}", shown, limit);
  if (keyword == "minimum" && rule.contains("exclusiveMinimum")) {
    return fmt::format("{} is not above {}", shown, limit);
  }
  return fmt::format("{} breaks the rule \"{}\": {}", shown, keyword, limit);
}

// `place` is where `document` stands in its file.
std::optional<std::string> first_violation(const Json& schema, const Json& document,
                                           const Json::json_pointer& place) {
  rapidjson::Document source;
  source.Parse(schema.dump().c_str());
  const rapidjson::SchemaDocument compiled(source);
  rapidjson::SchemaValidator validator(compiled);
  const std::string text = json_text(document);
  rapidjson::StringStream stream(text.c_str());
  if (!rapidjson::Reader().Parse(stream, validator).IsError()) return std::nullopt;
  if (validator.IsValid()) return "it has a number or a text that cannot be checked";

  const Json& rule = schema.at(converted(validator.GetInvalidSchemaPointer()));
  const Json::json_pointer within = converted(validator.GetInvalidDocumentPointer());
  const Json& value = document.at(within);
  const Json::json_pointer here = place / within;
  std::string keyword = validator.GetInvalidSchemaKeyword();
  if (keyword == "exclusiveMinimum") keyword = "minimum";  // releases differ in which they blame
  if (keyword == "allOf") {
    // That says only that a branch failed. The branch knows where.
    const bool met = !first_violation(rule.at("if"), value, here);
    return first_violation(rule.at(met ? "then" : "else"), value, here);
  }
  const std::string problem = complaint(rule, keyword, value);
  return here.empty() ? problem : fmt::format("at {}: {}", here.to_string(), problem);
}

}  // namespace

std::optional<std::string> schema_violation(const Json& document) {
  static const Json written = Json::parse(schema_files().front().second);
  static const Json schema = as_draft_4(written, written);
  return first_violation(schema, document, Json::json_pointer());
}

}  // namespace joinbench::bench
