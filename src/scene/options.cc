#include "scene/options.h"

#include <fmt/core.h>

#include "core/wording.h"

namespace sfumato {

std::string Range::words() const {
  const bool has_least = least > -kLargestNumber;
  const bool has_greatest = greatest < kLargestNumber;
  if (least == greatest) return fmt::format("{}", least);
  if (has_least && has_greatest && !excludes_least && !excludes_greatest) {
    return fmt::format("from {} to {}", least, greatest);
  }
  std::vector<std::string> limits;
  if (has_least) limits.push_back(fmt::format("{} {}", excludes_least ? "above" : "at least", least));
  if (has_greatest) limits.push_back(fmt::format("{} {}", excludes_greatest ? "below" : "at most", greatest));
  return listed(limits, "and");
}

bool Options::number_or_word(const Option& option, std::span<const std::string_view> words,
                             std::optional<NumberOrWord>& value) {
  ColorOrWord given;
  if (!visit(option, {OptionType::kNumberOrWord, &given, false, words})) return false;
  value = {given.color ? std::optional(given.color->x) : std::nullopt, given.word};
  return true;
}

std::string type_words(OptionType type, std::span<const std::string_view> words, std::span<const Column> columns) {
  std::vector<std::string> choices;
  if (type == OptionType::kNumberOrWord) choices.emplace_back("a number");
  if (type == OptionType::kColorOrWord) choices.emplace_back("a colour");
  for (const std::string_view word : words) choices.push_back(in_quotes(word));
  switch (type) {
    case OptionType::kNumber:
      return "a number";
    case OptionType::kInteger:
      return "a whole number";
    case OptionType::kFlag:
      return "true or false";
    case OptionType::kText:
      return "a string";
    case OptionType::kFile:
      choices.emplace_back("a path");
      break;
    case OptionType::kRows: {
      std::string names;
      for (const Column& column : columns) names += fmt::format("{}{}", names.empty() ? "" : ", ", column.name);
      return fmt::format("[[{}], ...]", names);
    }
    case OptionType::kVector:
      return "[x, y, z]";
    case OptionType::kScale:
      return "a number or [x, y, z]";
    case OptionType::kColor:
      return "a number or [r, g, b]";
    case OptionType::kGroup:
      return "an object, {...}";
    case OptionType::kList:
      return "a list of objects, [{...}]";
    case OptionType::kChoice:
    case OptionType::kColorOrWord:
    case OptionType::kNumberOrWord:
      break;
  }
  return listed(choices, "or");
}

bool takes_keyframes(OptionType type) {
  return type == OptionType::kNumber || type == OptionType::kInteger || type == OptionType::kVector ||
         type == OptionType::kScale || type == OptionType::kColor || type == OptionType::kColorOrWord ||
         type == OptionType::kNumberOrWord;
}

}  // namespace sfumato
