#pragma once

#include <vector>

#include "light/smooth/light_grid.h"

namespace sfumato {

// A part of the fire, as a soft point light.
struct GlowPoint {
  Vec3f position;
  float squared_radius;
  Vec3f intensity;
  const LightGrid* grid;  // The finest that holds it.
};

// Cuts the emission of the grids into `count` parts of equal power, a power of two, or into none if nothing glows. A
// cut may pass through a cell, so the points move smoothly as the fire does.
std::vector<GlowPoint> find_glow_points(std::span<const std::unique_ptr<LightGrid>> grids, int count);

}  // namespace sfumato
