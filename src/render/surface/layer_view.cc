#include "render/surface/layer_view.h"

#include "render/camera.h"
#include "surface/style.h"

namespace sfumato {

std::shared_ptr<const LayerView> LayerView::of(const Stage& stage) {
  std::vector<PlacedPart> parts = placed_parts(stage.solids, PartChoice::kAll);
  if (std::ranges::all_of(parts, &PlacedPart::plain)) return nullptr;
  int border = 0;
  for (const PlacedPart& part : parts) border = std::max(border, part.style ? part.style->border() : 0);
  const ImageSettings& image = stage.image;
  // A deep picture holds curvature whatever the style, and that takes a border of one.
  TriangleBins bins(std::move(parts), camera_rays(stage.camera, image.width, image.height), image.width, image.height,
                    std::max(border, 1));
  return std::make_shared<LayerView>(LayerView{border, std::move(bins), StyleSetting(stage)});
}

}  // namespace sfumato
