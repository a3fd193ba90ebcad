#include "demo/phantom.h"

#include <tbb/parallel_for.h>

#include "demo/noise.h"
#include "demo/tissues.h"

// X runs to the patient's left, Y to the back and Z to the head, in millimetres.

namespace sfumato {

namespace {

constexpr Vec3 kSize{310, 220, 370};
constexpr double kAir = -1000;
constexpr double kLeastCode = -1024;
constexpr double kLung = -850;
constexpr double kFat = -100;
constexpr double kMuscle = 40;
constexpr double kOrgan = 105;
constexpr double kKidney = 190;
constexpr double kBlood = 340;
constexpr double kBone = 1000;

constexpr Vec3 kLungCentre{58, 4, 52};
constexpr Vec3 kLungRadii{52, 62, 100};
constexpr Vec3 kLiverCentre{-42, -8, -52};
constexpr Vec3 kLiverRadii{70, 58, 42};
constexpr Vec3 kHeartCentre{16, -26, 20};

Vec3 on_side(double side, Vec3 point) { return {side * point.x, point.y, point.z}; }

// Half the width and half the depth of the rib cage at a height.
Vec3 cage_at(double z) {
  const double rise = std::max(0.0, (z + 10) / 182);
  const double girth =
      std::sqrt(1 - 0.88 * std::min(1.0, rise * rise * rise)) * (1 - 0.06 * smoothstep(20.0, 130.0, -z));
  return {124 * girth, 84 * (0.25 + 0.75 * girth), z};
}

double spine_depth(double z) { return 44 + 9 * std::cos((z - 50) / 62); }

// The body, less `inset` all round. It has shoulders and a waist.
Tissue trunk(double value, double inset) {
  const auto distance = [inset](Vec3 p) {
    const double across = 140 - 13 * smoothstep(0.0, 140.0, -p.z) + 6 * smoothstep(40.0, 140.0, p.z);
    const double through = 100 - 10 * smoothstep(0.0, 140.0, -p.z) - 26 * smoothstep(70.0, 200.0, p.z);
    const double top = std::max(0.0, p.z - 110) / 72;
    const double x = p.x / across;
    const double y = p.y / through;
    const double round = x * x + y * y + top * top;
    return (std::sqrt(round - 0.7 * x * x * y * y / (round + 1e-9)) - 1) * 90 + inset;
  };
  return Tissue(value).shape({kSize / -2, kSize / 2}, distance).rod({0, 12, 150}, {0, 6, 200}, 52 - inset, 46 - inset);
}

// Points in an ellipsoid, and clear of the heart and of `floor`.
std::vector<Vec3> tips_in(Vec3 centre, Vec3 radii, std::size_t count, double floor, Random& random) {
  std::vector<Vec3> tips;
  while (tips.size() < count) {
    const Vec3 unit = random.in_cube(-1, 1);
    const Vec3 tip = centre + unit * radii;
    if (length(unit) < 1 && tip.z > floor && length(tip - kHeartCentre) > 58) tips.push_back(tip);
  }
  return tips;
}

Tissue skeleton() {
  Tissue bone(kBone);
  for (int i = 0; i < 17; ++i) {
    const double z = 176 - 17.5 * i - 0.27 * i * i;
    const double radius = 12 + 0.55 * i;
    const Vec3 centre{0, spine_depth(z), z};
    const Vec3 reach{radius, radius, 6.3 + 0.25 * i};
    bone.shape({centre - reach, centre + reach}, [=](Vec3 point) {
      const Vec3 p = point - centre;
      const double side = std::sqrt(p.x * p.x + 1.3 * p.y * p.y) - radius + 3 +
                          2 * (1 - std::min(1.0, p.z * p.z / (reach.z * reach.z)));
      const double end = std::abs(p.z) - reach.z + 3;
      return length(max(Vec3{side, end, 0}, Vec3{})) + std::min(std::max(side, end), 0.0) - 3;
    });
    const Vec3 arch = centre + Vec3{0, radius + 11, -2};
    bone.rod(arch, arch + Vec3{0, 13, -11}, 4, 3);
    for (const double side : {-1, 1}) {
      const Vec3 root = centre + Vec3{side * 10, radius + 2, 0};
      bone.tube({centre + Vec3{side * 7, 5, 1}, root, arch}, 3.8, 3.8).rod(root, root + Vec3{side * 16, 5, 1}, 3.8, 3);
      if (i < 1 || i > 12) continue;
      // A rib slopes down to the front, and the lower it is the sooner it ends.
      const double last_degrees = i <= 6 ? 156 - 4 * i : 132 - (i - 6) * (i > 10 ? 10 : 5);
      std::vector<Vec3> rib{centre + Vec3{side * radius, 6, 3}};
      for (int step = 0; step <= 5; ++step) {
        const double angle = radians(24 + (last_degrees - 24) * step / 5);
        const Vec3 cage = cage_at(z - (9 + 1.1 * i) * angle + 3);
        rib.push_back({side * cage.x * std::sin(angle), cage.y * std::cos(angle), cage.z});
      }
      for (const double lift : {-1.2, 1.2}) {
        std::vector<Vec3> edge = rib;
        for (Vec3& point : edge) point.z += lift;
        bone.tube(edge, 3, 2.7);
      }
    }
  }
  for (const double side : {-1, 1}) {
    const auto at = [side](Vec3 point) { return on_side(side, point); };
    bone.tube({at({12, -60, 145}), at({50, -48, 152}), at({84, -16, 150}), at({108, -4, 143})}, 6, 4.5);
  }
  bone.ellipsoid({0, -60, 134}, {19, 6, 17}).tube({{0, -62, 124}, {0, -74, 98}, {0, -80, 70}}, 7, 5);
  return bone;
}

Tissue blood(Random& random) {
  Tissue vessels(kBlood);
  vessels.ellipsoid({30, -24, 12}, {21, 23, 33}, -42).ellipsoid({-6, -40, 16}, {20, 15, 26}, -25);
  vessels.tube({{14, -24, 30},
                {-6, -28, 62},
                {-6, -22, 96},
                {10, 2, 112},
                {24, 26, 88},
                {24, 30, 30},
                {16, 20, -50},
                {6, 8, -110},
                {3, 4, -146}},
               14, 8.5);
  vessels.tube({{-5, -18, 104}, {-14, -16, 134}, {-20, -12, 160}, {-21, -10, 200}}, 6, 3.6)
      .tube({{-14, -16, 134}, {-44, -12, 142}, {-90, -6, 126}}, 4.5, 3.2);
  vessels.tube({{4, -8, 112}, {14, -10, 145}, {19, -10, 200}}, 4.4, 3.6)
      .tube({{14, 6, 110}, {28, 2, 138}, {56, -4, 140}, {92, -4, 124}}, 4.8, 3.2);
  vessels.tube({{-4, -44, 30}, {14, -42, 60}, {18, -16, 76}}, 11, 10);
  vessels.tube({{12, 14, -76}, {6, -8, -72}, {-14, -12, -64}}, 4.5, 4.5)
      .tube({{6, -8, -72}, {36, 6, -84}, {58, 18, -68}, {84, 28, -58}}, 3.6, 2.8);
  for (const double side : {-1, 1}) {
    const Vec3 hilum{side * 30, 2, 68};
    vessels.tube({{18, -16, 76}, {9 + side * 17, -7, 75}, hilum}, 9, 7.5);
    std::vector<Vec3> tips = tips_in(on_side(side, kLungCentre), kLungRadii * 0.95, 64, -8, random);
    vessels.tree(hilum, 7.5, tips);
    vessels.tube({{6, 8, -104}, {side * 28, 20, -108}, {side * 52, 32, -112}}, 3.8, 3.2);
    vessels.tube({{3, 4, -146}, {side * 17, 4, -166}, {side * 36, 0, -196}}, 7, 5.5);
  }
  std::vector<Vec3> liver_tips = tips_in(kLiverCentre, kLiverRadii * 0.95, 20, -kInfinity, random);
  vessels.tree({-14, -12, -64}, 4.5, liver_tips);
  std::vector<Vec3> gut_tips = tips_in({8, -36, -138}, {72, 28, 36}, 12, -kInfinity, random);
  return vessels.tree({9, 8, -90}, 4.6, gut_tips);
}

// A windpipe that opens into both lungs; `wall` widens it.
Tissue airways(double value, double wall) {
  Random random(3);
  Tissue tubes(value);
  const Vec3 fork{-4, 16, 92};
  tubes.tube({{0, -12, 200}, {-2, 2, 140}, fork}, 7.5 + wall, 7.5 + wall);
  for (const double side : {-1, 1}) {
    const Vec3 hilum{side * 36, 18, 56};
    std::vector<Vec3> tips = tips_in(on_side(side, kLungCentre), kLungRadii * 0.8, 12, 0, random);
    tubes.rod(fork, hilum, 6 + wall, 5 + wall).tree(hilum, 5 + wall, tips);
  }
  return tubes;
}

// Each covers those before it.
std::vector<Tissue> anatomy() {
  Random random(1);
  return {trunk(kFat, 0),
          trunk(kMuscle, 7),
          Tissue(kFat).ellipsoid({0, -8, -135}, {104, 64, 90}),
          Tissue(kLung).ellipsoid(kLungCentre, kLungRadii, -9).ellipsoid(on_side(-1, kLungCentre), kLungRadii, 9),
          Tissue(kMuscle).ellipsoid({50, -18, -58}, {42, 36, 34}, 30),
          Tissue(kAir).ellipsoid({54, -22, -48}, {20, 18, 12}),  // Gas in the stomach.
          Tissue(kOrgan)
              .ellipsoid(kLiverCentre, kLiverRadii, -14)
              .ellipsoid({84, 30, -56}, {20, 28, 40}, -12)
              .ellipsoid(kHeartCentre, {44, 42, 54}, -48),
          Tissue(kMuscle).ellipsoid({-76, -22, -50}, Vec3::all(15)),  // A lesion in the liver, with a core of chalk.
          Tissue(kBone).ellipsoid({-76, -22, -50}, Vec3::all(4)),
          Tissue(kKidney).ellipsoid({66, 34, -112}, {22, 20, 42}, -14).ellipsoid({-64, 34, -124}, {22, 20, 42}, 14),
          Tissue(kFat).ellipsoid({47, 28, -114}, {11, 10, 15}).ellipsoid({-45, 28, -124}, {11, 10, 15}),
          airways(kMuscle, 1.8),
          airways(kAir, 0),
          blood(random),
          skeleton()};
}

}  // namespace

Scan make_phantom(double voxels) {
  const double voxel = std::cbrt(kSize.x * kSize.y * kSize.z / voxels);
  const Int3 size = floor_to_int(kSize / voxel) + Int3::all(1);
  const ScanLayout layout{.size = size,
                          .world_from_voxel = Affine::scaling(Vec3::all(voxel)) *
                                              Affine::translation((size - Int3::all(1)).as<double>() / -2),
                          .intercept = kLeastCode,
                          .modality = Modality::kCt,
                          .anatomical = true};
  const std::vector<Tissue> tissues = anatomy();
  auto codes = std::make_unique_for_overwrite<std::uint16_t[]>(layout.voxel_count());
  const std::size_t slice_voxels = layout.index_of({0, 0, 1});
  tbb::parallel_for(0, size.z, [&](int z) {
    std::vector<float> values(slice_voxels, kAir);
    std::vector<float> cover(slice_voxels);
    for (const Tissue& tissue : tissues) tissue.paint(layout, z, values, cover);
    std::ranges::transform(values, &codes[z * slice_voxels],
                           [](float value) { return static_cast<std::uint16_t>(std::lrint(value - kLeastCode)); });
  });
  return {layout, std::move(codes)};
}

}  // namespace sfumato
