#pragma once

#include <span>

#include "surface/mesh.h"

namespace sfumato {

using Corners = std::array<std::uint32_t, 3>;  // A triangle's vertices.

// What a surface is made of at one point.
struct Paint {
  Vec3f color;
  float opacity = 1;
  float metallic = 0;
  float roughness = 1;
};

// One part of a solid, with what the file and the scene say of it settled. It keeps its mesh alive.
struct PlacedPart {
  PlacedPart(const Solid& whole, int solid_number, std::size_t part);

  [[nodiscard]] bool opaque() const { return opacity >= 1; }
  // Whether it needs no more than the nearest hit of a ray: it is opaque and Lambert or flat.
  [[nodiscard]] bool plain() const;

  [[nodiscard]] bool paint_varies() const;
  [[nodiscard]] Paint paint(const Corners& corners, Vec3f weights) const;
  [[nodiscard]] Paint even_paint() const;  // Without vertex colours and textures.

  // Turns normals into the world, but does not keep their length.
  [[nodiscard]] Affine normal_turn() const;

  std::shared_ptr<const MeshPart> shape;
  Affine world_from_mesh;
  int solid = 0;
  std::uint32_t id = 0;
  std::optional<Rgb> color;  // In place of the file's colours and texture.
  double opacity = 1;
  bool file_opacity = false;
  std::shared_ptr<const Style> style;
  bool unlit = false;
  bool holdout = false;
  bool ambient_occlusion = false;
};

enum class PartChoice { kAll, kOpaque, kSeeThrough };

// In the order of their ids, without those that are hidden or empty.
std::vector<PlacedPart> placed_parts(std::span<const Solid> solids, PartChoice choice);

// Of the vertices that a part's triangles use.
Box bounds_of(const MeshPart& part, const Affine& new_from_mesh = {});

}  // namespace sfumato
