#include "render/surface/style_setting.h"

#include "surface/style.h"

namespace sfumato {

namespace {

// Of the ellipsoid inside their box, which changes less than the box's own depths do as the camera turns.
Interval depths_of_styled(const Stage& stage, Vec3 forward) {
  Box bounds;
  for (const Solid& solid : stage.solids) {
    if (solid.style && solid.style->kind == StyleKind::kCurvature)
      bounds.include(solid.world_from_mesh.box(solid.mesh->bounds));
  }
  if (bounds.empty()) return {0, 1};
  const double middle = dot(bounds.centre() - stage.camera.position, forward);
  const double half = std::max({length(bounds.size() * forward) / 2, 1e-3 * bounds.radius(), 1e-18});
  return {std::max(middle - half, 0.0), std::max(middle + half, half)};
}

Vec3 toward_strongest_light(const Stage& stage, const Basis& view) {
  const Vec3 middle = solid_bounds(stage).centre();
  Vec3 toward = view.up + view.right;
  double strongest = 0;
  for (const Light& light : stage.lights) {
    const Vec3 offset = light.type == LightType::kSun ? -light.direction : light.position - middle;
    const double irradiance = mean(light.power) / dot(offset, offset);
    if (!(irradiance > strongest) || std::isinf(irradiance)) continue;
    strongest = irradiance;
    toward = offset;
  }
  return normalize(toward);
}

}  // namespace

StyleSetting::StyleSetting(const Stage& stage) : picture_height(stage.image.height) {
  const Basis view = Basis::looking(stage.camera.look_at - stage.camera.position, stage.camera.up);
  depths = depths_of_styled(stage, view.forward);
  to_key_light = toward_strongest_light(stage, view);
}

}  // namespace sfumato
