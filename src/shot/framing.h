#pragma once

#include <span>

#include "scene/model.h"

namespace sfumato {

// What is known of the side from which a subject should be seen.
struct Facing {
  Vec3 forward;
  bool exactly = false;  // Otherwise this is only its front, and the camera stands a little to the side and above.
  bool flat = false;     // Without perspective, unless the camera gives a field of view.
};

// The camera with its position and look_at filled in where they are absent, so that the points fill the picture, from
// every side if it is on a turntable.
Camera framing(const CameraModel& given, Vec3 up, double aspect, std::span<const Vec3> points,
               const std::optional<Facing>& facing = {});

}  // namespace sfumato
