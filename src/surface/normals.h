#pragma once

#include "surface/mesh.h"

namespace sfumato {

inline constexpr double kCreaseDegrees = 40;

// Gives the part normals that are smooth except across edges sharper than the crease angle, however its triangles are
// wound or welded. Vertices are split at creases and joined where nothing tells them apart. Every triangle must have
// an area.
void smooth_normals(MeshPart& part);

}  // namespace sfumato
