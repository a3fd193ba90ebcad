#include "render/camera.h"

#include <numeric>

namespace sfumato {

Pencil camera_rays(const Camera& camera, int width, int height) {
  const Basis basis = Basis::looking(camera.look_at - camera.position, camera.up);
  const double pixel = camera.ortho_height.value_or(2 * std::tan(radians(camera.fov_degrees / 2))) / height;
  const Vec3 right = basis.right * pixel;
  const Vec3 down = basis.up * -pixel;
  const Ray centre{camera.position, basis.forward};
  const Pencil centred =
      camera.ortho_height ? Pencil{centre, {right, {}}, {down, {}}} : Pencil{centre, {{}, right}, {{}, down}};
  return centred.starting_at(-width / 2.0, -height / 2.0);
}

Interval depth_range(const Camera& camera, const Affine& world_from_box, const Box& box) {
  if (box.empty()) return {};
  const Vec3 forward = normalize(camera.look_at - camera.position);
  Interval range{kInfinity, 0};
  for (const Vec3& corner : box.corners()) {
    const double depth = std::max(dot(world_from_box.point(corner) - camera.position, forward), 0.0);
    range = {std::min(range.near, depth), std::max(range.far, depth)};
  }
  return range;
}

// No two samples share a column or a row: a square count is a rotated grid, and any other a golden-ratio lattice.
std::array<double, 2> sample_position(int index, int count) {
  const int side = static_cast<int>(std::lround(std::sqrt(count)));
  int row = index % side * side + side - 1 - index / side;
  if (side * side != count) {
    int stride = static_cast<int>(std::lround(count / std::numbers::phi));
    while (std::gcd(stride, count) != 1) ++stride;
    row = index * stride % count;
  }
  return {(index + 0.5) / count, (row + 0.5) / count};
}

}  // namespace sfumato
