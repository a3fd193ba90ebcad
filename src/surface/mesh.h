#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "image/texture.h"

namespace sfumato {

// One shape of a mesh file, with the file's node transforms applied.
struct MeshPart {
  std::string name;
  std::vector<Vec3f> positions;
  std::vector<std::array<std::uint32_t, 3>> triangles;
  std::vector<Vec3f> normals;             // Per vertex, like the next two; or empty.
  std::vector<Vec3f> colors;              // Linear.
  std::vector<std::array<float, 2>> uvs;  // As Texture::sample takes them.
  Rgb color = Rgb::all(0.7);              // Multiplies the vertex colours and the texture.
  std::shared_ptr<const Texture> texture;
};

struct Mesh {
  std::vector<MeshPart> parts;
  Box bounds;
};

// A mesh placed in the world.
struct Solid {
  std::shared_ptr<const Mesh> mesh;
  Affine world_from_mesh;
  std::optional<Rgb> color;  // Overrides the file's colours and textures.
  bool unlit = false;        // Shows its colour as it is.
  bool holdout = false;      // Hides and shadows like any solid, but leaves a hole in the picture.
};

}  // namespace sfumato
