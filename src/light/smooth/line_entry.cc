#include "light/smooth/line_entry.h"

#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <limits>

#include "field/blocks.h"
#include "light/smooth/ordinates.h"

namespace sfumato {

namespace {

using Lines = std::array<std::vector<float>, 3>;

// The radiance of an outer grid in one direction, over the few of its nodes that are round an inner grid.
class OuterRadiance {
 public:
  OuterRadiance(const LightGrid& inner, const Sweep::Bundle& bundle) {
    const LightGrid& outer = *inner.outer;
    outer_from_inner_ = outer.shape.node_from_world() * inner.shape.world_from_node();
    const Box box = outer_from_inner_.box(inner.shape.nodes());
    first_ = floor_to_int(box.low) - Int3::all(1);
    part_.size = floor_to_int(box.high) - first_ + Int3::all(3);
    for_each_point(first_, first_ + part_.size - Int3::all(1), [&](Int3 node) {
      const Int3 held = min(max(node, Int3{}), outer.shape.size - Int3::all(1));
      const NodeMoments& moments = outer.moments[outer.moments_of_node[outer.shape.index(held)]];
      Vec3f& radiance = values_.emplace_back();
      for (int c = 0; c < 3; ++c) {
        for (int k = 0; k < kHarmonics; ++k) radiance[c] += moments[c * kHarmonics + k] * bundle.harmonics[k];
      }
    });
  }

  [[nodiscard]] Vec3f at(Vec3 inner_node) const {
    const Vec3 point = outer_from_inner_.point(inner_node) - first_.as<double>();
    const Int3 node = point.as<int>();
    const Vec3f f = (point - node.as<double>()).as<float>();
    const auto edge = [&](int y, int z) {
      const Vec3f* ends = &values_[part_.index(node + Int3{0, y, z})];
      return ends[0] * (1 - f.x) + ends[1] * f.x;
    };
    return (edge(0, 0) * (1 - f.y) + edge(1, 0) * f.y) * (1 - f.z) + (edge(0, 1) * (1 - f.y) + edge(1, 1) * f.y) * f.z;
  }

 private:
  Affine outer_from_inner_;
  Int3 first_;
  GridShape part_;
  std::vector<Vec3f> values_;
};

// Calls `visit(line, point)` with where each line enters the grid, in nodes. Lines stray a cell from being straight.
template <class Visit>
void for_each_entry(const GridShape& shape, const Sweep& sweep, const Sweep::Bundle& bundle, const Visit& visit) {
  const Box nodes = shape.nodes();
  const Box reach{Vec3::all(-1), nodes.high + Vec3::all(1)};
  for (int i = 0; i < bundle.width * bundle.height; ++i) {
    const Ray line = sweep.line(bundle, i);
    const Interval inside = reach.crossing(line);
    if (!inside.empty()) visit(bundle.first_line + i, min(max(line.at(inside.near), nodes.low), nodes.high));
  }
}

void darken_hidden_lines(const GridShape& shape, const Sweep& sweep, const Sweep::Bundle& bundle,
                         const SolidTracer& solids, Lines& lines) {
  const Affine world_from_node = shape.world_from_node();
  RayBundle rays{};
  std::array<int, kBundleRays> numbers{};
  int count = 0;
  const auto trace = [&] {
    std::fill(rays.far + count, rays.far + kBundleRays, 0.0F);
    solids.occlude(rays);
    for (int i = 0; i < count; ++i) {
      if (rays.far[i] < 0) lines[0][numbers[i]] = lines[1][numbers[i]] = lines[2][numbers[i]] = 0;
    }
    count = 0;
  };
  for_each_entry(shape, sweep, bundle, [&](int line, Vec3 node) {
    const Vec3 point = world_from_node.point(node);
    for (int axis = 0; axis < 3; ++axis) {
      rays.origin[axis][count] = static_cast<float>(point[axis]);
      rays.direction[axis][count] = static_cast<float>(-bundle.ordinate.travel[axis]);
    }
    rays.far[count] = std::numeric_limits<float>::infinity();
    numbers[count] = line;
    if (++count == kBundleRays) trace();
  });
  trace();
}

}  // namespace

Lines entering_light(const LightGrid& grid, const Sweep& sweep, int ordinate_count, const GridLights& lights) {
  Lines lines;
  for (std::vector<float>& channel : lines) channel.resize(sweep.line_count);
  tbb::parallel_for_each(sweep.bundles, [&](const Sweep::Bundle& bundle) {
    if (grid.outer != nullptr) {
      const OuterRadiance outer(grid, bundle);
      for_each_entry(grid.shape, sweep, bundle, [&](int line, Vec3 node) {
        const Vec3f radiance = outer.at(node);
        for (int c = 0; c < 3; ++c) lines[c][line] = radiance[c];
      });
    } else if (!lights.sky.is_black()) {
      const Vec3f sky = lights.sky.toward(-bundle.ordinate.travel, ordinate_count).as<float>();
      for (int c = 0; c < 3; ++c) std::fill_n(&lines[c][bundle.first_line], bundle.width * bundle.height, sky[c]);
      if (lights.solids != nullptr) darken_hidden_lines(grid.shape, sweep, bundle, *lights.solids, lines);
    }
  });
  return lines;
}

}  // namespace sfumato
