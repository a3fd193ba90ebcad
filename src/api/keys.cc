#include "detail/keys.h"

#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <utility>

#include "scene/json_text.h"
#include "scene/model.h"
#include "scene/schema.h"

namespace sfumato::detail {
namespace {

const Json* member_of(const Json* object, std::string_view key) {
  if (object == nullptr || !object->is_object()) return nullptr;
  const auto found = object->find(std::string(key));
  return found == object->end() ? nullptr : &*found;
}

// Finds which keys apply in each object of a scene. That depends on words and on what is given, never on numbers.
class Applicability : public Options {
 public:
  explicit Applicability(const Json& scene) : object_(&scene) {
    SceneModel model;
    declare(*this, model);
  }

  [[nodiscard]] bool applies(const Json* object, const Option& option) const {
    const auto found = applies_.find({object, option.key});
    return found == applies_.end() ? option.only.applies : found->second;
  }

  void require(bool, std::string_view, std::string_view) override {}

 private:
  const Json* find(const Option& option) {
    applies_[{object_, option.key}] = option.only.applies;
    return member_of(object_, option.key);
  }

  void enter(const Json& object, const std::function<void()>& declare_members) {
    const Json* outer = std::exchange(object_, &object);
    declare_members();
    object_ = outer;
  }

  bool visit(const Option& option, const Slot& slot) override {
    const Json* value = find(option);
    if (value == nullptr || !value->is_string()) return value != nullptr;
    const auto& text = value->get_ref<const std::string&>();
    if (auto* const* target = std::get_if<std::string*>(&slot.target)) **target = text;
    const auto word = std::ranges::find(slot.words, text);
    if (slot.type == OptionType::kChoice && word != slot.words.end())
      *std::get<int*>(slot.target) = static_cast<int>(word - slot.words.begin());
    return true;
  }

  bool visit_group(const Option& option, const std::function<void()>& declare_members) override {
    const Json* value = find(option);
    if (value != nullptr) enter(*value, declare_members);
    return value != nullptr;
  }

  bool visit_either(const Option& option, const Slot& slot, const std::function<void()>& declare_members) override {
    const Json* value = find(option);
    return value != nullptr && value->is_object() ? visit_group(option, declare_members) : visit(option, slot);
  }

  bool visit_list(const Option& option, const std::function<void()>& declare_item) override {
    const Json* items = find(option);
    if (items == nullptr) return false;
    for (const Json& item : *items) enter(item, declare_item);
    return true;
  }

  const Json* object_;
  std::map<std::pair<const Json*, std::string_view>, bool> applies_;
};

Key::Type type_of(OptionType type) {
  switch (type) {
    case OptionType::kNumber:
    case OptionType::kNumberOrWord:
      return Key::Type::kNumber;
    case OptionType::kInteger:
      return Key::Type::kInteger;
    case OptionType::kFlag:
      return Key::Type::kFlag;
    case OptionType::kText:
      return Key::Type::kText;
    case OptionType::kFile:
      return Key::Type::kFile;
    case OptionType::kChoice:
      return Key::Type::kChoice;
    case OptionType::kVector:
      return Key::Type::kVector;
    case OptionType::kScale:
      return Key::Type::kScale;
    case OptionType::kColor:
    case OptionType::kColorOrWord:
      return Key::Type::kColor;
    case OptionType::kRows:
      return Key::Type::kRows;
    case OptionType::kList:
      return Key::Type::kList;
    case OptionType::kGroup:
      break;
  }
  return Key::Type::kGroup;
}

Key without_members(const DeclaredOption& declared) {
  const Option& option = declared.option;
  const Range& range = option.range;
  const double width = range.greatest - range.least;
  const double margin = width < kLargestNumber / 2 ? 1e-3 * width : 1e-12;  // Inside an end that is excluded.
  Key key{
      .name = std::string(option.key),
      .type = type_of(declared.type),
      .help = std::string(option.help),
      .unit = std::string(option.unit),
      .left_out = std::string(option.left_out),
      .default_json = declared.default_json,
      .least = range.least > -kLargestNumber ? range.least + (range.excludes_least ? margin : 0) : -kInfinity,
      .greatest = range.greatest < kLargestNumber ? range.greatest - (range.excludes_greatest ? margin : 0) : kInfinity,
      .required = option.required,
      .words = {declared.words.begin(), declared.words.end()}};
  for (const Column& column : declared.columns) key.columns.emplace_back(column.name);
  return key;
}

// `object` is null where the scene does not give it.
std::vector<Key> keys_in(const Json* object, const std::vector<DeclaredOption>& members, const Applicability& scene) {
  std::vector<Key> keys;
  for (const DeclaredOption& declared : members) {
    if (!scene.applies(object, declared.option)) continue;
    const Json* value = member_of(object, declared.option.key);
    Key& key = keys.emplace_back(without_members(declared));
    if (declared.type == OptionType::kList) {
      for (std::size_t i = 0; value != nullptr && i < value->size(); ++i)
        key.members.push_back({.name = std::to_string(i), .members = keys_in(&(*value)[i], declared.members, scene)});
    } else if (declared.type == OptionType::kGroup || (value != nullptr && value->is_object())) {
      key.members = keys_in(value, declared.members, scene);
    }
  }
  return keys;
}

}  // namespace

std::vector<Key> keys_of(std::string_view scene_json) {
  static const std::vector<DeclaredOption> kDeclared = declared_options();
  const Json scene = JsonText(scene_json, "scene").parse();
  return keys_in(&scene, kDeclared, Applicability(scene));
}

}  // namespace sfumato::detail
