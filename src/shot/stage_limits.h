#pragma once

#include <cstddef>

#include "scene/document.h"
#include "stage/stage.h"

// Geometry that each key allows, but that would take for ever to draw, or more digits than there are.

namespace sfumato {

// Refuses a volume whose voxels are far too thin for their width: rays step by the thinnest side.
void check_voxel_shape(const SceneDocument& document, std::size_t volume, const Affine& world_from_voxel);

// Refuses a camera whose neighbouring rays cannot be told apart.
void check_camera(const SceneDocument& document, const Camera& camera, const ImageSettings& image);

}  // namespace sfumato
