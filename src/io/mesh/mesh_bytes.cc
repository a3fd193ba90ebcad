#include "io/mesh/mesh_bytes.h"

#include "core/files.h"
#include "core/text.h"
#include "core/text_encoding.h"
#include "io/mesh/mesh_limits.h"
#include "io/mesh/plain_gltf.h"
#include "io/mesh/plain_ply.h"
#include "io/scan/samples.h"

namespace sfumato {
namespace {

constexpr std::uint64_t kMostMeshBytes = std::uint64_t{1} << 31;

[[noreturn]] void refuse_mislabelled(const InputFile& file, const char* format) {
  refuse("{}: not {} file, whatever its name says; give it its true extension or export it again", file.name(), format);
}

double occurrences(std::string_view text, std::string_view word) {
  double count = 0;
  for (std::size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) ++count;
  return count;
}

// Reading takes a few copies of the file, and assimp makes more of it than that.
std::string all_bytes(const InputFile& file) {
  if (file.size() > kMostMeshBytes) {
    refuse("{}: it has {} bytes, and the limit for a mesh is {}; decimate or split it", file.name(), file.size(),
           kMostMeshBytes);
  }
  require_memory(3.0 * static_cast<double>(file.size()), file.name() + ": the mesh", "decimate or split it");
  std::string bytes(file.size(), 0);
  file.read(0, bytes.size(), bytes.data());
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return as_utf8(bytes, file.name());
  if (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  return bytes;
}

// A binary file may begin with "solid" too, but text has no zero bytes.
std::string plain_stl(const InputFile& file, std::string bytes) {
  constexpr std::size_t kHeaderBytes = 84;
  constexpr std::uint64_t kTriangleBytes = 50;
  std::string_view start = std::string_view{bytes}.substr(0, 512);
  if (start.find('\0') == std::string_view::npos) {
    const std::string_view keyword = take_word(start);
    if (bytes.size() >= kHeaderBytes && !lowercase(keyword).starts_with("solid")) refuse_mislabelled(file, "an STL");
    if (!keyword.starts_with("solid")) bytes = lowercase(bytes);
    const std::size_t end = bytes.rfind("endsolid");
    if (end == std::string::npos || bytes.find("facet normal", end) != std::string::npos) file.refuse_truncated();
    require_triangles(file.name(), occurrences(bytes, "endfacet"));
    return bytes;
  }
  if (bytes.size() < kHeaderBytes) file.refuse_truncated();
  const auto count = load_sample<std::uint32_t>(&bytes[kHeaderBytes - 4], false);
  if (bytes.size() < kHeaderBytes + kTriangleBytes * count) file.refuse_truncated();
  require_triangles(file.name(), count);
  bytes.resize(kHeaderBytes + kTriangleBytes * count);
  return bytes;
}

// assimp does not count ".5" among a vertex's numbers.
std::string with_zeros_before_points(std::string_view text) {
  std::string mended;
  std::size_t copied = 0;
  for (std::size_t at = text.find('.', 1); at != std::string_view::npos; at = text.find('.', at + 1)) {
    if ((text[at - 1] != ' ' && text[at - 1] != '\t') || text[text.rfind('\n', at) + 1] != 'v') continue;
    mended.append(text.substr(copied, at - copied)) += '0';
    copied = at;
  }
  return mended.append(text.substr(copied));
}

// OBJ has no counts, so only a last line that breaks off shows a truncated file.
std::string plain_obj(const InputFile& file, std::string_view bytes) {
  bytes = bytes.substr(0, bytes.find_last_not_of('\0') + 1);
  if (bytes.find('\0') != std::string_view::npos) refuse_mislabelled(file, "an OBJ");
  std::string_view last_line = bytes.substr(bytes.find_last_of("\r\n") + 1);
  const std::string_view keyword = take_word(last_line);
  take_word(last_line);
  take_word(last_line);
  if ((keyword == "v" || keyword == "vn" || keyword == "f") && take_word(last_line).empty()) file.refuse_truncated();
  require_triangles(file.name(), occurrences(bytes, "\nf "));
  return with_zeros_before_points(as_utf8(bytes, file.name())) + '\n';
}

}  // namespace

std::string read_mesh_bytes(const std::filesystem::path& path) { return all_bytes(InputFile(path)); }

std::string read_plain_mesh(const std::filesystem::path& path) {
  const InputFile file(path);
  std::string bytes = all_bytes(file);
  const std::string extension = lowercase_extension(path);
  if (extension == ".stl") return plain_stl(file, std::move(bytes));
  if (extension == ".obj") return plain_obj(file, bytes);
  if (extension == ".ply") {
    if (lowercase(bytes.substr(0, 3)) != "ply") refuse_mislabelled(file, "a PLY");
    return plain_ply(file, bytes);
  }
  if (extension == ".glb" && !bytes.starts_with("glTF")) refuse_mislabelled(file, "a GLB");
  if (extension == ".gltf" && !trimmed(bytes).starts_with('{')) refuse_mislabelled(file, "a glTF");
  return plain_gltf(path, std::move(bytes));
}

}  // namespace sfumato
