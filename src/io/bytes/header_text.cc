#include "io/bytes/header_text.h"

#include <charconv>
#include <limits>

namespace sfumato {

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kBlanks(" \t\r\n\0", 5);
  const std::size_t first = text.find_first_not_of(kBlanks);
  return first == std::string_view::npos ? "" : text.substr(first, text.find_last_not_of(kBlanks) + 1 - first);
}

std::vector<std::string_view> words_in(std::string_view text) {
  constexpr std::string_view kGaps = " \t\r\n,\\()";
  std::vector<std::string_view> words;
  for (std::size_t begin = text.find_first_not_of(kGaps); begin != std::string_view::npos;) {
    const std::size_t end = text.find_first_of(kGaps, begin);
    words.push_back(text.substr(begin, end - begin));
    begin = text.find_first_not_of(kGaps, end);
  }
  return words;
}

std::optional<double> number_in(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), number);
  if (error != std::errc() || end != word.data() + word.size()) return std::nullopt;
  return number;
}

std::vector<double> numbers_in(std::string_view text) {
  std::vector<double> numbers;
  for (const std::string_view word : words_in(text)) {
    numbers.push_back(number_in(word).value_or(std::numeric_limits<double>::quiet_NaN()));
  }
  return numbers;
}

}  // namespace sfumato
