#pragma once

#include <string>
#include <string_view>

namespace sfumato {

inline constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";

// Whether text that begins in ASCII is UTF-16 or UTF-32, by its first four bytes.
bool is_wide_text(std::string_view bytes);

// The bytes of the character that the text begins with; 0 if that is not UTF-8.
std::size_t utf8_length(std::string_view text);

// Text that begins in ASCII, as UTF-8 with no byte-order mark and "\n" at the end of each line. UTF-16 is known by its
// mark or by its zero bytes, and a stray byte is taken for Windows-1252. `name` is for messages.
std::string as_utf8(std::string_view bytes, const std::string& name);

}  // namespace sfumato
