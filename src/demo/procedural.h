#pragma once

#include <map>
#include <string>
#include <vector>

#include "field/field.h"
#include "image/texture.h"
#include "surface/mesh.h"

// Data made from formulas, the same every time. Y is up. A shape that is not in its list throws InputError with a
// message that the caller can prefix.

namespace sfumato {

inline constexpr double kLeastProceduralVoxels = 1e3;
inline constexpr double kDefaultProceduralVoxels = 4e6;
inline constexpr double kMostProceduralVoxels = 1e9;

// "cloud" has the grid "density". "fire" has "density" and "temperature", which is in kelvin.
std::vector<std::string> procedural_volume_shapes();
std::vector<std::string> procedural_mesh_shapes();
std::vector<std::string> procedural_texture_shapes();

// The shape's grids by name, with about `voxels` occupied voxels. Its size and place do not depend on `voxels`.
std::map<std::string, Grid> procedural_volume(const std::string& shape, double voxels);

Mesh procedural_mesh(const std::string& shape);

// In a scene file, a spot has "texture": "procedural:SHAPE".
Texture procedural_texture(const std::string& shape);

}  // namespace sfumato
