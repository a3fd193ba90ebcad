#include "scan/structure_colors.h"

#include <tbb/parallel_for.h>

#include "image/color.h"
#include "scan/explorer.h"

namespace sfumato {

namespace {

using diffusion::Cell;
using diffusion::FluenceGrid;
using diffusion::for_each_place;

Rgb linear(Rgb display) {
  return {linear_from_srgb(display.x), linear_from_srgb(display.y), linear_from_srgb(display.z)};
}

// The mean of `quantity(cell)` over the lit, conducting cells just behind each vertex; `otherwise` if there are none.
template <class T, class Quantity>
std::vector<T> behind_vertices(const MeshPart& part, const FluenceGrid& grid, T otherwise, const Quantity& quantity) {
  const Affine voxel_from_world = grid.medium().scan().layout().world_from_voxel.inverse();
  std::vector<T> means(part.positions.size(), otherwise);
  tbb::parallel_for(std::size_t{0}, means.size(), [&](std::size_t i) {
    const Vec3 inward = -normalize(voxel_from_world.vector(part.normals[i].as<double>()));
    const Vec3 centre = voxel_from_world.point(part.positions[i].as<double>()) + inward;
    const Int3 low = floor_to_int(centre) - Int3::all(1);
    T sum{};
    double weights = 0;
    for_each_place(low, low + Int3::all(3), [&](Int3 voxel) {
      const Cell cell = grid.slots().cell_at(voxel);
      if (!(grid.fluence()[cell] > 0)) return;
      const Vec3 nearness = Vec3::all(2) - abs(voxel.as<double>() - centre);
      const double weight = nearness.x * nearness.y * nearness.z * grid.beta(cell);
      sum += quantity(cell) * weight;
      weights += weight;
    });
    if (weights > 0) means[i] = sum / weights;
  });
  return means;
}

}  // namespace

Rgb fluence_color(double brightness) {
  constexpr std::array<Rgb, 6> kStops{{{0.36, 0.30, 0.90},
                                       {0.66, 0.27, 0.84},
                                       {0.93, 0.28, 0.54},
                                       {1.00, 0.47, 0.24},
                                       {1.00, 0.74, 0.24},
                                       {1.00, 0.96, 0.72}}};
  const double place = std::clamp(brightness, 0.0, 1.0) * (kStops.size() - 1);
  const std::size_t stop = std::min(static_cast<std::size_t>(place), kStops.size() - 2);
  return linear(kStops[stop] + (kStops[stop + 1] - kStops[stop]) * (place - static_cast<double>(stop)));
}

void diffusion::color_by_fluence(MeshPart& part, const FluenceGrid& grid, double threshold) {
  const double faintest = std::log(std::max(threshold * grid.peak(), 1e-30));
  const std::vector<double> levels =
      behind_vertices(part, grid, faintest, [&](Cell cell) { return std::log(grid.fluence()[cell]); });
  // The scale spans what the surface shows, but for its darkest specks.
  std::vector<double> sorted = levels;
  const auto dark = sorted.begin() + std::ssize(sorted) / 100;
  std::ranges::nth_element(sorted, dark);
  const double low = std::max(*dark, faintest);
  const double high = std::ranges::max(levels);
  const double span = std::max(high - low, 1.0);
  part.color = Rgb::all(1);
  for (const double level : levels) part.colors.push_back(fluence_color(1 - (high - level) / span).as<float>());
}

void diffusion::color_by_irradiance(MeshPart& part, const FluenceGrid& grid) {
  const Affine voxel_from_world = grid.medium().scan().layout().world_from_voxel.inverse();
  const std::vector<Vec3> flows = behind_vertices(part, grid, Vec3{}, [&](Cell cell) {
    Vec3 flow;
    for (int face = 0; face < 6; ++face) {
      const Cell other = grid.slots().across(cell, face);
      const double outward =
          (1 - 1.0 * grid.fluence()[other] / grid.fluence()[cell]) / (1 / grid.beta(cell) + 1 / grid.beta(other));
      flow += voxel_from_world.rows[face / 2] * (face % 2 == 0 ? -outward : outward);
    }
    return flow;
  });
  part.color = Rgb::all(1);
  for (std::size_t i = 0; i < flows.size(); ++i) {
    // Light always seeps into a wall. What tells is the flow along it.
    const Vec3 normal = part.normals[i].as<double>();
    const Vec3 along = flows[i] - normal * dot(flows[i], normal);
    part.colors.push_back(linear(Rgb::all(0.55) + along * (0.45 / std::max(length(along), 1e-30))).as<float>());
  }
}

}  // namespace sfumato
