#pragma once

#include "scene/document.h"
#include "shot/assets.h"
#include "stage/stage.h"

namespace sfumato {

// Adds a scene's lights and environments to a stage, and says how often their light scatters.
void place_lights(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease, Stage& stage);

}  // namespace sfumato
