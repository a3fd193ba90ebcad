// Finds a tile's fragments. Coverage comes from snapped vertices in whole numbers, and is exact. Everything else comes
// from where the ray meets the triangle itself, with a fragment to a lane, so that small triangles waste none.

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "surface/rasteriser.cc"
#include <hwy/foreach_target.h>

#include "surface/fragments-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// The lanes of a vector lie on the window as those of a packet do.
constexpr int kBlockColumns = column_of_ray(kLanes - 1) + 1;
constexpr int kBlockRows = row_of_ray(kLanes - 1) + 1;
constexpr int kVertexFloats = sizeof(ScreenVertex) / sizeof(float);

// per_column x column + per_row x row + at_origin is not negative for the pixels inside one edge.
struct Edge {
  std::int32_t per_column, per_row, at_origin;

  HWY_INLINE Edge(Snapped from, Snapped to) : per_column(from.y - to.y), per_row(to.x - from.x) {
    // A ray on the edge itself goes to the triangle on its right or, if the edge is level, below it.
    const bool owns_edge = per_column > 0 || (per_column == 0 && per_row > 0);
    const std::int64_t exact =
        -std::int64_t{per_column} * from.x - std::int64_t{per_row} * from.y - (owns_edge ? 0 : 1);
    at_origin = static_cast<std::int32_t>(std::clamp<std::int64_t>(exact >> kSubpixelBits, -(1 << 30), 1 << 30));
  }

  [[nodiscard]] HWY_INLINE Int at(Int column, Int row) const {
    return column * splat_int(per_column) + row * splat_int(per_row) + splat_int(at_origin);
  }
};

class Coverage {
 public:
  Coverage(const TileWindow& window, Snapped first_ray, KBuffer& buffer)
      : first_ray_(first_ray),
        least_(-window.border),
        last_column_(window.columns - 1 + window.border),
        last_row_(window.rows - 1 + window.border),
        buffer_(buffer) {}

  HWY_INLINE void add(Snapped a, Snapped b, Snapped c, const Corners& corners) {
    for (Snapped* place : {&a, &b, &c}) *place = {place->x - first_ray_.x, place->y - first_ray_.y};
    constexpr int kRoundUp = (1 << kSubpixelBits) - 1;
    const int left = std::max((std::min(std::min(a.x, b.x), c.x) + kRoundUp) >> kSubpixelBits, least_);
    const int top = std::max((std::min(std::min(a.y, b.y), c.y) + kRoundUp) >> kSubpixelBits, least_);
    const int right = std::min(std::max(std::max(a.x, b.x), c.x) >> kSubpixelBits, last_column_);
    const int bottom = std::min(std::max(std::max(a.y, b.y), c.y) >> kSubpixelBits, last_row_);
    if (left > right || top > bottom) return;
    // With no area, the edges face both ways and no ray is inside all three.
    if (std::int64_t{b.x - a.x} * (c.y - a.y) < std::int64_t{b.y - a.y} * (c.x - a.x)) std::swap(b, c);
    const Edge edges[3]{{a, b}, {b, c}, {c, a}};
    if (size_ + kWindowCells > room_) buffer_.make_room(room_ = 2 * (size_ + kWindowCells));

    int end = size_;
    std::int32_t* cells = buffer_.cell.data();
    for (int y = top; y <= bottom; y += kBlockRows) {
      const Int row = to_int(load(kRayRows.data())) + splat_int(y);
      for (int x = left; x <= right; x += kBlockColumns) {
        const Int column = to_int(load(kRayColumns.data())) + splat_int(x);
        const Int in_window = hn::Or(splat_int(right) - column, splat_int(bottom) - row);
        const Int signs = hn::Or(hn::Or(edges[0].at(column, row), edges[1].at(column, row)),
                                 hn::Or(edges[2].at(column, row), in_window));
        const Int cell = row * splat_int(kWindowSide) + column + splat_int(cell_at(0, 0));
        end += static_cast<int>(hn::CompressStore(cell, signs > splat_int(-1), kInts, cells + end));
      }
    }
    int first = size_;
    do {
      for (int k = 0; k < 3; ++k) store(splat_int(static_cast<int>(corners[k])), &buffer_.corners[k][first]);
    } while ((first += kLanes) < end);
    size_ = end;
  }

  // Makes a bucket of the fragments since the last.
  void close_bucket(int part) {
    if (size_ == bucket_start_) return;
    buffer_.buckets.push_back({part, bucket_start_, size_});
    for (; size_ % Bucket::kAlignment != 0; ++size_) {
      buffer_.cell[size_] = buffer_.cell[size_ - 1];
      for (auto& corner : buffer_.corners) corner[size_] = corner[size_ - 1];
    }
    bucket_start_ = size_;
  }

 private:
  Snapped first_ray_;
  int least_, last_column_, last_row_;
  KBuffer& buffer_;
  int size_ = 0;
  int room_ = 0;
  int bucket_start_ = 0;
};

void cover(const TriangleBins& bins, const TileWindow& window, KBuffer& buffer) {
  const Snapped first_ray = bins.place_of(window.rays.first);
  Coverage coverage(window, first_ray, buffer);
  const std::span<const std::uint32_t> triangles = bins.triangles_at(first_ray);
  for (auto next = triangles.begin(); next != triangles.end();) {
    const int part = bins.part_of(*next);
    const ScreenVertex* vertices = bins.vertices(part);
    const Corners* all_corners = bins.parts()[part].shape->triangles.data();
    const std::uint32_t first = bins.first_triangle(part);
    for (const std::uint32_t end = bins.first_triangle(part + 1); next != triangles.end() && *next < end; ++next) {
      const Corners& corners = all_corners[*next - first];
      const Snapped a = vertices[corners[0]].place;
      const Snapped b = vertices[corners[1]].place;
      const Snapped c = vertices[corners[2]].place;
      if (HWY_LIKELY(std::min(std::min(a.x, b.x), c.x) != ScreenVertex::kOutside)) {
        coverage.add(a, b, c, corners);
        continue;
      }
      const ScreenPolygon polygon = bins.clipped(vertices, corners);
      for (int i = 2; i < polygon.count; ++i) {
        coverage.add(polygon.corners[0], polygon.corners[i - 1], polygon.corners[i], corners);
      }
    }
    coverage.close_bucket(part);
  }
}

HWY_INLINE Float3 cross(const Float3& a, const Float3& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z), hn::MulSub(a.x, b.y, a.y * b.x)};
}

HWY_INLINE Float longest_part(const Float3& v) { return greatest(Float3{hn::Abs(v.x), hn::Abs(v.y), hn::Abs(v.z)}); }

// The rays of a window's cells, from the origin of the bins.
struct WindowRays {
  AffineF origin_from_place, direction_from_place;
  Vec3f depth_axis;

  WindowRays(const Pencil& tile_rays, Vec3 origin) {
    const Pencil rays = tile_rays.starting_at(-kMostBorder, -kMostBorder);
    const Ray &across = rays.per_column, &down = rays.per_row;
    origin_from_place = AffineF(Affine::from_columns(across.origin, down.origin, {}, rays.first.origin - origin));
    direction_from_place = AffineF(Affine::from_columns(across.direction, down.direction, {}, rays.first.direction));
    const Vec3 axis = sfumato::cross(across.origin + across.direction, down.origin + down.direction);
    depth_axis = (axis / sfumato::dot(axis, rays.first.direction)).as<float>();
  }

  [[nodiscard]] HWY_INLINE RayPacket through(Int cells) const {
    const Float cell = hn::ConvertTo(kFloats, cells);
    const Float row = hn::Floor((cell + splat(0.5F)) * splat(1.0F / kWindowSide));
    const Float3 place{hn::NegMulAdd(row, splat(kWindowSide), cell), row, zero()};
    return {transform_point(origin_from_place, place), transform_point(direction_from_place, place)};
  }
};

// The corners' normals are each turned to the side of the face's, so it does not matter how the mesh is wound.
HWY_INLINE Float3 smooth_normal(const Vec3f* normals, const AffineF& turn, const Int (&corners)[3],
                                const Float3& weights, const Float3& face_normal) {
  Float3 sum = face_normal * splat(1e-9F);
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    const Float3 normal =
        with_unit_length(transform_vector(turn, gather_triples(&normals->x, corners[k] * splat_int(3))));
    sum = mul_add(normal, hn::CopySignToAbs(weights[k], dot(normal, face_normal)), sum);
  }
  return with_unit_length(sum);
}

void resolve(const TriangleBins& bins, const WindowRays& window, const Bucket& bucket, bool depth_only,
             KBuffer& buffer) {
  const PlacedPart& part = bins.parts()[bucket.part];
  const float* positions = bins.vertices(bucket.part)->offset;
  const std::vector<Vec3f>& normals = part.shape->normals;
  const AffineF turn(depth_only || normals.empty() ? Affine{} : part.normal_turn());
  for (int i = bucket.first; i < bucket.end || i % Bucket::kAlignment != 0; i += kLanes) {
    const Int corners[3]{load(&buffer.corners[0][i]), load(&buffer.corners[1][i]), load(&buffer.corners[2][i])};
    const Float3 first = gather_triples(positions, corners[0] * splat_int(kVertexFloats));
    Float3 side1 = gather_triples(positions, corners[1] * splat_int(kVertexFloats)) - first;
    Float3 side2 = gather_triples(positions, corners[2] * splat_int(kVertexFloats)) - first;

    // A ray that snapping has put just outside a triangle may meet its plane far away, if that is seen edge on.
    const Float3 axis = splat(window.depth_axis);
    const Float middle = dot(first, axis);
    const Float leeway = splat(2) * hn::Max(hn::Abs(dot(side1, axis)), hn::Abs(dot(side2, axis)));

    // In the triangle's own units, since the square of a small area underflows.
    const Float per_size = reciprocal(hn::Max(hn::Max(longest_part(side1), longest_part(side2)), splat(1e-30F)));
    side1 = side1 * per_size;
    side2 = side2 * per_size;
    const Float3 across = cross(side1, side2);
    const RayPacket rays = window.through(load(&buffer.cell[i]));
    const Float approach = nonzero(dot(rays.direction, across));
    const Float on_plane = dot(first - rays.origin, across) / approach;
    const Float depth = hn::Max(clamp(on_plane, middle - leeway, middle + leeway), splat(1e-18F));
    store(depth, &buffer.depth[i]);
    if (depth_only) continue;

    const Float3 point = rays.at(depth);
    const Float per_area = reciprocal_sqrt(hn::Max(dot(across, across), splat(1e-30F)));
    const Float3 unit_across = across * per_area;
    const Float3 sideways = cross(unit_across, (point - first) * (per_size * per_area));
    const Float u = saturate(dot(sideways, side2));
    const Float v = clamp(zero() - dot(sideways, side1), zero(), splat(1) - u);
    const Float3 face_normal = unit_across * hn::CopySignToAbs(splat(1), zero() - approach);
    store(u, &buffer.weights[0][i]);
    store(v, &buffer.weights[1][i]);
    store(point, buffer.offset, i);
    store(face_normal, buffer.face_normal, i);
    const Float3 weights{hn::Max(splat(1) - u - v, zero()), u, v};
    store(normals.empty() ? face_normal : smooth_normal(normals.data(), turn, corners, weights, face_normal),
          buffer.normal, i);
  }
}

}  // namespace

void rasterise_window(const TriangleBins& bins, const TileWindow& window, KBuffer& buffer) {
  buffer.buckets.clear();
  cover(bins, window, buffer);
  if (buffer.buckets.empty()) return;
  buffer.pixel_size = static_cast<float>(length(window.rays.per_column.origin));
  buffer.pixel_growth = static_cast<float>(length(window.rays.per_column.direction));
  buffer.forward = normalize(window.rays.first.direction).as<float>();
  const WindowRays rays(window.rays, bins.origin());
  for (const Bucket& bucket : buffer.buckets) resolve(bins, rays, bucket, window.depth_only, buffer);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(rasterise_window);

void rasterise(const TriangleBins& bins, const TileWindow& window, KBuffer& buffer) {
  HWY_DYNAMIC_DISPATCH(rasterise_window)(bins, window, buffer);
}

}  // namespace sfumato
#endif
