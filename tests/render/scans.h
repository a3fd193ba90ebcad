#pragma once

#include <functional>
#include <memory>

#include "stage/scan_volume.h"

// Small scans.

namespace sfumato {

// The function's values in the cube from -1 to 1. Integer codes span 0 to 100.
template <class Code = std::uint16_t>
std::shared_ptr<const Scan> scan_of(Int3 size, const std::function<double(Vec3)>& value, double slope = 0) {
  ScanLayout layout{size};
  Vec3 spacing;
  for (int axis = 0; axis < 3; ++axis) spacing[axis] = size[axis] > 1 ? 2.0 / (size[axis] - 1) : 2;
  layout.world_from_voxel = Affine::scaling(spacing) * Affine::translation((size - Int3::all(1)).as<double>() / -2);
  layout.slope = slope > 0 ? slope : std::is_integral_v<Code> ? 100.0 / std::numeric_limits<Code>::max() : 1;
  auto codes = std::make_unique<Code[]>(layout.voxel_count());
  for (int i = 0; i < size.x * size.y * size.z; ++i) {
    const Int3 voxel{i % size.x, i / size.x % size.y, i / (size.x * size.y)};
    const double code = layout.code_of(value(layout.world_from_voxel.point(voxel.as<double>())));
    codes[i] = static_cast<Code>(std::is_integral_v<Code> ? std::round(code) : code);
  }
  return std::make_shared<Scan>(layout, std::move(codes));
}

inline ScanVolume volume_of(std::shared_ptr<const Scan> scan, Transfer transfer,
                            ScanShading shading = ScanShading::kNone) {
  const Affine world_from_voxel = scan->layout().world_from_voxel;
  return {.scan = std::move(scan),
          .world_from_voxel = world_from_voxel,
          .transfer = std::move(transfer),
          .shading = shading};
}

inline double organs(Vec3 p) {
  const auto ball = [&](Vec3 centre, double radius) {
    return std::clamp((radius - length(p - centre)) * 4 + 0.5, 0.0, 1.0);
  };
  return 40 * ball({}, 0.8) + 55 * std::max(ball({0.25, 0.2, 0.1}, 0.3), ball({-0.35, -0.2, 0}, 0.22));
}

inline Transfer shell_and_core() {
  return {{{12, {0.2, 0.5, 1}, 0},
           {20, {0.2, 0.5, 1}, 0.3},
           {28, {0.2, 0.5, 1}, 0},
           {50, {0.8, 0.2, 0.1}, 0},
           {90, {1, 0.9, 0.6}, 0.7}},
          0.1};
}

}  // namespace sfumato
