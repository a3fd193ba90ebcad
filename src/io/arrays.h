#pragma once

#include "field/field.h"
#include "scan/scan.h"
#include "sfumato/memory_file.h"
#include "surface/mesh.h"

// Readers of a program's own arrays. A refusal names no file, since there is none.

namespace sfumato {

Grid grid_from_array(const VoxelArray& array);
Scan scan_from_array(const VoxelArray& array);
Mesh mesh_from_arrays(std::span<const float> positions, std::span<const std::int64_t> triangles,
                      std::span<const float> colors);

}  // namespace sfumato
