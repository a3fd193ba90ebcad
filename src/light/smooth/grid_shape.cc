#include "light/smooth/grid_shape.h"

#include <algorithm>

#include "field/blocks.h"

namespace sfumato {

namespace {

constexpr int kMarginCells = 2;
constexpr int kMostNodesAlong = 192;
constexpr std::size_t kMostInnerGrids = 16;
constexpr double kInnerCellRatio = 0.6;  // An inner grid must be this much finer than the outer to be worth solving.

struct Group {
  Box bounds;
  double finest_voxel = kInfinity;

  void include(const Group& other) {
    bounds.include(other.bounds);
    finest_voxel = std::min(finest_voxel, other.finest_voxel);
  }
};

Group group_of(const Field& field, const Affine& world_from_index) {
  // The box round a turned box is far too large.
  Box bricks;
  for (const Field::Brick& brick : field.bricks())
    bricks.include(world_from_index.point(brick.place.as<double>() * kBrickCells));
  const Box one = Affine{world_from_index.rows, {}}.box({{}, Vec3::all(kBrickCells)});
  const Box whole = world_from_index.box(field.summary().bounds);
  return {{max(whole.low, bricks.low + one.low), min(whole.high, bricks.high + one.high)},
          world_from_index.mean_scale()};
}

GridShape shape_for(const Group& group, double most_nodes) {
  const Box& bounds = group.bounds;
  const double least_cell = std::max(greatest(bounds.size()) / kMostNodesAlong, group.finest_voxel / 2);
  // Each step halves the number of nodes, so the frames of a shot mostly share a size.
  for (double step = std::ceil(3 * std::log2(least_cell));; ++step) {
    GridShape shape{.cell = std::exp2(step / 3)};
    for (int axis = 0; axis < 3; ++axis) {
      shape.first[axis] = std::floor(bounds.low[axis] / shape.cell) - kMarginCells;
      shape.size[axis] =
          static_cast<int>(std::ceil(bounds.high[axis] / shape.cell) - shape.first[axis]) + kMarginCells + 1;
    }
    if (shape.count() <= most_nodes) return shape;
  }
}

// Joins the groups that overlap.
std::vector<Group> merged(const std::vector<Group>& parts) {
  std::vector<Group> groups;
  for (Group group : parts) {
    const auto overlaps = [&](const Group& other) {
      return least(min(group.bounds.high, other.bounds.high) - max(group.bounds.low, other.bounds.low)) >= 0;
    };
    for (auto other = std::ranges::find_if(groups, overlaps); other != groups.end();
         other = std::ranges::find_if(groups, overlaps)) {
      group.include(*other);
      groups.erase(other);
    }
    groups.push_back(group);
  }
  return groups;
}

}  // namespace

std::vector<GridShape> plan_grids(const Stage& stage, double most_nodes) {
  std::vector<Group> parts;
  parts.reserve(stage.media.size() + stage.emitters.size());
  for (const Medium& medium : stage.media) parts.push_back(group_of(*medium.density, medium.world_from_index));
  for (const Emitter& emitter : stage.emitters) parts.push_back(group_of(*emitter.field, emitter.world_from_index));
  Group whole;
  for (const Group& part : parts) whole.include(part);
  for (const Fog& fog : stage.fogs) whole.include({fog.world_from_box.box({{}, Vec3::all(1)}), 0});
  if (whole.bounds.empty()) return {};
  std::vector<GridShape> shapes{shape_for(whole, most_nodes)};
  const double outer_cell = shapes[0].cell;

  // The outer grid blurs a group, and the margin keeps that blur from shadowing the group itself.
  for (Group& part : parts) {
    const Vec3 margin = Vec3::all(std::min(outer_cell / 2, part.bounds.radius() / 4));
    part.bounds = {part.bounds.low - margin, part.bounds.high + margin};
  }
  std::vector<Group> groups = merged(parts);
  std::ranges::stable_sort(groups, std::greater(), [](const Group& group) { return group.bounds.radius(); });
  groups.resize(std::min(groups.size(), kMostInnerGrids));
  for (const Group& group : groups) {
    const GridShape inner = shape_for(group, most_nodes / std::sqrt(groups.size()));
    if (inner.cell < kInnerCellRatio * outer_cell) shapes.push_back(inner);
  }
  return shapes;
}

GridRows::GridRows(const GridShape& shape, std::span<const std::uint8_t> wanted, int row_axis)
    : axis(row_axis), rows_across(shape.size[1 - row_axis]) {
  Int3 last_row = shape.size - Int3::all(1);
  last_row[axis] = 0;
  const int stride = axis == 0 ? 1 : shape.size.x;
  for_each_point({}, last_row, [&](Int3 start) {
    const int base = shape.index(start);
    int first = 0;
    int end = shape.size[axis];
    while (first < end && wanted[base + first * stride] == 0) ++first;
    while (first < end && wanted[base + (end - 1) * stride] == 0) --end;
    const Row& row = rows.emplace_back(Row{first, (end - first + kVector - 1) / kVector * kVector, slots()});
    for (int i = first; i < first + row.count; ++i) nodes.push_back(i < shape.size[axis] ? base + i * stride : -1);
  });
}

std::vector<float> GridRows::packed(std::span<const float> by_node) const {
  std::vector<float> values(nodes.size());
  std::ranges::transform(nodes, values.begin(), [&](int node) { return node < 0 ? 0 : by_node[node]; });
  return values;
}

}  // namespace sfumato
