#pragma once

#include <span>
#include <string>
#include <string_view>

// Pieces of messages.

namespace sfumato {

// Someone's text with '?' for whatever is not printable UTF-8, so that it can stand in a line or in JSON.
std::string without_unprintable(std::string_view text);

// The same, cut short.
std::string printable(std::string_view text);

std::string in_quotes(std::string_view text);

// "a, b and c".
std::string listed(std::span<const std::string> items, std::string_view conjunction);

// "1, 8-12" for frames in order.
std::string frame_runs(std::span<const int> frames);

// The candidate that takes the fewest edits to reach, of at least one.
std::string_view nearest_word(std::string_view word, std::span<const std::string_view> candidates);

}  // namespace sfumato
