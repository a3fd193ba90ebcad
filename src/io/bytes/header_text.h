#pragma once

#include <optional>
#include <string_view>
#include <vector>

// Pieces of the text in a file's header, whatever the locale.

namespace sfumato {

// Without white space or zero bytes at either end.
std::string_view trimmed(std::string_view text);

// Parted by white space, commas, backslashes or brackets.
std::vector<std::string_view> words_in(std::string_view text);

std::optional<double> number_in(std::string_view word);

// A word that is not a number gives NaN.
std::vector<double> numbers_in(std::string_view text);

}  // namespace sfumato
