#pragma once

#include <vector>

#include "stage/stage.h"

namespace sfumato {

// An environment for the path tracer: its radiance, which is even within each texel, and directions drawn by it.
class SkySampler {
 public:
  explicit SkySampler(const Environment& environment);

  struct Texel {
    Rgb radiance;
    double density;  // Of the directions that are drawn, for each steradian.
  };

  // From three numbers between 0 and 1.
  [[nodiscard]] Vec3 draw(Vec3 random) const;
  [[nodiscard]] Texel at(Vec3 toward) const;
  // What the camera sees: interpolated, and with the sun's disc.
  [[nodiscard]] Rgb backdrop(Vec3 toward) const;

 private:
  Environment environment_;
  Affine map_from_world_;
  std::vector<double> power_up_to_;  // The end of each texel.
};

}  // namespace sfumato
