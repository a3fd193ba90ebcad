#include "light/glow_points.h"

#include <algorithm>
#include <map>

#include "field/blocks.h"

namespace sfumato {

namespace {

struct Ember {
  Vec3 position;
  Rgb intensity;
  double cell;
};

const LightGrid* finest_at(std::span<const std::unique_ptr<LightGrid>> grids, Vec3 position) {
  for (const std::unique_ptr<LightGrid>& grid : grids.subspan(1)) {
    const Vec3 node = grid->shape.node_from_world().point(position);
    if (least(node) >= 0 && least(grid->shape.nodes().high - node) >= 0) return grid.get();
  }
  return grids[0].get();
}

GlowPoint merged(const std::vector<Ember>& embers) {
  Rgb intensity;
  Vec3 centre;
  for (const Ember& ember : embers) {
    intensity += ember.intensity;
    centre += ember.position * mean(ember.intensity);
  }
  centre = centre / mean(intensity);
  double spread = 0;
  for (const Ember& ember : embers) {
    spread +=
        (dot(ember.position - centre, ember.position - centre) + ember.cell * ember.cell / 4) * mean(ember.intensity);
  }
  return {centre.as<float>(), static_cast<float>(spread / mean(intensity)), min(intensity, Rgb::all(1e30)).as<float>()};
}

void split(const std::vector<Ember>& embers, int count, int axis, std::vector<GlowPoint>& points) {
  if (count == 1) {
    points.push_back(merged(embers));
    return;
  }
  std::map<double, double> planes;  // The power in each.
  double wanted = 0;
  for (const Ember& ember : embers) {
    planes[ember.position[axis]] += mean(ember.intensity);
    wanted += mean(ember.intensity) / 2;
  }
  auto cut = planes.begin();
  for (; wanted > cut->second && std::next(cut) != planes.end(); ++cut) wanted -= cut->second;
  std::array<std::vector<Ember>, 2> halves;
  for (const Ember& ember : embers) {
    const double at = ember.position[axis];
    const double lower = at < cut->first ? 1 : at > cut->first ? 0 : std::min(wanted / cut->second, 1.0);
    if (lower > 0) halves[0].push_back({ember.position, ember.intensity * lower, ember.cell});
    if (lower < 1) halves[1].push_back({ember.position, ember.intensity * (1 - lower), ember.cell});
  }
  for (const std::vector<Ember>& half : halves) split(half, count / 2, (axis + 1) % 3, points);
}

}  // namespace

std::vector<GlowPoint> find_glow_points(std::span<const std::unique_ptr<LightGrid>> grids, int count) {
  std::vector<Ember> embers;
  for (const std::unique_ptr<LightGrid>& grid : grids) {
    const GridShape& shape = grid->shape;
    const auto& channels = grid->matter.channels;
    if (channels[0].emission.empty()) continue;
    const Affine world_from_node = shape.world_from_node();
    for_each_point({}, shape.size - Int3::all(1), [&](Int3 node) {
      const int i = shape.index(node);
      const Rgb emission{channels[0].emission[i], channels[1].emission[i], channels[2].emission[i]};
      if (greatest(emission) == 0) return;
      const Vec3 position = world_from_node.point(node.as<double>());
      if (finest_at(grids, position) == grid.get())
        embers.push_back({position, emission * (shape.cell * shape.cell), shape.cell});
    });
  }
  std::vector<GlowPoint> points;
  if (!embers.empty()) split(embers, count, 1, points);
  for (GlowPoint& point : points) point.grid = finest_at(grids, point.position.as<double>());
  return points;
}

}  // namespace sfumato
