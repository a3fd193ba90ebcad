#include "shot/stage_limits.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace sfumato {

void check_voxel_shape(const SceneDocument& document, std::size_t volume, const Affine& world_from_voxel) {
  constexpr double kMostWidthOverThickness = 1e3, kMostLengthOverThickness = 1e6;
  std::array<double, 3> sides{};
  for (int axis = 0; axis < 3; ++axis) sides[axis] = length(world_from_voxel.column(axis));
  std::ranges::sort(sides);
  const double thickness = std::abs(world_from_voxel.determinant()) / (sides[1] * sides[2]);  // Less, if it is sheared.
  if (sides[1] <= 1.001 * kMostWidthOverThickness * thickness && sides[2] <= kMostLengthOverThickness * thickness)
    return;
  document.refuse_key(fmt::format("volumes.{}", volume),
                      fmt::format("its voxels are {:.3g} by {:.3g} by {:.3g}, and the limit is 1 to {:.0f} to {:.0f}; "
                                  "check its spacing and its scale",
                                  thickness, sides[1], sides[2], kMostWidthOverThickness, kMostLengthOverThickness));
}

void check_camera(const SceneDocument& document, const Camera& camera, const ImageSettings& image) {
  constexpr double kFinestShare = 1e-13;  // Of a double, which leaves a few hundred steps to a pixel.
  const double view =
      camera.ortho_height ? *camera.ortho_height / length(camera.position) : radians(camera.fov_degrees);
  if (view / image.height >= kFinestShare && camera.ortho_height.value_or(1) > 1e-18) return;
  document.refuse_key(
      "camera",
      "its view is too narrow to tell one pixel from the next; widen it, or move the scene nearer to the origin");
}

}  // namespace sfumato
