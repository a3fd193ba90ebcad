#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry.h"

namespace sfumato {

// Extinction on a dense grid.
struct ExtinctionGrid {
  Int3 size;
  Affine world_from_cell;
  std::vector<float> values;  // X runs fastest.

  [[nodiscard]] std::size_t index_of(int x, int y, int z) const {
    return (static_cast<std::size_t>(z) * size.y + y) * size.x + x;
  }
};

// Ambient occlusion: the share of all directions from which ambient light reaches each point of a coarse grid. Matter
// counts for less the farther off it is. It is swept through the grid in eight widening cones.
struct Openness {
  // `reach` is the distance over which occlusion fades by 1/e, and `cell_size` about that of the result.
  Openness(const ExtinctionGrid& matter, double reach, double cell_size);

  Int3 size;  // With a margin all round.
  Affine cell_from_world;
  // A byte each for a point and the next along X, along Y, and along both: two reads serve an interpolation.
  std::vector<std::uint32_t> squares;
};

}  // namespace sfumato
