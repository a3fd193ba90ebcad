#pragma once

#include <vector>

#include "scene/document.h"
#include "shot/assets.h"
#include "stage/stage.h"

namespace sfumato {

// Puts a scan's entry on the stage. If it has an exploration, that is the structure and the scan faded round it.
void place_scan(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame, Lease& lease,
                Stage& stage);

// Adds points of the world that frame the entry's structure. Returns false if it shows none.
bool add_structure_outline(const SceneDocument& document, std::size_t index, const VolumeModel& volume, int frame,
                           Lease& lease, std::vector<Vec3>& world_points);

}  // namespace sfumato
