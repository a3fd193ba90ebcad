#pragma once

#include <vector>

#include "core/pencil.h"
#include "simd/tile.h"

namespace sfumato {

// A rectangle on a face of a map: in position for parallel rays, and in slope for rays from a point.
struct FaceRect {
  double low[2] = {-kInfinity, -kInfinity};
  double high[2] = {kInfinity, kInfinity};

  [[nodiscard]] bool empty() const { return low[0] > high[0] || low[1] > high[1]; }
  [[nodiscard]] double longest_side() const { return std::max(high[0] - low[0], high[1] - low[1]); }
  [[nodiscard]] FaceRect within(const FaceRect& other) const;
};

// The rays of a map that run along one axis of the light's space. Depth is the distance along that axis, and columns
// and rows follow the next two axes.
struct MapFace {
  int axis = 2;
  float sign = 1;
  float first[2] = {};  // Where texel (0, 0) is.
  float texels_per_unit = 1;
  int size[2] = {};

  [[nodiscard]] std::size_t texels() const { return static_cast<std::size_t>(size[0]) * size[1]; }
};

// How the texels of a transmittance map or shadow map lie in the world. A sun has one face of parallel rays along +Z of
// its space. Any other light is at the origin of its space, with up to six faces of a cube round it.
class MapProjection {
 public:
  enum class Kind { kParallel, kOneFace, kCube };

  MapProjection(Kind kind, const Affine& light_from_world)
      : kind_(kind), world_from_light_(light_from_world.inverse()), light_from_world_(light_from_world) {}

  // Every face that this kind of projection can have, with no texels yet.
  [[nodiscard]] std::vector<MapFace> possible_faces() const;

  // The part of a face whose rays may cross a box in the light's space.
  [[nodiscard]] FaceRect cover(const MapFace& face, const Box& box) const;

  // Lays texels over a rectangle, with one to spare all round.
  void add_face(MapFace face, const FaceRect& rect, double texels_per_unit);

  // In the world; t is depth.
  [[nodiscard]] Pencil rays(const MapFace& face) const;

  [[nodiscard]] Kind kind() const { return kind_; }
  [[nodiscard]] const AffineF& light_from_world() const { return light_from_world_; }
  [[nodiscard]] const std::vector<MapFace>& faces() const { return faces_; }

 private:
  Kind kind_;
  Affine world_from_light_;
  AffineF light_from_world_;
  std::vector<MapFace> faces_;
};

}  // namespace sfumato
