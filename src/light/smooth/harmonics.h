#pragma once

#include <array>

#include "core/vector.h"

namespace sfumato {

// Light at a point is kept as the first nine real spherical harmonics of its direction of travel. Each has a mean
// square of 1, so a moment is the mean over directions of radiance times its harmonic, and the first is the mean
// radiance.
inline constexpr int kHarmonics = 9;
inline constexpr int kNodeFloats = 32;  // The moments of red, of green and of blue, padded to whole vectors.

using NodeMoments = std::array<float, kNodeFloats>;

constexpr int order_of_harmonic(int k) { return k == 0 ? 0 : k < 4 ? 1 : 2; }

inline constexpr std::array<float, kHarmonics> kHarmonicScales{
    1, 1.7320508F, 1.7320508F, 1.7320508F, 3.8729833F, 3.8729833F, 3.8729833F, 1.9364917F, 1.1180340F};

inline std::array<float, kHarmonics> harmonics(Vec3f travel) {
  const auto [x, y, z] = travel;
  std::array<float, kHarmonics> values{1, x, y, z, x * y, y * z, z * x, x * x - y * y, 2 * z * z - x * x - y * y};
  for (int k = 0; k < kHarmonics; ++k) values[k] *= kHarmonicScales[k];
  return values;
}

}  // namespace sfumato
