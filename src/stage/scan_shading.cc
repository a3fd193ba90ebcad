#include "stage/scan_shading.h"

namespace sfumato {

namespace {

// The span of values over which the function's opacity typically rises or falls.
double typical_ramp(const ScanVolume& volume) {
  const double range = volume.scan->greatest() - volume.scan->least();
  const std::vector<Transfer::Point>& points = volume.transfer.points;
  double weighted = 0;
  double weights = 0;
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double change = std::abs(points[i].opacity - points[i - 1].opacity);
    weighted += change * std::log(std::max(points[i].value - points[i - 1].value, range / 500) + 1e-30);
    weights += change;
  }
  return std::max(weights > 0 ? std::min(std::exp(weighted / weights), range) : range, 1e-15);
}

}  // namespace

ScanShadingTerms::ScanShadingTerms(const ScanVolume& volume)
    : voxel_size(volume.world_from_voxel.mean_scale()), half_surface_gradient(typical_ramp(volume) / 30 / voxel_size) {
  const Affine& world_from_voxel = volume.world_from_voxel;
  const Box box = volume.scan->bounds();
  double diagonal = 0;
  std::vector<Plane> planes;
  for (int axis = 0; axis < 3; ++axis) {
    diagonal = std::hypot(diagonal, length(world_from_voxel.column(axis)) * box.size()[axis]);
    planes.push_back(Plane{box.low, -Affine().rows[axis]}.transformed(world_from_voxel));
    planes.push_back(Plane{box.high, Affine().rows[axis]}.transformed(world_from_voxel));
  }
  occlusion_reach = diagonal / 6;
  occlusion_lift = std::max(diagonal / 80, 1.5 * voxel_size);
  planes.insert(planes.end(), volume.clips.begin(), volume.clips.end());
  for (const Plane& plane : planes) {
    const Vec3 normal = normalize(plane.normal);
    double voxel_height = 0;
    for (int axis = 0; axis < 3; ++axis) voxel_height += std::abs(dot(normal, world_from_voxel.column(axis)));
    faces.push_back({{plane.point, normal}, 1.25 * voxel_height});
  }
}

const Tint::Entry& tint_at(const Tint& tint, Int3 voxel) {
  const std::size_t i = tint.indices->layout().index_of(max({}, min(voxel, tint.indices->size() - Int3::all(1))));
  const auto code = tint.indices->with_codes([i](const auto* codes) { return static_cast<std::size_t>(codes[i]); });
  return tint.palette[std::min(code, tint.palette.size() - 1)];
}

}  // namespace sfumato
