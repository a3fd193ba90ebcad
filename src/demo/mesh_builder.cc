#include "demo/mesh_builder.h"

namespace sfumato {

void MeshBuilder::quad(const std::array<Vec3, 4>& corners, Rgb color) {
  const auto first = static_cast<std::uint32_t>(part_.positions.size());
  for (const Vec3& corner : corners) {
    part_.positions.push_back(corner.as<float>());
    part_.colors.push_back(color.as<float>());
    bounds_.include(part_.positions.back().as<double>());
  }
  part_.triangles.push_back({first, first + 1, first + 2});
  part_.triangles.push_back({first, first + 2, first + 3});
}

void MeshBuilder::block(const std::array<Vec3, 8>& corners, Rgb color) {
  for (int axis = 0; axis < 3; ++axis) {
    const int u = 1 << (axis + 1) % 3;
    const int v = 1 << (axis + 2) % 3;
    for (const int side : {0, 1 << axis}) {
      quad({corners[side], corners[side + u], corners[side + u + v], corners[side + v]}, color);
    }
  }
}

Mesh MeshBuilder::finish(const std::string& name) && {
  part_.name = name;
  Mesh mesh{.bounds = bounds_};
  mesh.parts.push_back(std::move(part_));
  return mesh;
}

}  // namespace sfumato
