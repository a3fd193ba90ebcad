#pragma once

#include "scan/scan.h"
#include "surface/mesh.h"

namespace sfumato {

// The surface between the values at or above `level` and those below, in patient space: one part, with normals that
// point toward the lower values, or no part if nothing reaches the level. It is closed and every edge has exactly two
// triangles, because it is capped half a voxel beyond the outermost centres. Each round of `smoothing` evens out the
// steps of the lattice without shrinking the shape. The result does not depend on the number of threads.
Mesh isosurface(const Scan& scan, double level, int smoothing = 3);

}  // namespace sfumato
