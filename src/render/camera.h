#pragma once

#include <array>

#include "core/pencil.h"
#include "stage/stage.h"

namespace sfumato {

// The rays through the top left corners of a picture's pixels. Along each, t is depth on the camera's axis.
Pencil camera_rays(const Camera& camera, int width, int height);

// The depths at which the camera may see any of a box.
Interval depth_range(const Camera& camera, const Affine& world_from_box, const Box& box);

// Where in its pixel, from 0 to 1, one of `count` samples lies. They are spread evenly, and their mean is the centre.
std::array<double, 2> sample_position(int index, int count);

}  // namespace sfumato
