#pragma once

#include "scene/document.h"
#include "shot/assets.h"

namespace sfumato {

// Colours that differ well from those near them in the sequence.
Rgb part_color(std::uint32_t number);

// For files that are opened without a scene: writes into `fitted` the style of each mesh that `given` leaves open.
void fit_mesh_looks(const SceneDocument& given, int frame, Lease& lease, SceneDocument& fitted);

}  // namespace sfumato
