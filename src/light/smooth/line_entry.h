#pragma once

#include "light/smooth/grid_sweep.h"
#include "light/smooth/light_grid.h"

namespace sfumato {

// The radiance with which each line of a sweep enters a grid, for each colour: that of the sky unless a solid hides it,
// or for an inner grid that of the outer. The sweep's directions are among `ordinate_count` in all.
std::array<std::vector<float>, 3> entering_light(const LightGrid& grid, const Sweep& sweep, int ordinate_count,
                                                 const GridLights& lights);

}  // namespace sfumato
