#include "scene/text_encoding.h"

#include <iconv.h>

#include <cstdint>
#include <stdexcept>

#include "core/error.h"

namespace sfumato {
namespace {

using namespace std::string_view_literals;

// Null for UTF-8. JSON begins with an ASCII character, so the zero bytes tell even where there is no mark.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE") || (bytes[0] != 0 && bytes[1] == 0)) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || (bytes[0] == 0 && bytes[1] != 0)) return "UTF-16BE";
  return nullptr;
}

std::string converted(std::string bytes, const char* encoding, const std::string& name) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    throw std::runtime_error(fmt::format("this system cannot read {}", encoding));
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0)
    refuse("{}: byte {}: this is not text, or it is cut short; save the scene as UTF-8", name, bytes.size() - in_left);
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

std::string as_utf8(std::string_view bytes, const std::string& name) {
  const char* encoding = wide_encoding(bytes);
  std::string text = encoding != nullptr ? converted(std::string(bytes), encoding, name) : std::string(bytes);
  while (text.starts_with("\xEF\xBB\xBF")) text.erase(0, text.find_first_not_of("\xEF\xBB\xBF"));
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r') text[i] = text[i + 1] == '\n' ? ' ' : '\n';
  }
  return text;
}

}  // namespace sfumato
