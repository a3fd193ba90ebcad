#pragma once

#include <span>

#include "surface/mesh.h"

namespace sfumato {

// The mesh without what lies on the side of any plane's normal. It keeps all its parts, though some may be left empty.
// With `capped`, a closed part stays closed.
Mesh clipped(Mesh mesh, std::span<const Plane> planes, bool capped);

}  // namespace sfumato
