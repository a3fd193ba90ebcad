#include "io/mesh/mesh_bytes.h"

#include <algorithm>
#include <charconv>
#include <map>
#include <sstream>

#include "core/error.h"
#include "core/files.h"
#include "io/bytes/byte_reader.h"

namespace sfumato {
namespace {

constexpr std::uint64_t kMostMeshBytes = std::uint64_t{1} << 31;

[[noreturn]] void refuse_mislabelled(const InputFile& file, const char* format) {
  refuse("{}: not {} file, whatever its name says; give it its true extension or export it again", file.name(), format);
}

std::uint32_t integer_at(std::string_view bytes, std::size_t position, std::size_t size, bool big_endian = false) {
  std::uint32_t value = 0;
  for (std::size_t i = 0; i < size; ++i) {
    value = value << 8 | static_cast<unsigned char>(bytes[position + (big_endian ? i : size - 1 - i)]);
  }
  return value;
}

bool is_space(char c) { return static_cast<unsigned char>(c) <= ' '; }

// Removes the next word from `text` and returns it. Empty at the end.
std::string_view take_word(std::string_view& text) {
  const auto* first = std::ranges::find_if_not(text, is_space);
  const auto* last = std::find_if(first, text.end(), is_space);
  text = {last, text.end()};
  return {first, last};
}

struct PlyProperty {
  std::size_t size = 0;
  std::size_t count_size = 0;  // Above 0 for a list.
};

struct PlyElement {
  std::uint64_t count = 0;
  std::vector<PlyProperty> properties;
  bool drawn = false;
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
      element.drawn = element.count > 0 && (word == "vertex" || word == "face" || word == "tristrips");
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
      header.elements.back().declaration += line.substr(0, line.find('\r')) + '\n';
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

// The file is also written anew in the plainest form, since assimp misreads blank lines, elements that it does not
// know, and binary data that starts with the byte of a line end. An edge of one byte comes first to prevent the last.
void check_ply(const InputFile& file, std::string& bytes) {
  if (!bytes.starts_with("ply") && !bytes.starts_with("PLY")) refuse_mislabelled(file, "a PLY");
  const std::size_t header_end = bytes.find("\nend_header");
  const std::size_t last_line_end = header_end == std::string::npos ? header_end : bytes.find('\n', header_end + 1);
  if (last_line_end == std::string::npos) file.refuse_truncated();
  const PlyHeader header = parse_ply_header(file, bytes.substr(0, header_end));
  const bool text = header.format == "ascii";

  std::string plain = "ply\nformat " + header.format + " 1.0\nelement edge 1\nproperty uchar x\n";
  for (const PlyElement& element : header.elements) plain += element.drawn ? element.declaration : "";
  plain += text ? "end_header\n0\n" : "end_header\n0";
  std::string_view body = std::string_view{bytes}.substr(last_line_end + 1);
  for (const PlyElement& element : header.elements) {
    if (element.count > body.size()) file.refuse_truncated();
    for (std::uint64_t i = 0; i < element.count; ++i) {
      const std::string_view item = take_item(file, body, element, header.format);
      if (!element.drawn) continue;
      if (text) {
        std::ranges::replace_copy_if(item, std::back_inserter(plain), is_space, ' ');
        plain += '\n';
      } else {
        plain += item;
      }
    }
  }
  bytes = std::move(plain);
}

// A binary file may begin with "solid" too, but text has no zero bytes.
void check_stl(const InputFile& file, std::string& bytes) {
  constexpr std::size_t kHeaderBytes = 84;
  constexpr std::uint64_t kTriangleBytes = 50;
  std::string_view text = bytes;
  const bool looks_like_text = text.substr(0, 512).find('\0') == std::string_view::npos;
  if (looks_like_text && bytes.size() >= kHeaderBytes && !take_word(text).starts_with("solid")) {
    refuse_mislabelled(file, "an STL");
  }
  if (looks_like_text) {
    const std::size_t end = bytes.rfind("endsolid");
    if (end == std::string::npos || bytes.find("facet normal", end) != std::string::npos) file.refuse_truncated();
    return;
  }
  if (bytes.size() < kHeaderBytes) file.refuse_truncated();
  const std::uint64_t size = kHeaderBytes + kTriangleBytes * integer_at(bytes, kHeaderBytes - 4, 4);
  if (bytes.size() < size) file.refuse_truncated();
  bytes.resize(size);
}

// OBJ has no counts, so only a last line that breaks off shows a truncated file.
void check_obj(const InputFile& file, std::string& bytes) {
  if (bytes.find('\0') < bytes.find_last_not_of('\0')) refuse_mislabelled(file, "an OBJ");
  std::string_view last_line = std::string_view{bytes}.substr(bytes.find_last_of("\r\n") + 1);
  const std::string_view keyword = take_word(last_line);
  take_word(last_line);
  take_word(last_line);
  if ((keyword == "v" || keyword == "vn" || keyword == "f") && take_word(last_line).empty()) file.refuse_truncated();
  bytes += '\n';
}

void check_glb(const InputFile& file, const std::string& bytes) {
  constexpr std::size_t kHeaderBytes = 20;  // With that of the first chunk.
  if (!bytes.starts_with("glTF")) refuse_mislabelled(file, "a GLB");
  if (bytes.size() < kHeaderBytes || bytes.size() < integer_at(bytes, 8, 4)) file.refuse_truncated();
  if (bytes.size() - kHeaderBytes < integer_at(bytes, 12, 4)) file.refuse_truncated();
}

void check_gltf(const InputFile& file, const std::string& bytes) {
  std::string_view text = bytes;
  if (!take_word(text).starts_with('{')) refuse_mislabelled(file, "a glTF");
}

}  // namespace

std::string read_mesh_bytes(const std::filesystem::path& path) {
  const InputFile file(path);
  if (file.size() > kMostMeshBytes) {
    refuse("{}: it has {} bytes, and the limit for a mesh is {}; decimate or split it", file.name(), file.size(),
           kMostMeshBytes);
  }
  std::string bytes(file.size(), 0);
  file.read(0, bytes.size(), bytes.data());
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    refuse("{}: the mesh is saved as UTF-16; save it as UTF-8", file.name());
  }
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);

  const std::string extension = lowercase_extension(path);
  if (extension == ".ply") check_ply(file, bytes);
  if (extension == ".stl") check_stl(file, bytes);
  if (extension == ".obj") check_obj(file, bytes);
  if (extension == ".glb") check_glb(file, bytes);
  if (extension == ".gltf") check_gltf(file, bytes);
  return bytes;
}

}  // namespace sfumato
