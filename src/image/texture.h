#pragma once

#include <vector>

#include "core/vector.h"

namespace sfumato {

// Linear colour. Row 0 is the top, and texel centres are at half-integers.
struct Texture {
  int width = 0;
  int height = 0;
  std::vector<float> rgb;  // height x width x 3.

  enum class Edge { kClamp, kRepeat };

  // Bilinear. (0, 0) is the top left corner and (1, 1) the bottom right.
  [[nodiscard]] Rgb sample(double u, double v, Edge edge) const;
};

}  // namespace sfumato
