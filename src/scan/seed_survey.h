#pragma once

#include <vector>

#include "scan/blurred_scan.h"

namespace sfumato::diffusion {

// What the values round a seed say about the structure that it is in.
struct SeedSurvey {
  Int3 voxel;           // The seed, moved off an edge.
  double value = 0;     // Typical of the structure.
  double contrast = 1;  // From there to its walls: negative if they are darker. Never 0.
  bool walls_both_ways = false;
  double noise = 0;   // A standard deviation, after the blur.
  double radius = 1;  // The usual distance to a wall, in voxels.

  // 0 at the structure's value and 1 at its walls'. The other way, where there are no walls, it rises more slowly.
  [[nodiscard]] float depth_of(float other) const {
    const auto toward_walls = static_cast<float>((other - value) / contrast);
    return std::max(toward_walls, toward_walls * (walls_both_ways ? -1.0F : -0.4F));
  }
};

SeedSurvey survey_seed(const BlurredScan& scan, Int3 seed);

// The depth at which β should fall to 1/e: as great as it can be while the structure's leaks stay shut.
double fitted_width(const BlurredScan& scan, const SeedSurvey& survey);

// Directions spread evenly over the sphere.
std::vector<Vec3> even_directions(int count);

}  // namespace sfumato::diffusion
