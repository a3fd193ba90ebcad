#include "light/maps/map_projection.h"

namespace sfumato {

FaceRect FaceRect::within(const FaceRect& other) const {
  return {{std::max(low[0], other.low[0]), std::max(low[1], other.low[1])},
          {std::min(high[0], other.high[0]), std::min(high[1], other.high[1])}};
}

std::vector<MapFace> MapProjection::possible_faces() const {
  if (kind_ != Kind::kCube) return {MapFace{}};
  return {{0, 1}, {0, -1}, {1, 1}, {1, -1}, {2, 1}, {2, -1}};
}

FaceRect MapProjection::cover(const MapFace& face, const Box& box) const {
  constexpr FaceRect kNothing{{1, 1}, {-1, -1}};
  if (box.empty()) return kNothing;
  const double farthest = face.sign > 0 ? box.high[face.axis] : -box.low[face.axis];
  const double nearest = std::max(face.sign > 0 ? box.low[face.axis] : -box.high[face.axis], 1e-100);
  if (kind_ != Kind::kParallel && farthest <= 0) return kNothing;
  FaceRect rect;
  for (int side = 0; side < 2; ++side) {
    const double low = box.low[(face.axis + 1 + side) % 3];
    const double high = box.high[(face.axis + 1 + side) % 3];
    rect.low[side] = kind_ == Kind::kParallel ? low : std::min(low / nearest, low / farthest);
    rect.high[side] = kind_ == Kind::kParallel ? high : std::max(high / nearest, high / farthest);
  }
  return kind_ == Kind::kCube ? rect.within({{-1, -1}, {1, 1}}) : rect;
}

void MapProjection::add_face(MapFace face, const FaceRect& rect, double texels_per_unit) {
  face.texels_per_unit = static_cast<float>(texels_per_unit);
  for (int side = 0; side < 2; ++side) {
    // Texels stay where they are as the rectangle grows, so a shot does not flicker.
    const double first = std::floor(rect.low[side] * texels_per_unit) - 1;
    face.first[side] = static_cast<float>(first / texels_per_unit);
    face.size[side] = static_cast<int>(std::ceil(rect.high[side] * texels_per_unit) - first) + 2;
  }
  faces_.push_back(face);
}

Pencil MapProjection::rays(const MapFace& face) const {
  Vec3 forward;
  Vec3 first;
  std::array<Vec3, 2> steps;
  forward[face.axis] = face.sign;
  for (int side = 0; side < 2; ++side) {
    first[(face.axis + 1 + side) % 3] = face.first[side];
    steps[side][(face.axis + 1 + side) % 3] = 1.0 / face.texels_per_unit;
  }
  const Pencil in_light = kind_ == Kind::kParallel ? Pencil{{first, forward}, {steps[0], {}}, {steps[1], {}}}
                                                   : Pencil{{{}, first + forward}, {{}, steps[0]}, {{}, steps[1]}};
  return in_light.transformed(world_from_light_);
}

}  // namespace sfumato
