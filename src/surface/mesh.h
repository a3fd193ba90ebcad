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

struct Style;  // In surface/style.h.

// The parameters of Burley's BRDF that a glTF material has.
struct Gloss {
  double metallic = 0;
  double roughness = 0.5;
  std::shared_ptr<const Texture> texture;  // Its green multiplies the roughness, and its blue `metallic`.
};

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
  double opacity = 1;
  std::shared_ptr<const Texture> opacity_texture;  // Multiplies it for the camera. Its mean is 1, so shadows skip it.
  std::optional<Gloss> gloss;                      // Left out, the surface is Lambert.
};

struct Mesh {
  std::vector<MeshPart> parts;
  Box bounds;
};

// What a scene says of one part. It overrides what the scene says of the whole mesh.
struct PartOverride {
  std::optional<Rgb> color;
  std::optional<double> opacity;
  bool hidden = false;
};

// A mesh placed in the world.
struct Solid {
  std::shared_ptr<const Mesh> mesh;
  Affine world_from_mesh;
  std::optional<Rgb> color;            // Overrides the file's colours and textures.
  bool unlit = false;                  // Shows its colour as it is.
  bool holdout = false;                // Hides and shadows like any solid, but leaves a hole in the picture.
  std::optional<double> opacity;       // Overrides the file's.
  std::vector<PartOverride> parts;     // One for each of the mesh's, or none.
  std::shared_ptr<const Style> style;  // Null for a plain surface.
  bool ambient_occlusion = false;
  std::uint32_t first_id = 1;  // Of its first part, in deep pictures. The others follow.
};

}  // namespace sfumato
