#pragma once

#include <vector>

#include "stage/scan_volume.h"

namespace sfumato {

// Adds points of the world whose convex hull holds what shows of a scan, but for haze and stray specks.
void add_outline(const ScanVolume& volume, std::vector<Vec3>& world_points);

}  // namespace sfumato
