#include "render/sky_sampler.h"

#include <algorithm>

#include "image/environment_map.h"

namespace sfumato {

SkySampler::SkySampler(const Environment& environment)
    : environment_(environment), map_from_world_(environment.world_from_map.inverse()) {
  const Texture& map = environment.map->picture;
  power_up_to_.reserve(map.rgb.size() / 3);
  double power = 0;
  for (int row = 0; row < map.height; ++row) {
    const double solid_angle = texel_solid_angle(map, row);
    for (int column = 0; column < map.width; ++column)
      power_up_to_.push_back(power += mean(texel(map, power_up_to_.size())) * solid_angle);
  }
}

Vec3 SkySampler::draw(Vec3 random) const {
  const Texture& map = environment_.map->picture;
  const auto found = std::upper_bound(power_up_to_.begin(), power_up_to_.end() - 1, random.x * power_up_to_.back());
  const auto [row, column] = std::div(static_cast<int>(found - power_up_to_.begin()), map.width);
  const double rise = std::lerp(std::cos(kPi * row / map.height), std::cos(kPi * (row + 1) / map.height), random.y);
  return environment_.world_from_map.vector(direction_in_map((column + random.z) / map.width, std::acos(rise) / kPi));
}

SkySampler::Texel SkySampler::at(Vec3 toward) const {
  const Texture& map = environment_.map->picture;
  const auto [u, v] = place_in_map(map_from_world_.vector(toward));
  const std::size_t row = std::min(static_cast<int>(v * map.height), map.height - 1);
  const Rgb radiance = texel(map, row * map.width + std::min(static_cast<int>(u * map.width), map.width - 1));
  return {radiance * environment_.scale, mean(radiance) / std::max(power_up_to_.back(), 1e-300)};
}

Rgb SkySampler::backdrop(Vec3 toward) const {
  const EnvironmentMap& map = *environment_.map;
  toward = map_from_world_.vector(toward);
  Rgb radiance = radiance_in_map(map.picture, toward);
  constexpr double kRadius = EnvironmentMap::kSunRadius;
  if (map.sun && length(toward - map.sun->toward) < kRadius)
    radiance += map.sun->irradiance / (kPi * kRadius * kRadius);
  return radiance * environment_.scale;
}

}  // namespace sfumato
