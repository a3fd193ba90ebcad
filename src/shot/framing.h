#pragma once

#include <span>

#include "scene/model.h"

namespace sfumato {

// The camera with its position and look_at filled in where they are absent, so that the points fill the picture, from
// every side if it is on a turntable.
Camera framing(const CameraModel& given, Vec3 up, double aspect, std::span<const Vec3> points);

}  // namespace sfumato
