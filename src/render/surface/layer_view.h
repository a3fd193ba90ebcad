#pragma once

#include <memory>

#include "render/surface/style_setting.h"
#include "surface/triangle_bins.h"

namespace sfumato {

// A stage's meshes, ready to be rasterised a tile at a time.
struct LayerView {
  // Null if every part is plain, so that tracing will do. Otherwise all are rasterised, and agree where they touch.
  static std::shared_ptr<const LayerView> of(const Stage& stage);

  int border;  // That the styles need.
  TriangleBins bins;
  StyleSetting setting;
};

}  // namespace sfumato
