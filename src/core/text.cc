#include "core/text.h"

#include <algorithm>
#include <charconv>
#include <limits>

namespace sfumato {
namespace {

constexpr std::string_view kSpaces = " \t\r\n";
constexpr std::string_view kTypesetMinus = "\u2212";

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::vector<std::string_view> parted_by(std::string_view text, std::string_view gaps) {
  std::vector<std::string_view> words;
  for (std::size_t begin = text.find_first_not_of(gaps); begin != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(gaps, begin);
    words.push_back(text.substr(begin, end - begin));
    begin = text.find_first_not_of(gaps, end);
  }
  return words;
}

}  // namespace

std::string lowercase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lower;
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kBlanks(" \t\r\n\0", 5);
  const std::size_t first = text.find_first_not_of(kBlanks);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(kBlanks) + 1 - first);
}

std::string_view take_word(std::string_view& text) {
  const auto is_space = [](unsigned char c) { return c <= ' '; };
  const auto* first = std::ranges::find_if_not(text, is_space);
  const auto* last = std::find_if(first, text.end(), is_space);
  text = {last, text.end()};
  return {first, last};
}

std::vector<std::string_view> words_in(std::string_view text) { return parted_by(text, " \t\r\n,\\()"); }

bool has_decimal_comma(std::string_view word) {
  const std::size_t comma = word.find(',');
  return comma != std::string_view::npos && comma > 0 && comma + 1 < word.size() && comma == word.rfind(',') &&
         is_digit(word[comma - 1]) && is_digit(word[comma + 1]) && word.find_first_of(".()") == std::string_view::npos;
}

std::optional<double> number_in(std::string_view word) {
  if (word.starts_with(kTypesetMinus)) return number_in('-' + std::string(word.substr(kTypesetMinus.size())));
  if (word.starts_with('+')) word.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error == std::errc() && end == word.data() + word.size()) return number;
  if (!has_decimal_comma(word)) return std::nullopt;
  std::string with_point(word);
  std::ranges::replace(with_point, ',', '.');
  return number_in(with_point);
}

std::vector<double> numbers_in(std::string_view text) {
  const auto is_one_number = [](std::string_view word) {
    return has_decimal_comma(word) || word.find_first_of(",\\()") == std::string_view::npos;
  };
  std::vector<std::string_view> words = parted_by(text, kSpaces);
  if (words.size() < 2 || !std::ranges::all_of(words, is_one_number)) words = words_in(text);
  std::vector<double> numbers;
  numbers.reserve(words.size());
  for (const std::string_view word : words)
    numbers.push_back(number_in(word).value_or(std::numeric_limits<double>::quiet_NaN()));
  return numbers;
}

}  // namespace sfumato
