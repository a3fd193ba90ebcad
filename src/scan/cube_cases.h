#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace sfumato {

// An edge of a cell. Bit 0, 1 and 2 of a corner are its X, Y and Z.
struct CubeEdge {
  std::uint8_t corner = 0;  // The lower end.
  std::uint8_t axis = 0;

  auto operator<=>(const CubeEdge&) const = default;
};

using CubeCase = std::vector<std::array<CubeEdge, 3>>;

// The triangles of marching cubes for each set of inside corners, counter-clockwise from outside. Two inside corners
// that share only a face's diagonal are kept apart, so neighbouring cells always agree.
const std::array<CubeCase, 256>& cube_cases();

}  // namespace sfumato
