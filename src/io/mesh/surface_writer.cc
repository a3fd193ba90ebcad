#include "io/mesh/surface_writer.h"

#include <fmt/format.h>

#include <bit>
#include <iterator>

#include "core/files.h"
#include "image/color.h"

namespace sfumato {

namespace {

static_assert(std::endian::native == std::endian::little);

constexpr std::string_view kSpaceNote = "Sfumato, millimetres, SPACE=LPS";  // 3D Slicer looks for the last word.

template <class... Values>
void append(std::string& bytes, Values... values) {
  (bytes.append(std::bit_cast<std::array<char, sizeof(Values)>>(values).data(), sizeof(Values)), ...);
}

std::string stl_bytes(const MeshPart& part) {
  std::string bytes = fmt::format("{:80}", kSpaceNote);
  append(bytes, static_cast<std::uint32_t>(part.triangles.size()));
  for (const auto& triangle : part.triangles) {
    const Vec3f a = part.positions[triangle[0]];
    const Vec3f b = part.positions[triangle[1]];
    const Vec3f c = part.positions[triangle[2]];
    const Vec3 area = cross((b - a).as<double>(), (c - a).as<double>());
    append(bytes, (area == Vec3{} ? area : normalize(area)).as<float>(), a, b, c, std::uint16_t{0});
  }
  return bytes;
}

std::string ply_bytes(const MeshPart& part) {
  std::string bytes = fmt::format("ply\nformat binary_little_endian 1.0\ncomment {}\nelement vertex {}\n", kSpaceNote,
                                  part.positions.size());
  for (const char* name : {"x", "y", "z", "nx", "ny", "nz"}) bytes += fmt::format("property float {}\n", name);
  if (!part.colors.empty()) bytes += "property uchar red\nproperty uchar green\nproperty uchar blue\n";
  bytes += fmt::format("element face {}\nproperty list uchar int vertex_indices\nend_header\n", part.triangles.size());
  for (std::size_t i = 0; i < part.positions.size(); ++i) {
    append(bytes, part.positions[i], part.normals[i]);
    for (int channel = 0; channel < 3 && !part.colors.empty(); ++channel) {
      const double linear = std::clamp<double>(part.colors[i][channel], 0, 1);
      append(bytes, static_cast<std::uint8_t>(std::lround(255 * srgb_from_linear(linear))));
    }
  }
  for (const auto& triangle : part.triangles) append(bytes, std::uint8_t{3}, triangle);
  return bytes;
}

std::string obj_text(const MeshPart& part) {
  std::string text = fmt::format("# {}\n", kSpaceNote);
  const auto end = std::back_inserter(text);
  for (const auto [x, y, z] : part.positions) fmt::format_to(end, "v {} {} {}\n", x, y, z);
  for (const auto [x, y, z] : part.normals) fmt::format_to(end, "vn {:.4f} {:.4f} {:.4f}\n", x, y, z);
  for (const auto& [a, b, c] : part.triangles)
    fmt::format_to(end, "f {0}//{0} {1}//{1} {2}//{2}\n", a + 1, b + 1, c + 1);
  return text;
}

}  // namespace

bool is_surface_output(const std::filesystem::path& path) {
  const std::string extension = lowercase_extension(path);
  return extension == ".stl" || extension == ".ply" || extension == ".obj";
}

void write_surface(const MeshPart& part, const std::filesystem::path& path) {
  const std::string extension = lowercase_extension(path);
  write_atomically(path, extension == ".stl"   ? stl_bytes(part)
                         : extension == ".ply" ? ply_bytes(part)
                                               : obj_text(part));
}

}  // namespace sfumato
