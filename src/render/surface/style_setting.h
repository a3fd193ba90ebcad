#pragma once

#include "stage/stage.h"

namespace sfumato {

// What the styles need to know of a frame.
struct StyleSetting {
  explicit StyleSetting(const Stage& stage);

  double picture_height;  // In pixels.
  Interval depths;        // Of the meshes in the curvature style. Never empty.
  Vec3 to_key_light;      // From the middle of the meshes.
};

}  // namespace sfumato
