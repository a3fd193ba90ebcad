#pragma once

#include <array>

#include "field/field.h"

namespace sfumato {

// The grid with voxels twice as large, keeping its mass.
Grid coarsened(const Grid& grid);

// The grid's cubic interpolant, sampled on a lattice up to four times as fine. A grid too large to refine comes back as
// it is.
Grid cubic_refined(const Grid& grid);

// A field holds no negative values, so each component is the difference of two.
struct VelocityGrid {
  std::array<Grid, 3> positive, negative;  // Of x, y and z, in the file's space per unit of time.
};

// The mean of the grid as the velocity carries it from one time to another; the grid as given is at time 0. No value
// exceeds the grid's greatest, so it suits a temperature as well as a density.
Grid advected(const Grid& grid, const VelocityGrid& velocity, Interval time);

}  // namespace sfumato
