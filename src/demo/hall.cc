#include "demo/mesh_builder.h"
#include "demo/noise.h"
#include "demo/shapes.h"
#include "field/blocks.h"

// A stone hall, in metres, with lancet windows down its left side and a rose window at its far end.

namespace sfumato {
namespace {

constexpr double kHalfWidth = 7;
constexpr double kHalfLength = 15;
constexpr double kHeight = 14;
constexpr double kWallThickness = 0.4;
constexpr int kBays = 6;
constexpr double kBayLength = 2 * kHalfLength / kBays;
constexpr int kPetals = 12;
constexpr Rgb kStone{0.42, 0.37, 0.31};
constexpr Rgb kIron = Rgb::all(0.03);

// In a wall's own space, x runs along it, y is up and z goes through it.
class Wall {
 public:
  Wall(MeshBuilder& builder, const Affine& world_from_wall) : builder_(&builder), world_from_wall_(world_from_wall) {}

  // Fills what lies between two heights at `left` and two at `right`.
  void strip(double left, Interval at_left, double right, Interval at_right, Interval z, Rgb color) const {
    std::array<Vec3, 8> corners = Box{{left, 0, z.near}, {right, 1, z.far}}.corners();
    for (Vec3& corner : corners) {
      const Interval heights = corner.x == left ? at_left : at_right;
      corner = world_from_wall_.point({corner.x, corner.y == 0 ? heights.near : heights.far, corner.z});
    }
    builder_->block(corners, color);
  }

  // A stretch of wall about x = 0 with one opening, whose bottom and top are a function of x.
  template <class Opening>
  void pierced(double half_length, double half_opening, const Opening& opening) const {
    constexpr int kStrips = 32;
    const Interval whole{0, kHeight};
    const Interval through{0, kWallThickness};
    strip(-half_length, whole, -half_opening, whole, through, kStone);
    strip(half_opening, whole, half_length, whole, through, kStone);
    for (int i = 0; i < kStrips; ++i) {
      const double left = -half_opening * std::cos(kPi * i / kStrips);
      const double right = -half_opening * std::cos(kPi * (i + 1) / kStrips);
      strip(left, {0, opening(left).near}, right, {0, opening(right).near}, through, kStone);
      strip(left, {opening(left).far, kHeight}, right, {opening(right).far, kHeight}, through, kStone);
    }
  }

  void bar(Vec3 from, Vec3 to, double width) const {
    const Vec3 across = normalize(cross(to - from, Vec3{0, 0, 1})) * width;
    const Affine wall_from_cube =
        Affine::from_columns(to - from, across, {0, 0, 0.08}, from - across / 2 + Vec3{0, 0, 0.1});
    std::array<Vec3, 8> corners = Box{{}, Vec3::all(1)}.corners();
    for (Vec3& corner : corners) corner = world_from_wall_.point(wall_from_cube.point(corner));
    builder_->block(corners, kIron);
  }

 private:
  MeshBuilder* builder_;
  Affine world_from_wall_;
};

// The height above its springing of an arch made of two arcs, each centred on the other's foot.
double pointed_arch(double x, double half_span) {
  return std::sqrt(std::max(4 * half_span * half_span - std::pow(std::abs(x) + half_span, 2), 0.0));
}

void add_lancet(const Wall& wall) {
  constexpr double kHalfSpan = 0.85;
  wall.pierced(kBayLength / 2, kHalfSpan, [](double x) { return Interval{5, 9.5 + pointed_arch(x, kHalfSpan)}; });
  wall.bar({0, 5, 0}, {0, 11, 0}, 0.16);
  for (int i = 1; i <= 4; ++i) wall.bar({-kHalfSpan, 5 + 1.125 * i, 0}, {kHalfSpan, 5 + 1.125 * i, 0}, 0.14);
}

void add_rose(const Wall& wall) {
  constexpr double kRadius = 2.2;
  constexpr Vec3 kCentre{0, 9, 0};
  wall.pierced(kHalfWidth + kWallThickness, kRadius, [&](double x) {
    const double half = std::sqrt(std::max(kRadius * kRadius - x * x, 0.0));
    return Interval{kCentre.y - half, kCentre.y + half};
  });
  const auto at = [&](double petal, double radius) {
    return kCentre +
           Vec3{std::cos(2 * kPi * petal / kPetals), std::sin(2 * kPi * petal / kPetals), 0} * (radius * kRadius);
  };
  for (int petal = 0; petal < kPetals; ++petal) {
    wall.bar(at(petal, 0.25), at(petal + 1, 0.25), 0.1);
    wall.bar(at(petal, 0.25), at(petal, 0.75), 0.1);
    wall.bar(at(petal, 0.75), at(petal + 0.5, 1), 0.1);
    wall.bar(at(petal, 0.75), at(petal - 0.5, 1), 0.1);
  }
}

// A stepped pier on each side, and the arch that they carry across the hall.
void add_rib(const Wall& wall) {
  constexpr int kStrips = 40;
  constexpr double kHalfSpan = kHalfWidth - 0.7;
  const auto above = [&](double x) { return Interval{8 + 0.5 * pointed_arch(x, kHalfSpan), kHeight}; };
  for (const double side : {-1.0, 1.0}) {
    wall.strip(side * kHalfSpan, {0, kHeight}, side * kHalfWidth, {0, kHeight}, {-0.35, 0.35}, kStone);
    for (const Interval band : {Interval{0, 0.9}, Interval{7.7, 8.05}}) {
      wall.strip(side * (kHalfSpan - 0.15), band, side * kHalfWidth, band, {-0.5, 0.5}, kStone);
    }
  }
  for (int i = 0; i < kStrips; ++i) {
    const double left = -kHalfSpan * std::cos(kPi * i / kStrips);
    const double right = -kHalfSpan * std::cos(kPi * (i + 1) / kStrips);
    wall.strip(left, above(left), right, above(right), {-0.35, 0.35}, kStone);
  }
}

}  // namespace

Mesh make_ground() {
  MeshBuilder builder;
  builder.quad({{{-1, 0, -1}, {1, 0, -1}, {1, 0, 1}, {-1, 0, 1}}}, Rgb::all(0.5));
  return std::move(builder).finish("ground");
}

Mesh make_hall() {
  MeshBuilder builder;
  Random random(3);
  const Int3 half_tiles = Vec3{kHalfWidth + 1, 0, kHalfLength + 1}.as<int>();
  for_each_point(-half_tiles, half_tiles - Int3{1, 0, 1}, [&](Int3 tile) {
    const Vec3 p = tile.as<double>();
    const double shade = ((tile.x + tile.z) % 2 == 0 ? 1 : 0.55) * random.between(0.85, 1.1);
    builder.quad({p, p + Vec3{1, 0, 0}, p + Vec3{1, 0, 1}, p + Vec3{0, 0, 1}}, Rgb{0.4, 0.38, 0.35} * shade);
  });
  const Vec3 outside{kHalfWidth + kWallThickness, kHeight + kWallThickness, kHalfLength + kWallThickness};
  builder.box({-outside.x, kHeight, -outside.z}, outside, kStone);
  builder.box({kHalfWidth, 0, -outside.z}, outside, kStone);
  builder.box({-outside.x, 0, kHalfLength}, outside, kStone);
  for (int bay = 0; bay < kBays; ++bay) {
    const double z = -kHalfLength + bay * kBayLength;
    add_lancet({builder, Affine::from_columns({0, 0, 1}, {0, 1, 0}, {-1, 0, 0}, {-kHalfWidth, 0, z + kBayLength / 2})});
    add_rib({builder, Affine::translation({0, 0, z})});
  }
  add_rose({builder, Affine::translation({0, 0, -outside.z})});
  return std::move(builder).finish("hall");
}

Texture make_rose_window() {
  constexpr int kSize = 256;
  constexpr std::array<Rgb, 4> kGlass{{{1, 0.06, 0.04}, {0.05, 0.22, 1}, {1, 0.6, 0.06}, {0.05, 0.7, 0.45}}};
  Texture texture{kSize, kSize};
  for_each_point({}, {kSize - 1, kSize - 1, 0}, [&](Int3 texel) {
    const double x = (texel.x + 0.5) * 2 / kSize - 1;
    const double y = (texel.y + 0.5) * 2 / kSize - 1;
    const double radius = std::hypot(x, y);
    const double turn = (std::atan2(y, x) / (2 * kPi) + 1) * kPetals;
    const Rgb color = radius < 0.25 ? kGlass[2] : kGlass[static_cast<std::size_t>(turn / 1.5) % kGlass.size()];
    texture.rgb.insert(texture.rgb.end(),
                       {static_cast<float>(color.x), static_cast<float>(color.y), static_cast<float>(color.z)});
  });
  return texture;
}

}  // namespace sfumato
