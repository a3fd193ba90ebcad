#pragma once

#include <charconv>
#include <string>
#include <string_view>

namespace sfumato {

// "my file.png" for "my%20file.png", as glTF names the files beside it.
inline std::string percent_decoded(std::string_view uri) {
  std::string text;
  for (std::size_t i = 0; i < uri.size(); ++i) {
    const std::string_view digits = uri.substr(i + 1, 2);
    unsigned char code = 0;
    const bool escaped = uri[i] == '%' && digits.size() == 2 &&
                         std::from_chars(digits.begin(), digits.end(), code, 16).ptr == digits.end();
    text += escaped ? static_cast<char>(code) : uri[i];
    i += escaped ? 2 : 0;
  }
  return text;
}

}  // namespace sfumato
