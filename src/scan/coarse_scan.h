#pragma once

#include "scan/scan.h"

namespace sfumato {

// Groups voxels into about `most_cells` or fewer, which are as nearly cubes in the world as they can be.
struct Coarsening {
  Coarsening(Int3 voxels, const Affine& world_from_voxel, double most_cells);

  Int3 factor = Int3::all(1);  // Voxels in a cell.
  Int3 size;
  Affine voxel_from_cell;
};

// The mean of each cell's voxels.
Scan coarsened(const Scan& scan, const Coarsening& cells);

}  // namespace sfumato
