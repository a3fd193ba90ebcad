#pragma once

#include <optional>

#include "sfumato/scene.h"

namespace sfumato::cli {

// These take a fitted scene. Every angle gives another picture: nothing is turned about a line that it lies on.

// The camera circles the point that it looks at.
Scene with_camera_turned(const Scene& scene, double degrees);

// A sun changes direction, a spot circles its target, and a point light the camera's. Empty if there is no light.
std::optional<Scene> with_lights_turned(const Scene& scene, double degrees);

// Each scan's transfer points move up by this share of their narrowest gap. Empty if no scan gives its points.
std::optional<Scene> with_transfers_shifted(const Scene& scene, double share);

}  // namespace sfumato::cli
