#include "demo/noise.h"
#include "demo/pyroclast.h"
#include "demo/shapes.h"

namespace sfumato {
namespace {

constexpr double kCloudVolume = 77.4;  // In cubic world units; measured.
constexpr float kBaseRelief = 0.6F;

// A leaning tower, a shoulder on each side and a low skirt, with smaller turrets sprouting from them.
std::vector<Puff> cumulus() {
  std::vector<Puff> puffs{
      {{0.6, 1.0, 0.0}, 1.9},   {{1.1, 2.4, -0.3}, 1.6},  {{1.6, 3.6, -0.3}, 1.3},  {{0.2, 3.4, -0.3}, 1.05},
      {{-1.6, 0.7, 0.4}, 1.3},  {{-2.7, 1.6, -0.6}, 1.2}, {{-3.3, 0.6, 0.0}, 1.1},  {{-4.8, 0.45, -0.2}, 0.65},
      {{2.9, 0.7, 0.2}, 1.2},   {{2.6, 2.4, -0.6}, 0.85}, {{4.3, 0.5, -0.2}, 0.75}, {{5.2, 0.4, -0.5}, 0.4},
      {{-0.5, 0.6, 1.7}, 0.95}, {{1.5, 0.55, 1.8}, 0.8},  {{-0.6, 0.7, -1.6}, 1.2},
  };
  Random random(11);
  for (std::size_t body = 0, bodies = puffs.size(); body < bodies; ++body) {
    const Puff parent = puffs[body];
    for (int i = 0; i < static_cast<int>(5 * parent.radius); ++i) {
      const Vec3 direction = normalize(random.in_cube(-1, 1) + Vec3{0, 0.45, 0});
      const double radius = parent.radius * random.between(0.28, 0.48);
      puffs.push_back({parent.centre + direction * (parent.radius - 0.35 * radius), radius});
    }
  }
  return puffs;
}

// The base is where rising air starts to condense: nearly level, and thin, as the water content grows with height.
Row water(const Pyroclast::Voxels& voxels, float skin) {
  const float height = voxels.first.y;
  Row values;
  for (int i = 0; i < kBrickCells; ++i) values[i] = smoothstep(0.0F, skin, voxels.depths[i]) * (0.6F + 0.075F * height);
  if (height > 0.55F + kBaseRelief) return values;
  const Row broad = Noise::smooth().row(voxels.first * 1.1F, voxels.step * 1.1F);
  const Row fine = Noise::smooth().row(voxels.first * 3.7F, voxels.step * 3.7F);
  for (int i = 0; i < kBrickCells; ++i) {
    values[i] *= smoothstep(0.0F, 0.55F, height + kBaseRelief * (0.65F * broad[i] + 0.35F * fine[i]));
  }
  return values;
}

}  // namespace

NamedGrids make_cloud(double voxels) {
  const double voxel_size = std::cbrt(kCloudVolume / voxels);
  const auto skin = static_cast<float>(std::max(0.05, 1.5 * voxel_size));
  const Pyroclast shape(cumulus(), {.wavelength = 0.95, .roughness = 0.26, .skin = skin, .floor = -kBaseRelief},
                        voxel_size);
  return {{"density", shape.grid([skin](const Pyroclast::Voxels& row) { return water(row, skin); })}};
}

}  // namespace sfumato
