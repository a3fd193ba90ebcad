#pragma once

#include <vector>

#include "core/pencil.h"
#include "field/field.h"

namespace sfumato {

// Appends, in order and without overlap, the stretches of `range` in which any of the rays may meet a value above 0.
// The rays are in index space. Each stretch is widened by `margin` at both ends, but stays within `range`.
void find_occupied_intervals(const Field& field, const RayBounds& rays, Interval range, double margin,
                             std::vector<Interval>& intervals);

}  // namespace sfumato
