#include "scene/option_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/text.h"
#include "core/wording.h"

namespace sfumato {
namespace {

const Json* member(const Json& object, std::string_view key) {
  for (const auto& [name, value] : object.get_ref<const Json::object_t&>()) {
    if (name == key) return &value;
  }
  return nullptr;
}

std::string shown(const Json& value) { return printable(value.dump(-1, ' ', false, Json::error_handler_t::replace)); }

std::string without_code_marks(std::string text) {
  std::ranges::replace(text, '`', '"');
  return text;
}

std::string words_for(const Slot& slot) { return type_words(slot.type, slot.words, slot.columns); }

class Reader : public Options {
 public:
  Reader(double frame, Checks checks, Findings* findings) : frame_(frame), checks_(checks), findings_(findings) {}

  void read_object(const Json& object, const std::function<void()>& declare_members) {
    if (!object.is_object())
      fail(fmt::format("expected {}, not {}", type_words(OptionType::kGroup, {}), shown(object)));
    const Level outer = std::exchange(level_, {&object, known_keys_.size()});
    declare_members();
    if (level_.keys_found < object.size()) fail_at_unknown_key();
    known_keys_.resize(level_.first_known_key);
    level_ = outer;
  }

  // Broken rules come after every other fault, since a misspelt key also looks like a missing one.
  void finish() const {
    if (broken_rule_) throw KeyFault(*broken_rule_);
  }

  void require(bool holds, std::string_view key, std::string_view problem) override {
    if (!holds && checks_ == Checks::kAll && !broken_rule_) broken_rule_.emplace(key_path(key), std::string(problem));
  }

 private:
  struct Level {
    const Json* object = nullptr;
    std::size_t first_known_key = 0;
    std::size_t keys_found = 0;
  };

  struct Step {
    std::string_view key;
    std::size_t index = 0;  // Where the key is empty.
  };

  bool visit(const Option& option, const Slot& slot) override {
    const Json* value = find(option, slot);
    if (value == nullptr) return false;
    steps_.push_back({option.key});
    read_value(*value, option, slot);
    steps_.pop_back();
    return true;
  }

  bool visit_group(const Option& option, const std::function<void()>& declare_members) override {
    const Json* value = find(option, {OptionType::kGroup});
    if (value == nullptr) return false;
    steps_.push_back({option.key});
    read_object(*value, declare_members);
    steps_.pop_back();
    return true;
  }

  bool visit_either(const Option& option, const Slot& slot, const std::function<void()>& declare_members) override {
    const Json* value = find(option, slot);
    if (value == nullptr) return false;
    steps_.push_back({option.key});
    if (value->is_object()) {
      read_object(*value, declare_members);
    } else if (value->is_string()) {
      read_value(*value, option, slot);
    } else {
      fail(fmt::format("expected {}, or {}, not {}", words_for(slot), type_words(OptionType::kGroup, {}),
                       shown(*value)));
    }
    steps_.pop_back();
    return true;
  }

  bool visit_list(const Option& option, const std::function<void()>& declare_item) override {
    const Json* items = find(option, {OptionType::kList});
    if (items == nullptr) return false;
    steps_.push_back({option.key});
    if (!items->is_array()) fail(fmt::format("expected {}, not {}", type_words(OptionType::kList, {}), shown(*items)));
    if (!option.range.holds(static_cast<double>(items->size()))) {
      fail(fmt::format("there are {} of these; the limit is {}", items->size(), option.range.greatest));
    }
    for (steps_.emplace_back(); steps_.back().index < items->size(); ++steps_.back().index) {
      read_object((*items)[steps_.back().index], declare_item);
    }
    steps_.resize(steps_.size() - 2);
    return true;
  }

  const Json* find(const Option& option, const Slot& slot) {
    known_keys_.push_back(option.key);
    const Json* value = level_.keys_found < level_.object->size() ? member(*level_.object, option.key) : nullptr;
    if (value == nullptr) {
      if (option.required && option.only.applies) {
        require(false, "", fmt::format("\"{}\" is missing; give {}", option.key, words_for(slot)));
      }
      return nullptr;
    }
    ++level_.keys_found;
    if (!option.only.applies)
      require(false, option.key, without_code_marks(fmt::format("this is only for {}; remove it", option.only.to)));
    if (!option.excludes.empty() && member(*level_.object, option.excludes) != nullptr) {
      require(false, option.key, fmt::format("it cannot be given with \"{}\"; remove one", option.excludes));
      if (findings_ != nullptr) findings_->exclusions.emplace_back(key_path(option.key), key_path(option.excludes));
    }
    return value;
  }

  void read_value(const Json& value, const Option& option, const Slot& slot) {
    switch (slot.type) {
      case OptionType::kNumber:
        *std::get<double*>(slot.target) = animated(value, option, slot).x;
        break;
      case OptionType::kInteger:
        *std::get<int*>(slot.target) = static_cast<int>(std::lround(animated(value, option, slot).x));
        break;
      case OptionType::kFlag:
        if (!value.is_boolean()) fail_type(value, slot);
        *std::get<bool*>(slot.target) = value.get<bool>();
        break;
      case OptionType::kText:
      case OptionType::kFile:
        *std::get<std::string*>(slot.target) = string_of(value, slot);
        break;
      case OptionType::kChoice:
        *std::get<int*>(slot.target) = word_of(value, slot);
        break;
      case OptionType::kRows:
        *std::get<Rows*>(slot.target) = rows_of(value, option, slot);
        break;
      case OptionType::kColorOrWord:
      case OptionType::kNumberOrWord:
        *std::get<ColorOrWord*>(slot.target) =
            value.is_string() ? ColorOrWord{.word = word_of(value, slot)} : ColorOrWord{animated(value, option, slot)};
        break;
      default:
        *std::get<Vec3*>(slot.target) = animated(value, option, slot);
    }
  }

  Rows rows_of(const Json& value, const Option& option, const Slot& slot) {
    if (!value.is_array()) fail_type(value, slot);
    if (!option.range.holds(static_cast<double>(value.size()))) {
      fail(fmt::format("it has {} rows; their number must be {}", value.size(), option.range.words()));
    }
    Rows rows;
    for (steps_.emplace_back(); rows.size() < value.size(); ++steps_.back().index) {
      const Json& cells = value[rows.size()];
      if (!cells.is_array() || cells.size() != slot.columns.size()) {
        fail(fmt::format("expected {} numbers in each row, {}, not {}", slot.columns.size(), words_for(slot),
                         shown(cells)));
      }
      std::vector<double> row;
      for (const Column& column : slot.columns) {
        const std::size_t i = row.size();
        steps_.push_back({.index = i});
        const double x =
            animated(cells[i], {.range = column.range}, {column.whole ? OptionType::kInteger : OptionType::kNumber}).x;
        row.push_back(column.whole ? std::round(x) : x);
        if (column.rises && !rows.empty()) {
          require(row[i] >= rows.back()[i], "",
                  fmt::format("it is below the {0} of the row before; sort the rows by {0}", column.name));
        }
        steps_.pop_back();
      }
      rows.push_back(std::move(row));
    }
    steps_.pop_back();
    return rows;
  }

  const std::string& string_of(const Json& value, const Slot& slot) {
    if (!value.is_string()) fail_type(value, slot);
    const auto& text = value.get_ref<const std::string&>();
    if (text.find('\0') != std::string::npos) fail("it holds a zero byte; remove that");
    if (slot.type == OptionType::kFile) {
      if (text.empty()) fail("it is empty; name a file");
      const bool built_in = text.starts_with(kProceduralPrefix) || std::ranges::count(slot.words, text) > 0;
      if (findings_ != nullptr && !built_in) findings_->file_keys.push_back(key_path());
    }
    return text;
  }

  [[nodiscard]] int word_of(const Json& value, const Slot& slot) const {
    if (!value.is_string()) fail_type(value, slot);
    const auto& given = value.get_ref<const std::string&>();
    auto found = std::ranges::find(slot.words, given);
    if (found == slot.words.end()) found = std::ranges::find(slot.words, lowercase(trimmed(given)));
    if (found == slot.words.end()) fail_type(value, slot);
    if (findings_ != nullptr && *found != given) findings_->recased.emplace_back(key_path(), *found);
    return static_cast<int>(found - slot.words.begin());
  }

  // A plain value, or keyframes in any order. One number is returned three times.
  Vec3 animated(const Json& value, const Option& option, const Slot& slot) {
    if (!value.is_object()) return numbers_of(value, option, slot);
    const Json* keys = member(value, "keys");
    if (keys == nullptr || value.size() > 1 || !keys->is_array() || keys->empty()) {
      fail(fmt::format("expected {} or {{\"keys\": [[frame, value], ...]}}, not {}", words_for(slot), shown(value)));
    }
    std::vector<std::pair<double, Vec3>> points;
    steps_.push_back({"keys"});
    for (steps_.emplace_back(); steps_.back().index < keys->size(); ++steps_.back().index) {
      const Json& key = (*keys)[steps_.back().index];
      if (!key.is_array() || key.size() != 2 || !key[0].is_number()) fail("expected [frame, value], not " + shown(key));
      if (std::abs(key[0].get<double>()) > kLargestFrame)
        fail(fmt::format("a frame must lie within {} of 0", kLargestFrame));
      points.emplace_back(key[0].get<double>(), numbers_of(key[1], option, slot));
    }
    steps_.resize(steps_.size() - 2);
    return between_keyframes(std::move(points));
  }

  Vec3 between_keyframes(std::vector<std::pair<double, Vec3>> points) {
    constexpr auto kFrame = &std::pair<double, Vec3>::first;
    std::ranges::sort(points, {}, kFrame);
    if (const auto twice = std::ranges::adjacent_find(points, {}, kFrame); twice != points.end()) {
      fail(fmt::format("frame {} has two keys; remove one", twice->first));
    }
    if (findings_ != nullptr && points.size() > 1) {
      Interval& all = findings_->keyframes;
      all = {std::min(all.near, points.front().first), std::max(all.far, points.back().first)};
    }
    const auto after = std::ranges::upper_bound(points, frame_, {}, kFrame);
    if (after == points.begin()) return after->second;
    const auto before = after - 1;
    if (after == points.end()) return before->second;
    return before->second +
           (after->second - before->second) * ((frame_ - before->first) / (after->first - before->first));
  }

  [[nodiscard]] Vec3 numbers_of(const Json& value, const Option& option, const Slot& slot) const {
    const auto number = [&](const Json& part) {
      if (!part.is_number()) fail_type(value, slot);
      const auto x = part.get<double>();
      if (slot.type == OptionType::kInteger && x != std::floor(x)) fail_type(value, slot);
      if (std::abs(x) > kLargestNumber) fail(fmt::format("{} is too large; the limit is {}", x, kLargestNumber));
      if (!option.range.holds(x)) fail(fmt::format("{} is out of range; it must be {}", x, option.range.words()));
      return x;
    };
    if (!is_one_number(slot.type) && value.is_array() && value.size() == 3)
      return {number(value[0]), number(value[1]), number(value[2])};
    if (slot.type == OptionType::kVector) fail_type(value, slot);
    return Vec3::all(number(value));
  }

  [[nodiscard]] std::string key_path(std::string_view last = {}) const {
    std::string path;
    for (const Step& step : steps_)
      path += (step.key.empty() ? std::to_string(step.index) : std::string(step.key)) + '.';
    path += last;
    if (last.empty() && !path.empty()) path.pop_back();
    return path;
  }

  [[noreturn]] void fail(const std::string& problem) const { throw KeyFault(key_path(), problem); }

  [[noreturn]] void fail_type(const Json& value, const Slot& slot) const {
    fail(fmt::format("expected {}, not {}", words_for(slot), shown(value)));
  }

  void fail_at_unknown_key() const {
    const auto known = std::span(known_keys_).subspan(level_.first_known_key);
    for (const auto& [key, value] : level_.object->get_ref<const Json::object_t&>()) {
      if (std::ranges::find(known, key) != known.end()) continue;
      throw KeyFault(key_path(printable(key)),
                     fmt::format("unknown key; did you mean \"{}\"?", nearest_word(key, known)));
    }
  }

  double frame_;
  Checks checks_;
  Findings* findings_;
  Level level_;
  std::vector<Step> steps_;
  std::vector<std::string_view> known_keys_;  // Declared so far, in every object that is open.
  std::optional<KeyFault> broken_rule_;
};

}  // namespace

SceneModel read_model(const Json& scene, double frame, Checks checks, Findings* findings) {
  SceneModel model;
  Reader reader(frame, checks, findings);
  reader.read_object(scene, [&] { declare(reader, model); });
  reader.finish();
  return model;
}

}  // namespace sfumato
