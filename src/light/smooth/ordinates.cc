#include "light/smooth/ordinates.h"

#include "field/blocks.h"
#include "image/environment_map.h"

namespace sfumato {

Ordinates diagonal_ordinates() {
  Ordinates faces;
  for_each_point(Int3::all(-1), Int3::all(1), [&](Int3 step) {
    if (dot(step, step) < 2) return;
    // Any shares would scatter rightly. These bring the flux through a surface nearest to the truth at every slant.
    const double weight = dot(step, step) == 2 ? 0.75 / 12 : 0.25 / 8;
    const int axis = step.z != 0 ? 2 : 1;
    faces[2 * axis + (step[axis] < 0 ? 1 : 0)].push_back({normalize(step.as<double>()), weight});
  });
  return faces;
}

Ordinates even_ordinates(int side) {
  const auto slope = [side](double i) { return std::tan((i / side - 0.5) * kPi / 2); };
  const auto solid_angle_to = [&](int column, int row) {
    return std::atan(slope(column) * slope(row) / length(Vec3{slope(column), slope(row), 1}));
  };
  Ordinates faces;
  for_each_point({}, {side - 1, side - 1, 5}, [&](Int3 place) {
    const auto [column, row, face] = place;
    Vec3 travel;
    travel[face / 2] = face % 2 == 0 ? 1 : -1;
    travel[(face / 2 + 1) % 3] = slope(column + 0.5);
    travel[(face / 2 + 2) % 3] = slope(row + 0.5);
    const double solid_angle = solid_angle_to(column + 1, row + 1) - solid_angle_to(column, row + 1) -
                               solid_angle_to(column + 1, row) + solid_angle_to(column, row);
    faces[face].push_back({normalize(travel), solid_angle / (4 * kPi)});
  });
  return faces;
}

SmoothSky::SmoothSky(std::span<const Environment> environments) {
  for (const Environment& environment : environments) {
    const Texture& map = environment.map->rest;
    std::vector<Patch>& patches = patches_.emplace_back();
    for_each_point({}, {map.width - 1, map.height - 1, 0}, [&](Int3 texel) {
      const double u = (texel.x + 0.5) / map.width;
      const double v = (texel.y + 0.5) / map.height;
      const Rgb radiance = min(map.sample(u, v, Texture::Edge::kClamp) * environment.scale, Rgb::all(1e25));
      patches.push_back({environment.world_from_map.vector(direction_in_map(u, v)).as<float>(),
                         static_cast<float>(texel_solid_angle(map, texel.y)), radiance.as<float>()});
    });
  }
}

Rgb SmoothSky::toward(Vec3 direction, int count) const {
  // The filters of neighbouring directions overlap, so that light passes smoothly among them as the sky turns.
  const auto least_cosine = static_cast<float>(std::cos(2.2 * std::sqrt(4.0 / count)));
  const Vec3f axis = direction.as<float>();
  Rgb radiance;
  for (const std::vector<Patch>& patches : patches_) {
    Rgb sum;
    double weights = 0;
    for (const Patch& patch : patches) {
      const float nearness = dot(patch.toward, axis) - least_cosine;
      if (nearness <= 0) continue;
      const double weight = nearness * nearness * patch.solid_angle;
      sum += patch.radiance.as<double>() * weight;
      weights += weight;
    }
    radiance += sum / weights;
  }
  return radiance;
}

NodeMoments SmoothSky::moments() const {
  NodeMoments moments{};
  for (const std::vector<Patch>& patches : patches_) {
    for (const Patch& patch : patches) {
      const std::array<float, kHarmonics> values = harmonics(-patch.toward);
      const Vec3f share = patch.radiance * (patch.solid_angle / static_cast<float>(4 * kPi));
      for (int i = 0; i < 3 * kHarmonics; ++i) moments[i] += share[i / kHarmonics] * values[i % kHarmonics];
    }
  }
  return moments;
}

}  // namespace sfumato
