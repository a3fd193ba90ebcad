#include "render/light_culling.h"

#include <tbb/parallel_for.h>

#include "light/light_passes.h"
#include "render/camera.h"

namespace sfumato {
namespace {

// Holds a bundle of rays: a ray down its middle, and a radius that grows along it.
struct Tube {
  Ray axis;
  double radius = 0;
  double radius_per_t = 0;

  // One radius for the whole length is too generous near the camera, so a light that passes is tried on each half.
  [[nodiscard]] bool lit_by(const LightSource& source, Interval range, int halvings) const {
    if (!source.may_reach(axis.at(range.near), axis.at(range.far), radius + radius_per_t * range.far)) return false;
    if (halvings == 0 || source.type != LightType::kSpot) return true;
    const double middle = (range.near + range.far) / 2;
    return lit_by(source, {range.near, middle}, halvings - 1) || lit_by(source, {middle, range.far}, halvings - 1);
  }
};

}  // namespace

void cull_lights(std::span<const LightSource* const> candidates, const Pencil& rays, int columns, int rows,
                 Interval range, LightList& reaching) {
  reaching.clear();
  if (range.near > range.far) return;
  const Ray axis = rays.ray((columns - 1) / 2.0, (rows - 1) / 2.0);
  const Tube tube{axis, length(axis.origin - rays.first.origin) + 1e-5 * range.far,
                  length(axis.direction - rays.first.direction)};
  for (const LightSource* source : candidates) {
    if (tube.lit_by(*source, range, 3)) reaching.push_back(source);
  }
}

LightBlocks::LightBlocks(const Lighting& lighting, const Stage& stage)
    : side_(lighting.sources.size() > 8 ? 4 * kTileSide : std::max(stage.image.width, stage.image.height)),
      blocks_across_((stage.image.width - 1) / side_ + 1),
      blocks_(static_cast<std::size_t>(blocks_across_) * ((stage.image.height - 1) / side_ + 1)) {
  LightList all;
  for (const LightSource& source : lighting.sources) all.push_back(&source);
  Box bounds = whole_bounds(stage);
  const Interval depths = depth_range(stage.camera, {}, bounds);
  const Pencil rays = camera_rays(stage.camera, stage.image.width, stage.image.height);
  tbb::parallel_for(0, static_cast<int>(blocks_.size()), [&](int block) {
    const int column = block % blocks_across_ * side_;
    const int row = block / blocks_across_ * side_;
    cull_lights(all, rays.starting_at(column, row), side_ + 1, side_ + 1, depths, blocks_[block]);
  });
}

}  // namespace sfumato
