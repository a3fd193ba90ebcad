#pragma once

#include <span>

#include "core/pencil.h"
#include "simd/tile.h"
#include "surface/placed_part.h"

namespace sfumato {

inline constexpr int kSubpixelBits = 8;
inline constexpr int kMostBorder = 2;  // Pixels round a tile.

// A place in a picture, in 256ths of a pixel. Whole numbers make coverage exact.
struct Snapped {
  std::int32_t x, y;
};

struct ScreenVertex {
  static constexpr std::int32_t kOutside = std::numeric_limits<std::int32_t>::min();

  float offset[3];  // In the world, from the origin of the picture's first ray.
  Snapped place;    // `x` is kOutside if the vertex is behind the camera, or too far to the side for whole numbers.
};

// What is left of a triangle that has been clipped to the snapped places: a convex polygon, or nothing.
struct ScreenPolygon {
  std::array<Snapped, 8> corners;
  int count = 0;
};

// The triangles of some parts as the rays of a camera or a light see them, listed for each tile that they may touch.
class TriangleBins {
 public:
  // `rays` go through the top left corners of `width` x `height` pixels. A tile's list serves rays through any place in
  // its pixels and in `border` pixels round them. The work is done on all threads.
  TriangleBins(std::vector<PlacedPart> parts, const Pencil& rays, int width, int height, int border);

  [[nodiscard]] const std::vector<PlacedPart>& parts() const { return parts_; }
  [[nodiscard]] Vec3 origin() const { return origin_; }
  [[nodiscard]] const ScreenVertex* vertices(int part) const { return &vertices_[first_vertices_[part]]; }

  // Triangles are numbered through all the parts.
  [[nodiscard]] std::uint32_t first_triangle(int part) const { return first_triangles_[part]; }
  [[nodiscard]] int part_of(std::uint32_t triangle) const;

  // Where a ray of the same pencil goes through the picture.
  [[nodiscard]] Snapped place_of(const Ray& ray) const;
  // Of the tile whose first pixel has that place, in rising order.
  [[nodiscard]] std::span<const std::uint32_t> triangles_at(Snapped place) const;

  // For a triangle with a vertex outside. Triangles that share an edge agree on where it is cut.
  [[nodiscard]] ScreenPolygon clipped(const ScreenVertex* vertices, const Corners& corners) const;

 private:
  void project_vertices();
  void fill_bins();
  // Calls `visit(triangle, tile)` for a run of the triangles.
  template <class Visit>
  void for_each_touch(std::uint32_t first, std::uint32_t end, const Visit& visit) const;
  template <class Visit>
  void for_each_tile(std::span<const Snapped> polygon, const Visit& visit) const;
  // Column and row from the picture's middle, each times the depth unless the rays are parallel, and the depth.
  [[nodiscard]] Vec3 homogeneous(const ScreenVertex& vertex) const;
  [[nodiscard]] Snapped snap(Vec3 homogeneous) const;

  std::vector<PlacedPart> parts_;
  Vec3 origin_;
  bool parallel_;
  int middle_[2];
  Affine screen_from_offset_;
  int tiles_[2];  // Across and down.
  int border_;
  std::vector<std::size_t> first_vertices_;  // Of each part, and then their number; likewise the next.
  std::vector<std::uint32_t> first_triangles_;
  std::unique_ptr<ScreenVertex[]> vertices_;
  std::vector<std::size_t> bin_starts_;
  std::unique_ptr<std::uint32_t[]> binned_;
};

}  // namespace sfumato
