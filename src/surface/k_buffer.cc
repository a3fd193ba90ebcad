#include "surface/k_buffer.h"

namespace sfumato {

void KBuffer::make_room(int fragments) {
  const std::size_t size = static_cast<std::size_t>(fragments) + 2 * Bucket::kAlignment;
  if (size <= cell.size()) return;
  const auto grow = [size](auto&... attributes) { (attributes.resize(size + size / 2), ...); };
  grow(cell, triangle, depth, weights[0], weights[1], curvature, pixels_to_contour);
  for (int axis = 0; axis < 3; ++axis) grow(corners[axis], offset[axis], face_normal[axis], normal[axis]);
  for (Each<std::int32_t>& side : neighbours) grow(side);
}

}  // namespace sfumato
