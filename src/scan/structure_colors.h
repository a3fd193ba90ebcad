#pragma once

#include "scan/fluence_grid.h"
#include "surface/mesh.h"

namespace sfumato::diffusion {

// Both colour a surface in patient space by the light just inside it.

// By the logarithm of the fluence, from the brightest part of the surface to the darkest.
void color_by_fluence(MeshPart& part, const FluenceGrid& grid, double threshold);

// By the way that the light flows, -β grad φ: each part of its direction, from -1 to 1, sets red, green or blue.
void color_by_irradiance(MeshPart& part, const FluenceGrid& grid);

}  // namespace sfumato::diffusion
