#pragma once

#include <array>

#include "core/geometry.h"

namespace sfumato {

// Pictures and maps are made a tile at a time. A tile's rays are in Morton order, so that any run of 4, 8 or 16 of them
// is a compact packet: 2x2, 4x2 or 4x4.
inline constexpr int kTileSide = 16;
inline constexpr int kTileRays = kTileSide * kTileSide;

constexpr int column_of_ray(int ray) { return (ray & 1) | (ray >> 1 & 2) | (ray >> 2 & 4) | (ray >> 3 & 8); }
constexpr int row_of_ray(int ray) { return column_of_ray(ray >> 1); }

template <int kCount, class Function>
constexpr std::array<float, kCount> tabulate(Function function) {
  std::array<float, kCount> table{};
  for (int i = 0; i < kCount; ++i) table[i] = static_cast<float>(function(i));
  return table;
}

alignas(64) inline constexpr auto kRayColumns = tabulate<kTileRays>(column_of_ray);
alignas(64) inline constexpr auto kRayRows = tabulate<kTileRays>(row_of_ray);

// An Affine in the precision of the kernels.
struct AffineF {
  std::array<Vec3f, 3> rows;
  Vec3f offset;

  AffineF() = default;
  explicit AffineF(const Affine& a)
      : rows{a.rows[0].as<float>(), a.rows[1].as<float>(), a.rows[2].as<float>()}, offset(a.offset.as<float>()) {}
};

}  // namespace sfumato
