// Finds a tile's fragments. Coverage comes from snapped vertices in whole numbers, and is exact. Everything else comes
// from where the ray meets the triangle itself, first with a triangle to a lane and then with a fragment to a lane, so
// that small triangles waste none.

#include <algorithm>
#include <bit>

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

// The lanes that are set, moved to the front. Below AVX-512, GCC makes hn::Compress copy its whole table at each call.
HWY_INLINE Int packed(Int values, hn::Mask<decltype(kInts)> mask) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  static constexpr auto kOrders = [] {
    std::array<std::array<std::uint8_t, kLanes>, 1 << kLanes> orders{};
    for (unsigned bits = 0; bits < orders.size(); ++bits) {
      for (unsigned rest = bits, place = 0; rest != 0; rest &= rest - 1)
        orders[bits][place++] = static_cast<std::uint8_t>(std::countr_zero(rest));
    }
    return orders;
  }();
  const hn::Rebind<std::uint8_t, decltype(kInts)> bytes;
  const Int order = hn::PromoteTo(kInts, hn::LoadU(bytes, kOrders[lane_bits(hn::RebindMask(kFloats, mask))].data()));
  return hn::TableLookupLanes(values, hn::IndicesFromVec(kInts, order));
#else
  return hn::Compress(values, mask);
#endif
}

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
    const auto in_window = [&](Snapped place) { return Snapped{place.x - first_ray_.x, place.y - first_ray_.y}; };
    a = in_window(a);
    b = in_window(b);
    c = in_window(c);
    constexpr int kRoundUp = (1 << kSubpixelBits) - 1;
    const int left = std::max((std::min(std::min(a.x, b.x), c.x) + kRoundUp) >> kSubpixelBits, least_);
    const int top = std::max((std::min(std::min(a.y, b.y), c.y) + kRoundUp) >> kSubpixelBits, least_);
    const int right = std::min(std::max(std::max(a.x, b.x), c.x) >> kSubpixelBits, last_column_);
    const int bottom = std::min(std::max(std::max(a.y, b.y), c.y) >> kSubpixelBits, last_row_);
    if (left > right || top > bottom) return;
    // With no area, the edges face both ways and no ray is inside all three.
    if (std::int64_t{b.x - a.x} * (c.y - a.y) < std::int64_t{b.y - a.y} * (c.x - a.x)) std::swap(b, c);
    const Edge edges[3]{{a, b}, {b, c}, {c, a}};
    if (HWY_UNLIKELY(size_ + kWindowCells > room_)) buffer_.make_room(room_ = 2 * (size_ + kWindowCells));

    int end = size_;
    std::int32_t* cells = buffer_.cell.data();
    const Int first_column = to_int(load(kRayColumns.data())) + splat_int(left);
    const Int first_row = to_int(load(kRayRows.data())) + splat_int(top);
    Int rows_left = splat_int(bottom) - first_row;
    Int row_cell = first_row * splat_int(kWindowSide) + first_column + splat_int(cell_at(0, 0));
    Int row_sides[3]{edges[0].at(first_column, first_row), edges[1].at(first_column, first_row),
                     edges[2].at(first_column, first_row)};
    for (int y = top; y <= bottom; y += kBlockRows) {
      Int columns_left = splat_int(right) - first_column;
      Int cell = row_cell;
      Int sides[3]{row_sides[0], row_sides[1], row_sides[2]};
      for (int x = left; x <= right; x += kBlockColumns) {
        const Int signs = hn::Or(hn::Or(hn::Or(sides[0], sides[1]), sides[2]), hn::Or(columns_left, rows_left));
        const auto inside = signs > splat_int(-1);
        store(packed(cell, inside), cells + end);
        end += static_cast<int>(hn::CountTrue(kInts, inside));
        columns_left = columns_left - splat_int(kBlockColumns);
        cell = cell + splat_int(kBlockColumns);
#pragma GCC unroll 3
        for (int k = 0; k < 3; ++k) sides[k] = sides[k] + splat_int(edges[k].per_column * kBlockColumns);
      }
      rows_left = rows_left - splat_int(kBlockRows);
      row_cell = row_cell + splat_int(kBlockRows * kWindowSide);
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) row_sides[k] = row_sides[k] + splat_int(edges[k].per_row * kBlockRows);
    }
    const Int triangle = splat_int(triangles_);
    std::int32_t* owners = buffer_.triangle.data();
    int first = size_;
    do {
      store(triangle, owners + first);
      store(triangle, owners + first + kLanes);
    } while ((first += 2 * kLanes) < end);
#pragma GCC unroll 3
    for (int k = 0; k < 3; ++k) buffer_.corners[k][triangles_] = static_cast<std::int32_t>(corners[k]);
    triangles_ += end > size_ ? 1 : 0;
    size_ = end;
  }

  // Makes a bucket of the fragments since the last.
  void close_bucket(int part) {
    if (size_ == bucket_start_) return;
    buffer_.buckets.push_back({part, bucket_start_, size_});
    for (; size_ % Bucket::kAlignment != 0; ++size_) {
      buffer_.cell[size_] = buffer_.cell[size_ - 1];
      buffer_.triangle[size_] = triangles_ - 1;
    }
    bucket_start_ = size_;
  }

 private:
  Snapped first_ray_;
  int least_, last_column_, last_row_;
  KBuffer& buffer_;
  int size_ = 0;
  int triangles_ = 0;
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
      if (triangles.end() - next > 8 && next[8] < end) {
        __builtin_prefetch(&all_corners[next[8] - first]);
        for (const std::uint32_t vertex : all_corners[next[4] - first]) __builtin_prefetch(&vertices[vertex]);
      }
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

// What the fragments of a triangle are worked out from.
class Facets {
 public:
  void set_up(const TriangleBins& bins, const Bucket& bucket, const KBuffer& buffer, Vec3f depth_axis,
              bool depth_only) {
    const PlacedPart& part = bins.parts()[bucket.part];
    const float* positions = bins.vertices(bucket.part)->offset;
    const std::vector<Vec3f>& normals = part.shape->normals;
    const AffineF turn(depth_only || normals.empty() ? Affine{} : part.normal_turn());
    first_ = buffer.triangle[bucket.first];
    const int count = buffer.triangle[bucket.end - 1] + 1 - first_;
    stride_ = (count + 2 * Bucket::kAlignment) / Bucket::kAlignment * Bucket::kAlignment;
    values_.resize(std::max<std::size_t>(values_.size(), static_cast<std::size_t>(stride_) * kFields));
    for (int i = 0; i < count; i += kLanes) {
      const auto corner = [&](int k) HWY_ATTR {
        return hn::IfThenElseZero(hn::FirstN(kInts, std::min(count - i, kLanes)), load(&buffer.corners[k][first_ + i]));
      };
      const Float3 first = gather_triples(positions, corner(0) * splat_int(kVertexFloats));
      Float3 side1 = gather_triples(positions, corner(1) * splat_int(kVertexFloats)) - first;
      Float3 side2 = gather_triples(positions, corner(2) * splat_int(kVertexFloats)) - first;
      put(kCorner, i, first);

      // A ray that snapping has put just outside a triangle may meet its plane far away, if that is seen edge on.
      const Float3 axis = splat(depth_axis);
      const Float leeway = splat(2) * hn::Max(hn::Abs(dot(side1, axis)), hn::Abs(dot(side2, axis)));
      put(kLeastDepth, i, hn::Max(dot(first, axis) - leeway, splat(1e-18F)));
      put(kMostDepth, i, hn::Max(dot(first, axis) + leeway, splat(1e-18F)));

      // In the triangle's own units, since the square of a small area underflows.
      const Float per_size = reciprocal(hn::Max(hn::Max(longest_part(side1), longest_part(side2)), splat(1e-30F)));
      side1 = side1 * per_size;
      side2 = side2 * per_size;
      const Float3 across = cross(side1, side2);
      const Float per_area = reciprocal_sqrt(hn::Max(dot(across, across), splat(1e-30F)));
      const Float away = dot(buffer.pixel_growth == 0 ? axis : first, across);
      const Float3 face_normal = across * hn::CopySignToAbs(per_area, hn::Neg(away));
      put(kFaceNormal, i, face_normal);
      if (depth_only) continue;

      const Float3 scaled = across * per_area * (per_area * per_size);
      put(kWeight1, i, cross(side2, scaled));
      put(kWeight2, i, cross(scaled, side1));
      // Each is turned to the side of the face's, so it does not matter how the mesh is wound.
#pragma GCC unroll 3
      for (int k = 0; k < 3; ++k) {
        Float3 normal = face_normal;
        if (!normals.empty())
          normal = with_unit_length(transform_vector(turn, gather_triples(&normals[0].x, corner(k) * splat_int(3))));
        put(kNormals + 3 * k, i, normal * hn::CopySignToAbs(splat(1), dot(normal, face_normal)));
      }
    }
  }

  // The triangles of a vector of fragments lie side by side, so a load and a shuffle do the work of a gather.
  void resolve(const Bucket& bucket, bool depth_only, KBuffer& buffer) const {
    for (int i = bucket.first; i < bucket.end || i % Bucket::kAlignment != 0; i += kLanes) {
      const float* values = &values_[buffer.triangle[i] - first_];
      const auto lanes = hn::IndicesFromVec(kFloats, load(&buffer.triangle[i]) - splat_int(buffer.triangle[i]));
      const auto one = [&](int field) HWY_ATTR { return hn::TableLookupLanes(load(values + field * stride_), lanes); };
      const auto three = [&](int field) HWY_ATTR { return Float3{one(field), one(field + 1), one(field + 2)}; };

      const RayPacket rays = rays_through(buffer, load(&buffer.cell[i]));
      const Float3 corner = three(kCorner);
      const Float3 face_normal = three(kFaceNormal);
      const Float on_plane = dot(corner - rays.origin, face_normal) / nonzero(dot(rays.direction, face_normal));
      const Float depth = clamp(on_plane, one(kLeastDepth), one(kMostDepth));
      store(depth, &buffer.depth[i]);
      if (depth_only) continue;

      const Float3 point = rays.at(depth);
      const Float u = saturate(dot(point - corner, three(kWeight1)));
      const Float v = clamp(dot(point - corner, three(kWeight2)), zero(), splat(1) - u);
      const Float3 normal =
          mul_add(three(kNormals), splat(1) - u - v, mul_add(three(kNormals + 3), u, three(kNormals + 6) * v));
      store(u, &buffer.weights[0][i]);
      store(v, &buffer.weights[1][i]);
      store(point, buffer.offset, i);
      store(face_normal, buffer.face_normal, i);
      store(with_unit_length(mul_add(face_normal, splat(1e-9F), normal)), buffer.normal, i);
    }
  }

 private:
  // A weight is the dot product of its field with the offset from the first corner.
  enum Field {
    kLeastDepth,
    kMostDepth,
    kCorner,
    kFaceNormal = 5,
    kWeight1 = 8,
    kWeight2 = 11,
    kNormals = 14,
    kFields = 23
  };

  HWY_INLINE void put(int field, int first, Float value) { store(value, &values_[field * stride_ + first]); }
  HWY_INLINE void put(int field, int first, const Float3& value) {
    put(field, first, value.x);
    put(field + 1, first, value.y);
    put(field + 2, first, value.z);
  }

  std::vector<float> values_;  // Field after field.
  std::ptrdiff_t stride_ = 0;
  int first_ = 0;
};

}  // namespace

void rasterise_window(const TriangleBins& bins, const TileWindow& window, KBuffer& buffer) {
  buffer.buckets.clear();
  cover(bins, window, buffer);
  if (buffer.buckets.empty()) return;
  const auto [first, across, down] = window.rays.starting_at(-kMostBorder, -kMostBorder);
  buffer.origin_from_place =
      AffineF(Affine::from_columns(across.origin, down.origin, {}, first.origin - bins.origin()));
  buffer.direction_from_place = AffineF(Affine::from_columns(across.direction, down.direction, {}, first.direction));
  buffer.pixel_size = static_cast<float>(length(across.origin));
  buffer.pixel_growth = static_cast<float>(length(across.direction));
  buffer.border = window.border;
  const Vec3 axis = sfumato::cross(across.origin + across.direction, down.origin + down.direction);
  const Vec3f depth_axis = (axis / sfumato::dot(axis, first.direction)).as<float>();
  thread_local const auto workspace = std::make_unique<Facets>();
  Facets& facets = *workspace;
  for (const Bucket& bucket : buffer.buckets) {
    facets.set_up(bins, bucket, buffer, depth_axis, window.depth_only);
    facets.resolve(bucket, window.depth_only, buffer);
  }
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
