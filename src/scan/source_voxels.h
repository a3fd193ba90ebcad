#pragma once

#include "scan/fluence_grid.h"

namespace sfumato::diffusion {

// The voxels that the seeds light and the blocks darken. Refuses a seed from which no light could leave.
VoxelSources source_voxels(const Conductivity& medium, const DiffusionSettings& settings);

}  // namespace sfumato::diffusion
