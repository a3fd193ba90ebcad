#include <fmt/core.h>

#include "demo/mesh_builder.h"
#include "demo/noise.h"
#include "demo/shapes.h"
#include "field/blocks.h"

// A grid of streets about the origin, in metres, with towers at its centre.

namespace sfumato {
namespace {

constexpr int kBlocks = 16;  // Along a side.
constexpr double kPitch = 44;
constexpr double kStreetWidth = 16;
constexpr double kHalfSide = kBlocks * kPitch / 2;
constexpr Vec3 kDowntown{0, 0, -60};
constexpr double kStorey = 3.2;
constexpr int kLightsPerSearchlight = 150;

struct Building {
  std::vector<Box> tiers;  // From the ground up.
  Rgb color;
};

Building building_on(const Box& lot, Random& random) {
  const double downtown = std::exp(-std::pow(length(lot.centre() - kDowntown) / 130, 2));
  const double storeys = random.between(2, 4.5) + 42 * downtown * std::pow(random.between(0, 1), 4);
  Building building{.color = Rgb{0.22, 0.21, 0.2} * random.between(0.5, 1.3)};
  Box tier = lot;
  for (const double share : storeys > 12 ? std::vector{0.65, 0.88, 1.0} : std::vector{1.0}) {
    tier.high.y = std::round(storeys * share) * kStorey;
    building.tiers.push_back(tier);
    tier = {{tier.low.x + 1.5, tier.high.y, tier.low.z + 1.5}, tier.high - Vec3{1.5, 0, 1.5}};
  }
  return building;
}

// Four to a block.
std::vector<Building> buildings() {
  constexpr double kLot = (kPitch - kStreetWidth) / 2;
  std::vector<Building> result;
  Random random(8);
  for_each_point({}, {2 * kBlocks - 1, 0, 2 * kBlocks - 1}, [&](Int3 lot) {
    const auto start = [&](int i) { return -kHalfSide + kPitch * (i >> 1) + kStreetWidth / 2 + kLot * (i & 1); };
    const Vec3 low{start(lot.x), 0, start(lot.z)};
    const Vec3 setback = Vec3{1, 0, 1} * random.between(0.2, 1);
    result.push_back(building_on({low + setback, low + Vec3{kLot, 0, kLot} - setback}, random));
  });
  return result;
}

void add_windows(MeshBuilder& builder, const Box& tier, double share_lit, Rgb glow, Random& random) {
  for (const int axis : {0, 2}) {
    const int columns = static_cast<int>(tier.size()[axis] / 2);
    Vec3 along;
    along[axis] = tier.size()[axis] / columns;
    for_each_point({}, {columns - 1, static_cast<int>(std::lround(tier.size().y / kStorey)) - 1, 1}, [&](Int3 window) {
      if (random.between(0, 1) > share_lit) return;
      Vec3 low = tier.low + along * (window.x + 0.22) + Vec3{0, kStorey * window.y + 1, 0};
      low[2 - axis] = window.z == 0 ? tier.low[2 - axis] - 0.05 : tier.high[2 - axis] + 0.05;
      const Vec3 up{0, 1.5, 0};
      builder.quad({low, low + along * 0.56, low + along * 0.56 + up, low + up}, glow * random.between(0.25, 1));
    });
  }
}

std::string spot(Vec3 position, Vec3 look_at, double angle, double softness, Rgb intensity) {
  const auto list = [](Vec3 v) { return fmt::format("[{:.1f}, {:.1f}, {:.1f}]", v.x, v.y, v.z); };
  return fmt::format(
      R"(    {{"type": "spot", "position": {}, "look_at": {}, "angle": {}, "softness": {}, "intensity": {}}})",
      list(position), list(look_at), angle, softness, list(intensity));
}

template <class T>
void shuffle(std::vector<T>& items, Random& random) {
  for (std::size_t left = items.size(); left > 1; --left) {
    std::swap(items[left - 1], items[static_cast<std::size_t>(random.between(0, static_cast<double>(left)))]);
  }
}

struct Lamp {
  Vec3 position;
  bool on_avenue = false;
};

// At least `count`, on alternate sides of every street, in random order.
std::vector<Lamp> street_lamps(int count, Random& random) {
  constexpr int kStreets = kBlocks + 1;
  const int per_street = std::max(6 * kBlocks, count / (2 * kStreets) + 1);
  std::vector<Lamp> lamps;
  for_each_point({}, {per_street - 1, kStreets - 1, 1}, [&](Int3 site) {
    const double along = -kHalfSide + 2 * kHalfSide * (site.x + 0.5) / per_street;
    const double across = -kHalfSide + kPitch * site.y + (site.x % 2 == 0 ? 0.3 : -0.3) * kStreetWidth;
    lamps.push_back({site.z == 0 ? Vec3{along, 10, across} : Vec3{across, 10, along}, site.y % 4 == 0});
  });
  shuffle(lamps, random);
  return lamps;
}

}  // namespace

Mesh make_city() {
  MeshBuilder builder;
  constexpr double kEdge = 4 * kHalfSide;
  builder.quad({{{-kEdge, 0, -kEdge}, {kEdge, 0, -kEdge}, {kEdge, 0, kEdge}, {-kEdge, 0, kEdge}}}, Rgb::all(0.1));
  for (const Building& building : buildings()) {
    for (const Box& tier : building.tiers) {
      builder.box(tier.low, tier.high, building.color);
      // A pale roof sets the building off from its walls, which ambient light alone would not.
      builder.box({tier.low.x + 0.4, tier.high.y, tier.low.z + 0.4}, tier.high + Vec3{-0.4, 0.2, -0.4},
                  building.color * 2.2);
    }
  }
  return std::move(builder).finish("city");
}

Mesh make_city_windows() {
  MeshBuilder builder;
  Random random(21);
  for (const Building& building : buildings()) {
    const double share_lit = random.between(0.05, building.tiers.size() > 1 ? 0.55 : 0.25);
    const Rgb glow = random.between(0, 1) < 0.7 ? Rgb{1, 0.62, 0.26} : Rgb{0.55, 0.8, 1};
    for (const Box& tier : building.tiers) add_windows(builder, tier, share_lit, glow, random);
  }
  return std::move(builder).finish("city-windows");
}

std::string city_lights(int count) {
  constexpr std::array<Rgb, 3> kBeams{{{0.45, 0.7, 1}, {0.8, 0.9, 1}, {1, 0.3, 0.6}}};
  Random random(2);
  std::vector<Building> roofs = buildings();
  std::erase_if(roofs, [](const Building& building) { return length(building.tiers[0].low - kDowntown) > 210; });
  shuffle(roofs, random);
  const std::vector<Lamp> lamps = street_lamps(count, random);
  std::string text;
  for (int i = 0; i < count; ++i) {
    if (i > 0) text += ",\n";
    if (i % kLightsPerSearchlight == 0) {
      const int number = i / kLightsPerSearchlight;
      const Box& roof = roofs[number % roofs.size()].tiers.back();
      const Vec3 position{roof.centre().x, roof.high.y + 1, roof.centre().z};
      const Vec3 lean = random.in_cube(-45, 45) * Vec3{1, 0, 1};
      text += spot(position, position + lean + Vec3{0, 100, 0}, 3.5, 0.7, kBeams[number % kBeams.size()] * 3e6);
    } else {
      const Lamp& lamp = lamps[i];
      text += spot(lamp.position, lamp.position * Vec3{1, 0, 1}, 84, 0.9,
                   lamp.on_avenue ? Rgb{0.75, 0.9, 1} * 2600 : Rgb{1, 0.48, 0.14} * 3400);
    }
  }
  return text;
}

}  // namespace sfumato
