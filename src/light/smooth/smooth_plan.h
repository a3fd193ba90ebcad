#pragma once

namespace sfumato {

// How finely the smooth light is found. It has no padding, because it is compared by its bytes.
struct SmoothPlan {
  int most_nodes = 400'000;  // In a grid.
  int ordinates_across = 5;  // Directions along the edge of a cube's face.
  float tolerance = 1e-3F;
  int surface_rays = 8;  // Toward the sky, for each pixel of a solid: 1, 2, 4, 8 or 16.
};

}  // namespace sfumato
