// Marches rays through the matter of a coarse grid.

#if defined(SFUMATO_LIGHT_GRID_MARCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_LIGHT_GRID_MARCH_INL_H
#undef SFUMATO_LIGHT_GRID_MARCH_INL_H
#else
#define SFUMATO_LIGHT_GRID_MARCH_INL_H
#endif

#include "light/smooth/light_grid.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Rays in the coordinates of a grid's nodes, and where they are inside it. Their parameter stays that of the world.
struct GridRays {
  HWY_INLINE GridRays(const LightGrid& grid, const RayPacket& in_world, const Span& range)
      : rays{transform_point(grid.node_from_world, in_world.origin),
             transform_vector(grid.node_from_world, in_world.direction)},
        inside(range),
        last(splat(grid.shape.nodes().high)),
        row(splat(grid.shape.size.x)),
        plane(splat(grid.shape.size.x * grid.shape.size.y)) {
    for (int axis = 0; axis < 3; ++axis) {
      const Float per_direction = reciprocal(nonzero(rays.direction[axis]));
      const Float a = (zero() - rays.origin[axis]) * per_direction;
      const Float b = (last[axis] - rays.origin[axis]) * per_direction;
      inside = inside.within({hn::Min(a, b), hn::Max(a, b)});
    }
    const Mask crosses = inside.near < inside.far;
    inside = {hn::IfThenElse(crosses, inside.near, range.near), hn::IfThenElse(crosses, inside.far, range.near)};
  }

  // Held just inside the grid.
  [[nodiscard]] HWY_INLINE Float3 at(Float t) const {
    const Float3 point = rays.at(t);
    const Float3 most = last - thrice(splat(1e-3F));
    return {clamp(point.x, zero(), most.x), clamp(point.y, zero(), most.y), clamp(point.z, zero(), most.z)};
  }
  [[nodiscard]] HWY_INLINE Int index(const Float3& node) const {
    return to_int(hn::MulAdd(node.z, plane, hn::MulAdd(node.y, row, node.x)));
  }
  [[nodiscard]] HWY_INLINE Int nearest(Float t) const {
    const Float3 point = at(t);
    return index({hn::Round(point.x), hn::Round(point.y), hn::Round(point.z)});
  }

  RayPacket rays;
  Span inside;
  Float3 last;
  Float row, plane;
};

HWY_INLINE Float interpolate_nodes(const GridShape& shape, const float* values, Int first, const Float3& fraction) {
  Float edges[4];
#pragma GCC unroll 4
  for (int edge = 0; edge < 4; ++edge) {
    const float* ends = values + shape.index({0, edge % 2, edge / 2});
    edges[edge] = lerp(gather(ends, first), gather(ends + 1, first), fraction.x);
  }
  return lerp(lerp(edges[0], edges[1], fraction.y), lerp(edges[2], edges[3], fraction.y), fraction.z);
}

// The optical depth along rays of unit direction that start in a grid, through it and on through its outer grid. With
// kSmooth the matter is interpolated; otherwise the nearest node stands for it, which will do among many rays.
template <bool kSmooth>
HWY_INLINE Float3 grid_optical_depth(const LightGrid& innermost, const RayPacket& rays, Float far, float step_cells) {
  constexpr float kOpaque = 16;
  Float3 depth = thrice(zero());
  Float start = zero();
  for (const LightGrid* grid = &innermost; grid != nullptr; grid = grid->outer) {
    const GridRays path(*grid, rays, {start, far});
    const Float step = splat(step_cells * grid->shape.cell);
    const Float per_cell = splat(1 / grid->shape.cell);
    const int steps = static_cast<int>(std::ceil(greatest_lane(path.inside.length() / step)));
    for (int i = 0; i < steps; ++i) {
      const Float t = hn::MulAdd(step, splat(i), path.inside.near);
      const Float length = clamp(path.inside.far - t, zero(), step);
      if (!any(hn::And(length > zero(), hn::Min(depth.x, hn::Min(depth.y, depth.z)) < splat(kOpaque)))) break;
      const Float middle = hn::MulAdd(length, splat(0.5F), t);
      const Float3 point = path.at(middle);
      const Float3 node{hn::Floor(point.x), hn::Floor(point.y), hn::Floor(point.z)};
      const Int index = kSmooth ? path.index(node) : path.nearest(middle);
      Float extinction[3];
      for (int c = 0; c < 3; ++c) {
        const float* values = grid->matter.channels[c].extinction.data();
        extinction[c] = c > 0 && grid->matter.grey ? extinction[0]
                        : kSmooth                  ? interpolate_nodes(grid->shape, values, index, point - node)
                                                   : gather(values, index);
      }
      depth = mul_add({extinction[0], extinction[1], extinction[2]}, length * per_cell, depth);
    }
    start = path.inside.far;
  }
  return depth;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
