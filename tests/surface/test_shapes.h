#pragma once

#include "surface/mesh.h"

namespace sfumato {

inline Solid solid_of(MeshPart part, const Affine& world_from_mesh = {}) {
  return {std::make_shared<Mesh>(Mesh{{std::move(part)}}), world_from_mesh};
}

// From (0, 0, 0) to (1, 1, 0).
inline MeshPart square() {
  return {.positions = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}}, .triangles = {{0, 1, 2}, {0, 2, 3}}};
}

// Of radius 1, unwelded, and wound both ways.
inline MeshPart ball(int cells) {
  MeshPart part;
  const auto add = [&](int face, int u, int v) {
    Vec3 point;
    point[face % 3] = face < 3 ? cells : -cells;
    point[(face + 1) % 3] = 2 * u - cells;
    point[(face + 2) % 3] = 2 * v - cells;
    part.positions.push_back(normalize(point).as<float>());
    return static_cast<std::uint32_t>(part.positions.size() - 1);
  };
  for (int i = 0; i < 6 * cells * cells; ++i) {
    const int face = i % 6;
    const int u = i / 6 % cells;
    const int v = i / 6 / cells;
    part.triangles.push_back({add(face, u, v), add(face, u + 1, v), add(face, u + 1, v + 1)});
    part.triangles.push_back({add(face, u, v), add(face, u, v + 1), add(face, u + 1, v + 1)});
  }
  return part;
}

}  // namespace sfumato
