#pragma once

#include "scene/document.h"
#include "shot/assets.h"
#include "stage/stage.h"

namespace sfumato {

// How an environment lies: +Y is tipped over to `up` by the shortest way, and the map is then turned about that.
Affine world_from_map(Vec3 up, double rotation_degrees);

// Adds a scene's lights and environments to a stage, and says how often their light scatters.
void place_lights(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease, Stage& stage);

}  // namespace sfumato
