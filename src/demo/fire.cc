#include "demo/noise.h"
#include "demo/pyroclast.h"
#include "demo/shapes.h"

namespace sfumato {
namespace {

constexpr double kPlumeVolume = 41.8;  // In cubic world units; measured.
constexpr float kSkin = 0.45F;

// A column that widens and leans as it rises from a pool of fuel.
std::vector<Puff> plume() {
  std::vector<Puff> puffs;
  Random random(5);
  for (int i = 0; i < 62; ++i) {
    const double height = 0.08 * i;
    const double width = 0.85 + 0.7 * std::exp(-1.5 * height) + 0.034 * height * height;
    const Vec3 axis{0.085 * height * height + 0.15 * std::sin(1.6 * height), height, 0};
    puffs.push_back(
        {axis + random.in_cube(-0.6, 0.6) * Vec3{width, 0.4 * width, width}, width * random.between(0.5, 0.8)});
  }
  return puffs;
}

// Stretched upward, as flames are.
Row turbulence(const Pyroclast::Voxels& voxels) {
  Row sum{};
  for (const auto& [frequency, weight] : {std::pair{2.1F, 1.0F}, {4.7F, 0.6F}, {10.3F, 0.35F}}) {
    const Row noise = Noise::smooth().row(voxels.first * Vec3f{1, 0.5F, 1} * frequency, voxels.step * frequency);
    for (int i = 0; i < kBrickCells; ++i) sum[i] += weight * noise[i];
  }
  return sum;
}

Row soot(const Pyroclast::Voxels& voxels) {
  const float thickness = 0.06F + 0.94F * smoothstep(0.8F, 4.2F, voxels.first.y);
  Row values;
  for (int i = 0; i < kBrickCells; ++i) values[i] = smoothstep(0.0F, 0.06F, voxels.depths[i]) * thickness;
  return values;
}

// The fire burns up to the surface low down. Higher, it retreats under the soot and shows only in the creases.
Row kelvin(const Pyroclast::Voxels& voxels) {
  const float height = voxels.first.y;
  const float retreat = 0.22F * smoothstep(1.5F, 5.5F, height);
  Row values = turbulence(voxels);
  for (int i = 0; i < kBrickCells; ++i) {
    const float heat =
        smoothstep(retreat, retreat + 0.2F, voxels.depths[i]) * (0.75F + 0.9F * values[i]) - 0.07F * height;
    values[i] = heat > 0 ? 900 + 1100 * heat : 0;
  }
  return values;
}

}  // namespace

NamedGrids make_fire(double voxels) {
  const Pyroclast shape(plume(), {.wavelength = 0.8, .roughness = 0.34, .skin = kSkin},
                        std::cbrt(kPlumeVolume / voxels));
  return {{"density", shape.grid(soot)}, {"temperature", shape.grid(kelvin)}};
}

}  // namespace sfumato
