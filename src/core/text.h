#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Words and numbers in text, whatever the locale that wrote it or reads it.

namespace sfumato {

std::string lowercase(std::string_view text);

// Without white space or zero bytes at either end.
std::string_view trimmed(std::string_view text);

// Removes the next word, up to white space, from `text` and returns it. Empty at the end.
std::string_view take_word(std::string_view& text);

// Parted by white space, commas, backslashes or brackets.
std::vector<std::string_view> words_in(std::string_view text);

// As in "-0,5": digits on both sides of the only comma, and no point.
bool has_decimal_comma(std::string_view word);

// "+.5", "5E-1" and "0,5" are all a half.
std::optional<double> number_in(std::string_view word);

// A word that is not a number gives NaN. Commas part numbers, except where spaces do so too, as in "0,5 0,5 2".
std::vector<double> numbers_in(std::string_view text);

}  // namespace sfumato
