#include "io/mesh/plain_ply.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <sstream>

#include "core/error.h"
#include "core/text.h"
#include "core/text_encoding.h"
#include "io/mesh/mesh_limits.h"

namespace sfumato {
namespace {

std::uint32_t integer_at(std::string_view bytes, std::size_t position, std::size_t size, bool big_endian) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < size; ++i) {
    value = value << 8 | static_cast<unsigned char>(bytes[position + (big_endian ? i : size - 1 - i)]);
  }
  return value;
}

struct PlyProperty {
  std::size_t size = 0;
  std::size_t count_size = 0;  // Above 0 for a list.
};

struct PlyElement {
  std::uint64_t count = 0;
  std::vector<PlyProperty> properties;
  bool drawn = false, faces = false;
  std::string declaration;  // Its lines of the header.
};

struct PlyHeader {
  std::string format;
  std::vector<PlyElement> elements;
};

PlyHeader parse_ply_header(const InputFile& file, const std::string& text) {
  static const std::map<std::string, std::size_t> sizes{{"char", 1},  {"uchar", 1},   {"int8", 1},   {"uint8", 1},
                                                        {"short", 2}, {"ushort", 2},  {"int16", 2},  {"uint16", 2},
                                                        {"int", 4},   {"uint", 4},    {"int32", 4},  {"uint32", 4},
                                                        {"float", 4}, {"float32", 4}, {"double", 8}, {"float64", 8}};
  PlyHeader header;
  std::istringstream lines(text);
  int number = 1;
  for (std::string line; std::getline(lines, line); ++number) {
    std::istringstream words(line);
    std::string keyword;
    std::string word;
    words >> keyword >> word;
    bool good = true;
    if (keyword == "format") header.format = word;
    if (keyword == "element") {
      PlyElement& element = header.elements.emplace_back();
      good = static_cast<bool>(words >> element.count);
      element.faces = word == "face" || word == "tristrips";
      element.drawn = element.count > 0 && (word == "vertex" || element.faces);
    }
    if (keyword == "property") {
      std::string count_type;
      if (word == "list") words >> count_type >> word;
      good = !header.elements.empty() && sizes.contains(word) && (count_type.empty() || sizes.contains(count_type));
      if (good)
        header.elements.back().properties.push_back({sizes.at(word), count_type.empty() ? 0 : sizes.at(count_type)});
    }
    if (!good) refuse("{}: line {}: the PLY header is damaged; export the mesh again", file.name(), number);
    if (keyword == "element" || keyword == "property") {
      header.elements.back().declaration += std::string(trimmed(line)) + '\n';
    }
  }
  return header;
}

// Moves `body` past a property. Returns false if it ends first.
bool skip_text_property(std::string_view& body, const PlyProperty& property) {
  const std::string_view first = take_word(body);
  std::uint64_t count = 0;
  if (property.count_size > 0 && std::from_chars(first.begin(), first.end(), count).ec != std::errc()) return false;
  while (count > 0 && !take_word(body).empty()) --count;
  return !first.empty() && count == 0;
}

bool skip_binary_property(std::string_view& body, const PlyProperty& property, bool big_endian) {
  if (body.size() < property.count_size) return false;
  const std::uint64_t count = property.count_size > 0 ? integer_at(body, 0, property.count_size, big_endian) : 1;
  const std::uint64_t size = property.count_size + count * property.size;
  if (body.size() < size) return false;
  body.remove_prefix(size);
  return true;
}

// Moves `body` past one of the element's items, and returns that item.
std::string_view take_item(const InputFile& file, std::string_view& body, const PlyElement& element,
                           const std::string& format) {
  const char* start = body.begin();
  for (const PlyProperty& property : element.properties) {
    const bool whole = format == "ascii" ? skip_text_property(body, property)
                                         : skip_binary_property(body, property, format == "binary_big_endian");
    if (!whole) file.refuse_truncated();
  }
  return {start, body.begin()};
}

}  // namespace

std::string plain_ply(const InputFile& file, std::string_view bytes) {
  constexpr std::size_t kLongestHeaderBytes = 1 << 20;
  const std::string start = lowercase(bytes.substr(0, kLongestHeaderBytes));
  const std::size_t header_end = std::min(start.find("\nend_header"), start.find("\rend_header"));
  std::size_t last_line_end =
      header_end == std::string::npos ? header_end : start.find_first_of("\r\n", header_end + 1);
  if (last_line_end == std::string::npos) file.refuse_truncated();
  if (start[header_end] == '\n' && start.compare(last_line_end, 2, "\r\n") == 0) ++last_line_end;
  const PlyHeader header = parse_ply_header(file, as_utf8(start.substr(0, header_end), file.name()));
  const bool text = header.format == "ascii";

  if (!text && header.format != "binary_little_endian" && header.format != "binary_big_endian") {
    refuse("{}: line 2: the PLY header has no known format; export the mesh again", file.name());
  }

  // An edge of one byte comes first, so that the data never starts with a line end.
  std::string plain = "ply\nformat " + header.format + " 1.0\nelement edge 1\nproperty uchar x\n";
  for (const PlyElement& element : header.elements) plain += element.drawn ? element.declaration : "";
  plain += text ? "end_header\n0\n" : "end_header\n0";
  std::string_view body = bytes.substr(last_line_end + 1);
  for (const PlyElement& element : header.elements) {
    if (element.count > body.size()) file.refuse_truncated();
    if (element.faces) require_triangles(file.name(), static_cast<double>(element.count));
    for (std::uint64_t i = 0; i < element.count; ++i) {
      const std::string_view item = take_item(file, body, element, header.format);
      if (!element.drawn) continue;
      if (text) {
        std::ranges::replace_copy_if(
            item, std::back_inserter(plain), [](unsigned char c) { return c <= ' '; }, ' ');
        plain += '\n';
      } else {
        plain += item;
      }
    }
  }
  return plain;
}

}  // namespace sfumato
