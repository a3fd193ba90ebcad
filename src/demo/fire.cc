#include "demo/noise.h"
#include "demo/pyroclast.h"
#include "demo/shapes.h"

namespace sfumato {
namespace {

constexpr double kPlumeVolume = 27.2;  // In cubic world units; measured.
constexpr float kSkin = 0.45F;

// A column that widens and leans as it rises from a pool of fuel.
std::vector<Puff> plume() {
  std::vector<Puff> puffs;
  Random random(5);
  for (int i = 0; i < 44; ++i) {
    const double height = 0.125 * i;
    const double width = 0.62 + 0.6 * std::exp(-2 * height) + 0.034 * height * height;
    const Vec3 axis{0.05 * height * height + 0.15 * std::sin(1.6 * height), height, 0};
    puffs.push_back(
        {axis + random.in_cube(-0.6, 0.6) * Vec3{width, 0.4 * width, width}, width * random.between(0.5, 0.8)});
  }
  return puffs;
}

// Stretched upward and swirled, as flames are.
float turbulence(Vec3f point) {
  const Noise& noise = Noise::smooth();
  const Vec3f swirl{noise(point * 1.3F), 0, noise(point * 1.3F + Vec3f::all(3.5F))};
  const Vec3f at = (point + swirl * 0.45F) * Vec3f{1, 0.5F, 1};
  return noise(at * 2.1F) + 0.6F * noise(at * 4.7F) + 0.35F * noise(at * 10.3F);
}

float soot(Vec3f point, float depth) {
  return smoothstep(0.0F, 0.06F, depth) * (0.02F + 0.98F * smoothstep(0.8F, 4.2F, point.y));
}

// The fire burns up to the surface low down. Higher, it retreats under the soot and shows only in the creases.
float kelvin(Vec3f point, float depth) {
  const float retreat = 0.22F * smoothstep(1.5F, 5.5F, point.y);
  if (depth <= retreat) return 0;
  const float heat = smoothstep(retreat, retreat + 0.2F, depth) * (0.85F + 0.55F * turbulence(point)) - 0.07F * point.y;
  return heat > 0 ? 900 + 1100 * heat : 0;
}

}  // namespace

NamedGrids make_fire(double voxels) {
  const double voxel_size = std::cbrt(kPlumeVolume / voxels);
  const Pyroclast shape(plume(), {.wavelength = 0.8, .roughness = 0.34, .skin = kSkin}, voxel_size);
  std::vector<Int3> places = shape.places();
  std::erase_if(places, [](Int3 place) { return place.y < 0; });
  const auto grid_of = [&](float (*quantity)(Vec3f, float)) {
    const auto fill = [&](std::size_t index, std::span<float, kBlockVoxels> values) {
      if (!shape.depths(places[index], values)) return;
      for_each_point({}, Int3::all(kBrickCells - 1), [&](Int3 voxel) {
        float& value = values[voxel_in_block(voxel.x, voxel.y, voxel.z)];
        const Vec3f point = (places[index] * kBrickCells + voxel).as<float>() * static_cast<float>(voxel_size);
        value = value > 0 ? quantity(point, value) : 0;
      });
    };
    return Grid{std::make_shared<Field>(field_from_blocks(places, fill)), Affine::scaling(Vec3::all(voxel_size))};
  };
  return {{"density", grid_of(soot)}, {"temperature", grid_of(kelvin)}};
}

}  // namespace sfumato
