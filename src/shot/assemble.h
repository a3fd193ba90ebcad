#pragma once

#include <vector>

#include "scene/document.h"
#include "sfumato/render_options.h"
#include "shot/assets.h"
#include "stage/stage.h"

namespace sfumato {

// Loads a frame of a scene that has nothing left to fit; `scene` is the document at that frame. There is one instant,
// or with motion blur one for each part of the shutter.
std::vector<Stage> assemble(const SceneDocument& document, const SceneModel& scene, int frame, Quality quality,
                            Lease& lease);

}  // namespace sfumato
