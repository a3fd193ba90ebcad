#pragma once

#include <filesystem>

#include "surface/mesh.h"

namespace sfumato {

// Whether the name ends in .stl, .ply or .obj, in any case.
bool is_surface_output(const std::filesystem::path& path);

// Writes a surface of patient space, atomically: binary STL, binary PLY with normals and colours, or OBJ with normals.
// The part must have normals, and may have colours.
void write_surface(const MeshPart& part, const std::filesystem::path& path);

}  // namespace sfumato
