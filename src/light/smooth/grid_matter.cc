#include "light/smooth/grid_matter.h"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "field/blocks.h"
#include "light/phase.h"

namespace sfumato {

namespace {

constexpr float kSolidReachCells = 0.75F;  // Far enough for a wall at any slant to stop nearly every line.

// The extent, along each axis of the result, of a unit cube.
Vec3 widths(const Affine& transform) {
  return {length(transform.rows[0]), length(transform.rows[1]), length(transform.rows[2])};
}

// Calls `visit` with each node within a cell of a box of node coordinates, on all threads.
template <class Visit>
void for_each_node_in(const GridShape& shape, const Box& box, const Visit& visit) {
  const Vec3 low = max(box.low, Vec3{});
  const Vec3 high = min(box.high + Vec3::all(1), shape.nodes().high);
  if (least(high - low) < 0) return;
  const Int3 first = floor_to_int(low);
  const Int3 last = floor_to_int(high);
  tbb::parallel_for(first.z, last.z + 1, [&](int z) {
    for_each_point({first.x, first.y, z}, {last.x, last.y, z}, visit);
  });
}

// Shares what a small box holds among the cells that it overlaps.
template <class Value>
void deposit(const GridShape& shape, Vec3 centre, Vec3 per_width, Value amount, std::vector<Value>& means) {
  if (least(centre) < 0 || least(shape.nodes().high - centre) <= 0) return;
  const Int3 node = centre.as<int>();
  const Vec3 half = Vec3::all(0.5);
  const Vec3f upper =
      min(max((centre - node.as<double>() - half) * per_width + half, Vec3{}), Vec3::all(1)).as<float>();
  for (int z = 0; z < 2; ++z) {
    for (int y = 0; y < 2; ++y) {
      const float share = (z == 0 ? 1 - upper.z : upper.z) * (y == 0 ? 1 - upper.y : upper.y);
      Value* pair = &means[shape.index(node + Int3{0, y, z})];
      pair[0] += amount * (share * (1 - upper.x));
      pair[1] += amount * (share * upper.x);
    }
  }
}

// The mean over each cell of a function of a field's value, which is 0 at 0.
template <class Function>
auto cell_means(const GridShape& shape, const Field& field, const Affine& world_from_index, const Function& function) {
  using Value = decltype(function(0.0F));
  std::vector<Value> means(shape.count());
  const Affine node_from_index = shape.node_from_world() * world_from_index;
  const Vec3 voxel = widths(node_from_index);
  if (greatest(voxel) > 1) {
    const Affine index_from_node = node_from_index.inverse();
    for_each_node_in(shape, node_from_index.box(field.summary().bounds), [&](Int3 node) {
      Value sum{};
      for_each_point({}, Int3::all(1), [&](Int3 corner) {
        const Vec3 at = node.as<double>() + corner.as<double>() * 0.5 - Vec3::all(0.25);
        sum += function(static_cast<float>(field.sample(index_from_node.point(at))));
      });
      means[shape.index(node)] = sum / 8;
    });
    return means;
  }
  // Voxels much smaller than a cell are first summed in blocks.
  int side = 1;
  while (side < kBrickCells && greatest(voxel) * 2 * side < 0.7) side *= 2;
  const Vec3 per_width = Vec3{1 / voxel.x, 1 / voxel.y, 1 / voxel.z} / side;
  const auto volume = static_cast<float>(std::abs(node_from_index.determinant()));
  for (const Field::Brick& brick : field.bricks()) {
    const std::uint16_t* codes = field.codes(brick);
    const float step = brick.step();
    for_each_point({}, Int3::all(kBrickCells / side - 1), [&](Int3 block) {
      Value sum{};
      for_each_point(block * side, block * side + Int3::all(side - 1), [&](Int3 p) {
        sum += function(brick.least + step * static_cast<float>(codes[point_in_brick(p.x, p.y, p.z)]));
      });
      if (sum == Value{}) return;
      const Vec3 centre = (brick.place * kBrickCells + block * side).as<double>() + Vec3::all((side - 1) / 2.0);
      deposit(shape, node_from_index.point(centre), per_width, sum * volume, means);
    });
  }
  return means;
}

// The share of each cell that is in the fog.
std::vector<float> cell_means(const GridShape& shape, const Fog& fog) {
  std::vector<float> means(shape.count());
  const Affine node_from_box = shape.node_from_world() * fog.world_from_box;
  const Affine box_from_node = node_from_box.inverse();
  const Vec3 width = widths(box_from_node);
  for_each_node_in(shape, node_from_box.box({{}, Vec3::all(1)}), [&](Int3 node) {
    const Vec3 at = box_from_node.point(node.as<double>());
    const Vec3 inside = max(min(at + width / 2, Vec3::all(1)) - max(at - width / 2, Vec3{}), Vec3{});
    means[shape.index(node)] = static_cast<float>(inside.x * inside.y * inside.z / (width.x * width.y * width.z));
  });
  return means;
}

void add_scaled(const std::vector<float>& density, double factor, std::vector<float>& sum) {
  const auto scale = static_cast<float>(std::clamp(factor, -1e18, 1e18));
#pragma omp simd
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += std::min(density[i], 1e16F) * scale;
}

// What a deep medium reflects does not depend on its density, whereas a cell that hid its own middle would put the lit
// skin in the wrong place. So thick cells are thinned, keeping their albedo, and the more so the nearer the surface.
void thin_thick_cells(const GridShape& shape, GridMatter::Channel& channel) {
  constexpr float kThickestOuterCell = 1.5F;
  constexpr int kDeeperLayers = 3;
  if (std::ranges::max(channel.extinction) <= kThickestOuterCell) return;
  std::vector<float> thinned = channel.extinction;
  for (float& value : thinned) value = std::min(value, kThickestOuterCell);
  const int row = shape.size.x;
  const int plane = row * shape.size.y;
  for (int layer = 0; layer < kDeeperLayers; ++layer) {
    const std::vector<float> before = thinned;
    for (int i = plane; i < shape.count() - plane; ++i) {
      if (channel.extinction[i] == before[i]) continue;
      const float cover = std::min(
          {before[i - 1], before[i + 1], before[i - row], before[i + row], before[i - plane], before[i + plane]});
      thinned[i] = std::min(channel.extinction[i], kThickestOuterCell + cover);
    }
  }
  for (std::size_t i = 0; i < channel.emission.size(); ++i) {
    if (thinned[i] == channel.extinction[i]) continue;
    const float scale = thinned[i] / channel.extinction[i];
    channel.emission[i] *= scale;
    for (std::vector<float>& values : channel.scattering) values[i] *= scale;
  }
  channel.extinction = std::move(thinned);
}

// Looks a short way along each axis from each node.
void close_nodes_in_solids(const GridShape& shape, const Box& bounds, const SolidTracer& solids,
                           std::vector<float>& open) {
  const Affine world_from_node = shape.world_from_node();
  for_each_node_in(shape, {{0, bounds.low.y, bounds.low.z}, {-0.5, bounds.high.y, bounds.high.z}}, [&](Int3 row) {
    for (int first = 0; first < shape.size.x; first += kBundleRays) {
      const int count = std::min(kBundleRays, shape.size.x - first);
      for (int along = 0; along < 3; ++along) {
        RayBundle rays{};
        for (int i = 0; i < count; ++i) {
          Vec3 start = (row + Int3{first + i, 0, 0}).as<double>();
          start[along] -= kSolidReachCells;
          for (int axis = 0; axis < 3; ++axis)
            rays.origin[axis][i] = static_cast<float>(world_from_node.point(start)[axis]);
          rays.direction[along][i] = static_cast<float>(shape.cell);
          rays.far[i] = 2 * kSolidReachCells;
        }
        solids.occlude(rays);
        for (int i = 0; i < count; ++i) {
          if (rays.far[i] < 0) open[shape.index(row) + first + i] = 0;
        }
      }
    }
  });
}

}  // namespace

GridMatter::GridMatter(const Stage& stage, const GridShape& shape, const SolidTracer* solids) : open(shape.count(), 1) {
  const bool multiple = stage.multiple_scattering;
  for (Channel& channel : channels) {
    channel.extinction.resize(shape.count());
    if (multiple) channel.scattering.fill(channel.emission = channel.extinction);
  }
  const auto add = [&](const std::vector<float>& density, const Material& material, Rgb emission) {
    const Phase phase(material, multiple);
    grey = grey && is_uniform(material.scattering) && is_uniform(material.absorption);
    tbb::parallel_for(0, 3, [&](int c) {
      const double scattering = material.scattering[c] * shape.cell;
      add_scaled(density, material.absorption[c] * shape.cell + scattering * (1 - phase.peak), channels[c].extinction);
      add_scaled(density, scattering * (1 - phase.peak), channels[c].scattering[0]);
      add_scaled(density, scattering * (phase.moments[0] - phase.peak), channels[c].scattering[1]);
      add_scaled(density, scattering * (phase.moments[1] - phase.peak), channels[c].scattering[2]);
      if (emission[c] > 0) add_scaled(density, emission[c] * shape.cell, channels[c].emission);
    });
  };
  for (const Medium& medium : stage.media) {
    add(cell_means(shape, *medium.density, medium.world_from_index, [](float value) { return value; }), medium.material,
        {});
  }
  for (const Fog& fog : stage.fogs) add(cell_means(shape, fog), fog.material, fog.emission);
  for (const Emitter& emitter : stage.emitters) {
    const std::vector<Vec3f> means = cell_means(shape, *emitter.field, emitter.world_from_index, [&](float value) {
      return value > 0 ? min(emitter.curve.at(value) * shape.cell, Rgb::all(1e25)).as<float>() : Vec3f{};
    });
    for (int c = 0; c < 3; ++c) {
      for (std::size_t i = 0; i < channels[c].emission.size(); ++i) channels[c].emission[i] += means[i][c];
    }
  }
  tbb::parallel_for(0, 3, [&](int c) { thin_thick_cells(shape, channels[c]); });
  if (solids != nullptr) close_nodes_in_solids(shape, shape.node_from_world().box(solid_bounds(stage)), *solids, open);
}

std::vector<std::uint8_t> nodes_near_matter(const GridShape& shape, const GridMatter& matter) {
  std::vector<std::uint8_t> near(shape.count());
  for (const GridMatter::Channel& channel : matter.channels) {
    for (const std::vector<float>* values : {&channel.extinction, &channel.emission}) {
      for (std::size_t i = 0; i < values->size(); ++i) near[i] |= (*values)[i] > 0 ? 1 : 0;
    }
  }
  // Running over the ends of rows adds a few more.
  for (const int stride :
       {1, 1, shape.size.x, shape.size.x, shape.size.x * shape.size.y, shape.size.x * shape.size.y}) {
    const std::vector<std::uint8_t> before = near;
    const std::uint8_t* __restrict from = before.data();
    std::uint8_t* __restrict to = near.data();
    const int count = shape.count() - stride;
#pragma omp simd
    for (int i = 0; i < count; ++i) to[i] |= from[i + stride];
#pragma omp simd
    for (int i = 0; i < count; ++i) to[i + stride] |= from[i];
  }
  return near;
}

}  // namespace sfumato
