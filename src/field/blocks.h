#pragma once

#include <functional>
#include <span>

#include "field/field.h"

namespace sfumato {

// A block is the 8^3 voxels that a brick does not share with its neighbours.
inline constexpr int kBlockVoxels = kBrickCells * kBrickCells * kBrickCells;

constexpr int voxel_in_block(int x, int y, int z) { return (z * kBrickCells + y) * kBrickCells + x; }

// Sets the values, all 0 beforehand, of the block at places[index]. It is called from many threads at once.
using FillBlock = std::function<void(std::size_t index, std::span<float, kBlockVoxels> values)>;

// Builds a field from values that are costly to get. Each block is filled once, and is held only until the eight bricks
// that touch it are made. Of blocks with the same place, the first counts.
Field field_from_blocks(std::span<const Int3> places, const FillBlock& fill);

// Calls `visit` with every point from `low` to `high` inclusive, x changing fastest.
template <class Visit>
void for_each_point(Int3 low, Int3 high, Visit&& visit) {
  for (int z = low.z; z <= high.z; ++z) {
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) visit(Int3{x, y, z});
    }
  }
}

}  // namespace sfumato
