#include "stage/stage.h"

namespace sfumato {

Rgb EmissionCurve::at(double value) const {
  const double x = std::clamp(value / greatest_value, 0.0, 1.0) * static_cast<double>(radiance.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(x), radiance.size() - 2);
  return radiance[i] + (radiance[i + 1] - radiance[i]) * (x - static_cast<double>(i));
}

Box media_bounds(const Stage& stage) {
  Box bounds;
  for (const Medium& medium : stage.media)
    bounds.include(medium.world_from_index.box(medium.density->summary().bounds));
  for (const Fog& fog : stage.fogs) bounds.include(fog.world_from_box.box({{0, 0, 0}, {1, 1, 1}}));
  for (const ScanVolume& scan : stage.scans) bounds.include(scan.world_from_voxel.box(scan.scan->bounds()));
  return bounds;
}

Box solid_bounds(const Stage& stage) {
  Box bounds;
  for (const Solid& solid : stage.solids) bounds.include(solid.world_from_mesh.box(solid.mesh->bounds));
  return bounds;
}

Box whole_bounds(const Stage& stage) {
  Box bounds = media_bounds(stage);
  bounds.include(solid_bounds(stage));
  return bounds;
}

}  // namespace sfumato
