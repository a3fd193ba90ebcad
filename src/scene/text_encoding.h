#pragma once

#include <string>
#include <string_view>

namespace sfumato {

// The text as UTF-8 with no byte-order mark, and with "\n" at the end of each line. UTF-16 is known by its mark or by
// its zero bytes. `name` is for messages.
std::string as_utf8(std::string_view bytes, const std::string& name);

}  // namespace sfumato
