#pragma once

#include <array>
#include <optional>
#include <vector>

#include "image/texture.h"

namespace sfumato {

// Maps are latitude-longitude: +Y is up, -Z is in the middle, and +X is a quarter of the width to the right of that.
// (0, 0) is the top left corner and (1, 1) the bottom right.
Vec3 direction_in_map(double u, double v);
std::array<double, 2> place_in_map(Vec3 toward);

inline Rgb texel(const Texture& map, std::size_t i) { return {map.rgb[3 * i], map.rgb[3 * i + 1], map.rgb[3 * i + 2]}; }
double texel_solid_angle(const Texture& map, int row);

// Bilinear, in a direction of unit length.
Rgb radiance_in_map(const Texture& map, Vec3 toward);

// A part of the sky so small and bright that it casts a sharp shadow.
struct SharpSource {
  Vec3 toward;  // Of unit length.
  Rgb irradiance;
};

// The light from all round, split into a few sharp sources and a smooth rest that together have all of its power.
struct EnvironmentMap {
  static constexpr double kSunRadius = 0.00465;  // In radians.

  explicit EnvironmentMap(Texture map, std::optional<SharpSource> sun_beside_map = {});

  Texture picture;
  std::optional<SharpSource> sun;  // One that the picture leaves out. It is among the sharp sources too.
  std::vector<SharpSource> sharp;
  Texture rest;  // Small.
};

}  // namespace sfumato
