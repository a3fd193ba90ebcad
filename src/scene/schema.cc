#include "scene/schema.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>
#include <utility>

#include "scene/json_text.h"
#include "scene/model.h"

namespace sfumato {
namespace {

std::string default_json(const Slot& slot) {
  const auto quoted = [](std::string_view text) { return text.empty() ? "" : fmt::format("\"{}\"", text); };
  switch (slot.type) {
    case OptionType::kNumber:
      return fmt::format("{}", *std::get<double*>(slot.target));
    case OptionType::kInteger:
      return fmt::format("{}", *std::get<int*>(slot.target));
    case OptionType::kFlag:
      return fmt::format("{}", *std::get<bool*>(slot.target));
    case OptionType::kText:
    case OptionType::kFile:
      return quoted(*std::get<std::string*>(slot.target));
    case OptionType::kChoice:
      return quoted(slot.words[*std::get<int*>(slot.target)]);
    case OptionType::kColorOrWord:
      return quoted(slot.words[std::get<ColorOrWord*>(slot.target)->word]);
    default:
      const Vec3 v = *std::get<Vec3*>(slot.target);
      return is_uniform(v) && slot.type != OptionType::kVector ? fmt::format("{}", v.x)
                                                               : fmt::format("[{}, {}, {}]", v.x, v.y, v.z);
  }
}

class Collector : public Options {
 public:
  std::vector<DeclaredOption> members_of(const std::function<void()>& declare_members) {
    std::vector<DeclaredOption> outer = std::exchange(found_, {});
    declare_members();
    return std::exchange(found_, std::move(outer));
  }

  void require(bool, std::string_view, std::string_view) override {}

 private:
  bool visit(const Option& option, const Slot& slot) override {
    const bool fixed = slot.has_default && !option.required;
    found_.push_back({option,
                      slot.type,
                      {slot.words.begin(), slot.words.end()},
                      fixed ? default_json(slot) : "",
                      {},
                      {slot.columns.begin(), slot.columns.end()}});
    return false;
  }

  bool visit_group(const Option& option, const std::function<void()>& declare_members) override {
    return add_parent(option, OptionType::kGroup, declare_members);
  }

  bool visit_either(const Option& option, const Slot& slot, const std::function<void()>& declare_members) override {
    std::vector<DeclaredOption> members = members_of(declare_members);
    visit(option, slot);
    found_.back().members = std::move(members);
    return false;
  }

  bool visit_list(const Option& option, const std::function<void()>& declare_item) override {
    return add_parent(option, OptionType::kList, declare_item);
  }

  bool add_parent(const Option& option, OptionType type, const std::function<void()>& declare_members) {
    std::vector<DeclaredOption> members = members_of(declare_members);
    found_.push_back({.option = option, .type = type, .members = std::move(members)});
    return false;
  }

  std::vector<DeclaredOption> found_;
};

Json number_schema(const DeclaredOption& declared) {
  const Range& range = declared.option.range;
  const auto plain = [](double x) { return x == std::floor(x) ? Json(std::llround(x)) : Json(x); };
  Json schema = {{"type", declared.type == OptionType::kInteger ? "integer" : "number"}};
  if (range.least > -kLargestNumber) schema[range.excludes_least ? "exclusiveMinimum" : "minimum"] = plain(range.least);
  if (range.greatest < kLargestNumber)
    schema[range.excludes_greatest ? "exclusiveMaximum" : "maximum"] = plain(range.greatest);
  return schema;
}

Json animated_schema(const DeclaredOption& declared) {
  Json forms = Json::array();
  if (declared.type != OptionType::kVector) forms.push_back(number_schema(declared));
  if (!is_one_number(declared.type))
    forms.push_back({{"type", "array"}, {"items", number_schema(declared)}, {"minItems", 3}, {"maxItems", 3}});
  if (!declared.words.empty()) forms.push_back({{"enum", declared.words}});
  forms.push_back({{"$ref", "#/definitions/keyframes"}});
  return {{"anyOf", forms}};
}

Json rows_schema(const DeclaredOption& declared) {
  Json cells = Json::array();
  for (const Column& column : declared.columns) {
    cells.push_back(
        animated_schema({{.range = column.range}, column.whole ? OptionType::kInteger : OptionType::kNumber}));
  }
  return {{"type", "array"},
          {"items", {{"type", "array"}, {"minItems", cells.size()}, {"maxItems", cells.size()}, {"items", cells}}}};
}

Json object_schema(const std::vector<DeclaredOption>& members);

Json value_schema(const DeclaredOption& declared) {
  if (takes_keyframes(declared.type)) return animated_schema(declared);
  switch (declared.type) {
    case OptionType::kFlag:
      return {{"type", "boolean"}};
    case OptionType::kRows:
      return rows_schema(declared);
    case OptionType::kGroup:
      return object_schema(declared.members);
    case OptionType::kList:
      return {{"type", "array"},
              {"maxItems", std::llround(declared.option.range.greatest)},
              {"items", object_schema(declared.members)}};
    default:
      break;
  }
  Json forms = Json::array();
  if (!declared.words.empty()) forms.push_back({{"enum", declared.words}});
  if (declared.type != OptionType::kChoice) forms.push_back({{"type", "string"}});
  if (!declared.members.empty()) forms.push_back(object_schema(declared.members));
  return forms.size() == 1 ? forms[0] : Json{{"anyOf", forms}};
}

Json object_schema(const std::vector<DeclaredOption>& members) {
  Json schema = {{"type", "object"}, {"additionalProperties", false}};
  for (const DeclaredOption& member : members) {
    const Option& option = member.option;
    std::string description(option.help);
    if (!option.unit.empty()) description += fmt::format(" Unit: {}.", option.unit);
    if (!option.only.to.empty()) description += fmt::format(" Only for {}.", option.only.to);
    if (!option.left_out.empty()) description += fmt::format(" Left out: {}.", option.left_out);
    Json property = {{"description", description}};
    if (!member.default_json.empty()) property["default"] = JsonText(member.default_json, "").parse();
    property.update(value_schema(member));
    schema["properties"][std::string(option.key)] = property;
    if (option.required && option.only.to.empty()) schema["required"].push_back(option.key);
  }
  return schema;
}

constexpr std::string_view kSchemaHead = R"({
  "$schema": "http://json-schema.org/draft-07/schema#",
  "title": "Sfumato scene",
  "definitions": {
    "keyframes": {
      "description": "A value at some frames: linear between them, and held beyond the ends.",
      "type": "object",
      "additionalProperties": false,
      "required": ["keys"],
      "properties": {
        "keys": {
          "type": "array",
          "minItems": 1,
          "items": {"type": "array", "minItems": 2, "maxItems": 2, "items": [{"type": "number"}, {"type": ["number", "array"]}]}
        }
      }
    }
  }
})";

}  // namespace

std::vector<DeclaredOption> declared_options() {
  SceneModel defaults;
  Collector collector;
  return collector.members_of([&] { declare(collector, defaults); });
}

std::string json_schema() {
  Json schema = JsonText(kSchemaHead, "").parse();
  schema.update(object_schema(declared_options()));
  return pretty_json(schema) + '\n';
}

}  // namespace sfumato
