#pragma once

#include "scan/scan.h"

namespace sfumato {

// A contrast-enhanced CT of a trunk, in Hounsfield units and patient space, with about `voxels` voxels. It has the
// heart on the left and the liver on the right, and its size and place do not depend on `voxels`.
Scan make_phantom(double voxels);

}  // namespace sfumato
