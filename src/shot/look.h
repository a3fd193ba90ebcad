#pragma once

#include "scene/document.h"
#include "shot/subject.h"

namespace sfumato {

// Whether the scene leaves its camera, its lights or the look of a volume to be fitted to the data.
bool leaves_look_open(const SceneModel& scene);

// The document with all of that written out.
SceneDocument with_fitted_look(const SceneDocument& document, Subject& subject, Lease& lease);

}  // namespace sfumato
