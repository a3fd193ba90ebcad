#include "io/mesh/mesh_file.h"

#include <algorithm>

#include "core/files.h"
#include "core/module.h"
#include "core/text.h"
#include "core/wording.h"
#include "image/color.h"
#include "io/mesh/mesh_bytes.h"
#include "io/mesh/mesh_import.h"
#include "io/mesh/mesh_textures.h"
#include "surface/normals.h"

namespace sfumato {
namespace {

bool is_gltf(const std::string& extension) { return extension == ".gltf" || extension == ".glb"; }

bool is_finite(Vec3f v) { return std::isfinite(v.x) && std::isfinite(v.y) && std::isfinite(v.z); }

// Drops triangles with no area. Returns how many more were dropped for having a vertex that is not a finite point.
std::size_t drop_bad_triangles(MeshPart& part) {
  std::size_t not_finite = 0;
  std::erase_if(part.triangles, [&](const std::array<std::uint32_t, 3>& triangle) {
    const auto point = [&](int k) { return part.positions[triangle[k]].as<double>(); };
    const double area = length(cross(point(1) - point(0), point(2) - point(0)));
    not_finite += std::isfinite(area) ? 0 : 1;
    return !std::isnormal(area);
  });
  return not_finite;
}

// Only glTF has linear vertex colours. OBJ has no rule, and some programs write 0 to 255 there.
void make_colors_linear(std::vector<Vec3f>& colors) {
  const bool bytes = std::ranges::any_of(colors, [](Vec3f color) { return greatest(color) > 2; });
  for (Vec3f& color : colors) {
    for (int c = 0; c < 3; ++c) color[c] = static_cast<float>(linear_from_srgb(color[c] / (bytes ? 255.0 : 1.0)));
  }
}

void settle_colors(ImportedPart& imported, const std::string& extension, MeshTextures& textures) {
  MeshPart& part = imported.part;
  textures.attach(imported);
  if (!std::ranges::all_of(part.colors, is_finite)) part.colors.clear();
  if (is_gltf(extension)) {
    if (!imported.has_material && !part.colors.empty()) part.color = Rgb::all(1);
    if (!part.colors.empty() && std::ranges::count(part.colors, part.colors[0]) == std::ssize(part.colors)) {
      part.color = part.color * part.colors[0].as<double>();
      part.colors = {};
    }
    return;
  }
  // Elsewhere a texture or vertex colours replace the material's colour, and only OBJ has true materials.
  make_colors_linear(part.colors);
  if (extension != ".obj") part.color = MeshPart().color;
  if (part.texture || !part.colors.empty()) part.color = Rgb::all(1);
}

}  // namespace

bool is_mesh_file(const std::filesystem::path& path) {
  const std::string extension = lowercase_extension(path);
  return extension == ".obj" || extension == ".ply" || extension == ".stl" || is_gltf(extension);
}

Mesh read_mesh(const std::filesystem::path& path, const Warn& warn) {
  if (!is_mesh_file(path)) refuse("{}: not a mesh format that is read; use OBJ, PLY, STL, glTF or GLB", path.string());
  const std::string extension = lowercase_extension(path);
  ImportedMesh imported = load_module<MeshImporter>("assimp").import(path, read_plain_mesh(path));
  if (!imported.missing_files.empty()) {
    warn(
        fmt::format("{}: {} is missing, so its materials are not used", path.string(), imported.missing_files.front()));
  }

  Mesh mesh;
  MeshTextures textures(path, warn);
  std::size_t not_finite = 0;
  for (ImportedPart& entry : imported.parts) {
    MeshPart& part = entry.part;
    not_finite += drop_bad_triangles(part);
    if (part.triangles.empty()) continue;
    settle_colors(entry, extension, textures);
    part.name =
        part.name.empty() ? fmt::format("part{}", mesh.parts.size() + 1) : without_unprintable(trimmed(part.name));
    // The normals in an STL file are only those of its faces.
    if (part.normals.empty() || extension == ".stl" || !std::ranges::all_of(part.normals, is_finite)) {
      smooth_normals(part);
    }
    for (const auto& triangle : part.triangles) {
      for (const std::uint32_t vertex : triangle) mesh.bounds.include(part.positions[vertex].as<double>());
    }
    mesh.parts.push_back(std::move(part));
  }
  if (mesh.parts.empty()) {
    refuse("{}: it holds no triangles; export a surface, since points and lines are not drawn", path.string());
  }
  // Some programs write "Tr 1" for an opaque material.
  if (extension == ".obj" && std::ranges::all_of(mesh.parts, [](const MeshPart& part) { return part.opacity == 0; })) {
    warn(fmt::format("{}: its materials are all invisible, so it is drawn opaque; set \"opacity\" to change that",
                     path.string()));
    for (MeshPart& part : mesh.parts) part.opacity = 1;
  }
  if (not_finite > 0)
    warn(fmt::format("{}: {} triangles have no finite position, and are left out", path.string(), not_finite));
  return mesh;
}

}  // namespace sfumato
