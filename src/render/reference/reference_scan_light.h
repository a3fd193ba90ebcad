#pragma once

#include "render/reference/reference_world.h"

namespace sfumato {

// The radiance that a point of a shaded scan sends back along `view`, for each unit of its extinction.
Rgb scan_radiance(const ReferenceWorld& world, const ReferenceScan& scan, const ReferenceScan::Point& found, Vec3 point,
                  Vec3 view);

}  // namespace sfumato
