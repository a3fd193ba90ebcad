#pragma once

#include <span>
#include <string>
#include <string_view>

// Pieces of messages.

namespace sfumato {

// Someone's text, cut short and without control characters, so that a message stays one line.
std::string printable(std::string_view text);

std::string in_quotes(std::string_view text);

// "a, b and c".
std::string listed(std::span<const std::string> items, std::string_view conjunction);

// "1, 8-12" for frames in order.
std::string frame_runs(std::span<const int> frames);

// The candidate that takes the fewest edits to reach, of at least one.
std::string_view nearest_word(std::string_view word, std::span<const std::string_view> candidates);

std::string lowercase(std::string text);

}  // namespace sfumato
