#pragma once

#include <span>
#include <vector>

#include "light/smooth/grid_sweep.h"

namespace sfumato {

// Directions by the face of a cube that they leave through: +X, -X, +Y, -Y, +Z and -Z.
using Ordinates = std::array<std::vector<Ordinate>, 6>;

// The 20 diagonals of a cell's faces and body, whose lines run exactly through nodes. The faces of X have none.
Ordinates diagonal_ordinates();

// `side` x `side` directions on each face, at even angles.
Ordinates even_ordinates(int side);

// The smooth part of the environments, as a set of directions sees it.
class SmoothSky {
 public:
  explicit SmoothSky(std::span<const Environment> environments);

  [[nodiscard]] bool is_black() const { return patches_.empty(); }
  // The mean radiance round one of `count` directions that are spread over the sphere.
  [[nodiscard]] Rgb toward(Vec3 direction, int count) const;
  [[nodiscard]] NodeMoments moments() const;

 private:
  struct Patch {
    Vec3f toward;
    float solid_angle;
    Vec3f radiance;
  };
  std::vector<std::vector<Patch>> patches_;  // Of each environment.
};

}  // namespace sfumato
