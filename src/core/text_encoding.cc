#include "core/text_encoding.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <stdexcept>

#include "core/error.h"

namespace sfumato {
namespace {

using namespace std::string_view_literals;

// Null for a narrow one.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> converted(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw std::runtime_error(fmt::format("this system cannot read {}", encoding));
  std::string text(bytes.size() * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  text.resize(text.size() - out_left);
  return in_left == 0 ? std::optional(std::move(text)) : std::nullopt;
}

const std::string& from_windows_1252(unsigned char byte) {
  static const std::array<std::string, 256> characters = [] {
    std::array<std::string, 256> all;
    for (int i = 0; i < 256; ++i) all[i] = converted({static_cast<char>(i)}, "CP1252").value_or("\uFFFD");
    return all;
  }();
  return characters[byte];
}

}  // namespace

bool is_wide_text(std::string_view bytes) { return wide_encoding(bytes) != nullptr; }

std::size_t utf8_length(std::string_view text) {
  const auto byte = [text](std::size_t i) { return static_cast<unsigned char>(i < text.size() ? text[i] : 0); };
  const unsigned char lead = byte(0);
  if (lead < 0x80) return 1;
  // These bounds leave out overlong forms, surrogates and whatever lies beyond U+10FFFF.
  const unsigned char low = lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
  const unsigned char high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
  const std::size_t length = std::countl_one(lead);
  bool good = lead >= 0xC2 && lead <= 0xF4 && byte(1) >= low && byte(1) <= high;
  for (std::size_t i = 2; i < length; ++i) good = good && std::countl_one(byte(i)) == 1;
  return good ? length : 0;
}

std::string as_utf8(std::string_view bytes, const std::string& name) {
  std::optional<std::string> narrowed;
  if (const char* encoding = wide_encoding(bytes)) {
    narrowed = converted(std::string(bytes), encoding);
    if (!narrowed) refuse("{}: this is not text, or it is cut short; save it as UTF-8", name);
    bytes = *narrowed;
  }
  while (bytes.starts_with(kUtf8Mark)) bytes.remove_prefix(kUtf8Mark.size());
  std::string text;
  text.reserve(bytes.size());
  for (std::size_t length = 0; !bytes.empty(); bytes.remove_prefix(std::max<std::size_t>(length, 1))) {
    length = utf8_length(bytes);
    if (length == 0) {
      text += from_windows_1252(bytes[0]);
    } else if (bytes[0] != '\r') {
      text += bytes.substr(0, length);
    } else if (!bytes.starts_with("\r\n")) {
      text += '\n';
    }
  }
  return text;
}

}  // namespace sfumato
