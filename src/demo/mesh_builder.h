#pragma once

#include <array>

#include "surface/mesh.h"

namespace sfumato {

// Gathers flat, coloured faces into a mesh of one part.
class MeshBuilder {
 public:
  // The corners go round the edge.
  void quad(const std::array<Vec3, 4>& corners, Rgb color);
  // The corners are in the order of Box::corners, but may be anywhere.
  void block(const std::array<Vec3, 8>& corners, Rgb color);
  void box(Vec3 low, Vec3 high, Rgb color) { block(Box{low, high}.corners(), color); }

  [[nodiscard]] Mesh finish(const std::string& name) &&;

 private:
  MeshPart part_{.color = Rgb::all(1)};
  Box bounds_;
};

}  // namespace sfumato
