// A planetary gearbox of two stages, along Z. Each piece is a named, closed part.

#include <fmt/core.h>
#include <tbb/parallel_for_each.h>

#include <functional>

#include "demo/shapes.h"
#include "surface/normals.h"
#include "surface/placed_part.h"

namespace sfumato {

namespace {

constexpr double kModule = 0.04;  // A gear's diameter for each tooth.
constexpr int kSunTeeth = 20;
constexpr int kPlanetTeeth = 14;
constexpr int kRingTeeth = kSunTeeth + 2 * kPlanetTeeth;
constexpr int kPlanets = 4;
constexpr double kOrbit = kModule * (kSunTeeth + kPlanetTeeth) / 2;
constexpr double kHalfWidth = 0.17;
constexpr double kHelix = 0.3;  // How far a tooth moves round for each unit along it.

constexpr Rgb kCasting{0.3, 0.42, 0.55};
constexpr Rgb kSteel{0.6, 0.62, 0.66};
constexpr Rgb kBrass{0.85, 0.5, 0.08};
constexpr Rgb kCopper{0.8, 0.14, 0.05};
constexpr Rgb kGreen{0.1, 0.5, 0.3};
constexpr Rgb kBlue{0.08, 0.3, 0.8};

// A corner of a closed section through a piece. `toothed` adds that much of the piece's teeth to its radius.
struct Station {
  double radius, z;
  double toothed = 0;
};
using Section = std::vector<Station>;
using Teeth = std::function<double(double angle)>;

// Each corner becomes an arc between two short flats, which keep the faces' own normals.
Section rounded(const Section& corners, double size) {
  Section section;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const auto at = [&](std::size_t k) {
      const Station& station = corners[k % corners.size()];
      return Vec3{station.radius, station.z, 0};
    };
    const auto add = [&](Vec3 point) { section.push_back({point.x, point.y, corners[i].toothed}); };
    const auto toward = [&](std::size_t k) {
      const Vec3 side = at(k) - at(i);
      return side * std::min(size / length(side), 0.4);
    };
    if (corners[i].radius == 0) {
      add(at(i));
      continue;
    }
    const Vec3 before = toward(i + corners.size() - 1);
    const Vec3 after = toward(i + 1);
    add(at(i) + before * 1.2);
    for (const double t : {0.0, 0.25, 0.5, 0.75, 1.0}) add(at(i) + before * ((1 - t) * (1 - t)) + after * (t * t));
    add(at(i) + after * 1.2);
  }
  return section;
}

Section ball(double radius) {
  constexpr int kSteps = 12;
  Section section{{0, -radius}};
  for (int i = 0; i < kSteps; ++i)
    section.push_back({radius * std::sin(kPi * i / kSteps), radius * std::cos(kPi * i / kSteps)});
  return section;
}

Section ring(double inner, double outer, double back, double front, double rounding) {
  return rounded({{inner, back}, {outer, back}, {outer, front}, {inner, front}}, rounding);
}

Teeth teeth_of(int count, double phase, double outward = 1) {
  return [=](double angle) { return outward * kModule * std::tanh(1.5 * std::cos(count * angle + phase) - 0.15); };
}

// From the `plain` radius to the teeth and back.
Section gear(double plain, double pitch) {
  const double rim = pitch + std::copysign(0.07, plain - pitch);
  Section section{{plain, kHalfWidth}, {plain, -kHalfWidth}, {rim, -kHalfWidth}};
  for (const double z : {-1.0, 0.0, 1.0}) section.push_back({pitch, z * kHalfWidth, 1});
  section.push_back({rim, kHalfWidth});
  return section;
}

class Assembly {
 public:
  // Turns a section round the Z axis, and then twists it by so many radians for each unit along that.
  void add(const std::string& name, Rgb color, const Affine& place, const Section& section, int steps,
           const Teeth& teeth = {}, double twist = 0) {
    MeshPart& part = mesh_.parts.emplace_back(MeshPart{.name = name, .color = color, .gloss = Gloss{0.15, 0.42}});
    const auto stations = static_cast<std::uint32_t>(section.size());
    const std::uint32_t vertices = steps * stations;
    for (int step = 0; step < steps; ++step) {
      const double angle = 2 * kPi * step / steps;
      for (const Station& station : section) {
        const double radius = station.radius + (station.toothed != 0 ? station.toothed * teeth(angle) : 0);
        const double turned = angle + twist * station.z;
        part.positions.push_back(
            place.point({radius * std::cos(turned), radius * std::sin(turned), station.z}).as<float>());
      }
    }
    for (std::uint32_t here = 0; here < vertices; ++here) {
      const std::uint32_t next = here - here % stations + (here + 1) % stations;
      if (section[here % stations].radius != 0) part.triangles.push_back({here, (here + stations) % vertices, next});
      if (section[next % stations].radius != 0) {
        part.triangles.push_back({next, (here + stations) % vertices, (next + stations) % vertices});
      }
    }
  }

  Mesh finish() && {
    tbb::parallel_for_each(mesh_.parts, smooth_normals);
    for (const MeshPart& part : mesh_.parts) mesh_.bounds.include(bounds_of(part));
    return std::move(mesh_);
  }

 private:
  Mesh mesh_;
};

Affine around(int number, int count, double radius) {
  return Affine::rotation({0, 0, 1}, 360.0 * number / count) * Affine::translation({radius, 0, 0});
}

void add_stage(Assembly& box, int stage, double z, Rgb planet_color) {
  const Affine place = Affine::translation({0, 0, z}) * Affine::rotation({0, 0, 1}, 45.0 * stage + 15);
  const auto name = [&](const std::string& piece) { return fmt::format("stage{}_{}", stage, piece); };
  const auto pitch = [](int teeth) { return kModule * teeth / 2; };
  constexpr int kToothSteps = 18;
  box.add(name("sun_gear"), kCopper, place, gear(0.155, pitch(kSunTeeth)), kSunTeeth * kToothSteps,
          teeth_of(kSunTeeth, 0), kHelix / pitch(kSunTeeth));
  box.add(name("ring_gear"), kSteel, place, gear(1.09, pitch(kRingTeeth)), kRingTeeth * kToothSteps,
          teeth_of(kRingTeeth, 0, -1), -kHelix / pitch(kRingTeeth));
  for (int i = 0; i < kPlanets; ++i) {
    const Affine planet = place * around(i, kPlanets, kOrbit);
    box.add(name(fmt::format("planet_gear{}", i + 1)), planet_color, planet, gear(0.085, pitch(kPlanetTeeth)),
            kPlanetTeeth * kToothSteps, teeth_of(kPlanetTeeth, kPi), -kHelix / pitch(kPlanetTeeth));
    box.add(name(fmt::format("pin{}", i + 1)), kSteel, planet, ring(0, 0.08, -0.235, 0.23, 0.025), 20);
  }
  const Teeth arms = [](double angle) { return 0.2 * std::cos(kPlanets * angle); };
  box.add(name("carrier"), kGreen, place,
          rounded({{0.155, -0.33}, {0.62, -0.33, 1}, {0.62, -0.24, 1}, {0.155, -0.24}}, 0.02), 96, arms);
}

void add_bearing(Assembly& box, const std::string& name, double z) {
  constexpr int kBalls = 10;
  const Affine place = Affine::translation({0, 0, z});
  box.add(name + "_inner_race", kSteel, place, ring(0.155, 0.215, -0.08, 0.08, 0.015), 40);
  box.add(name + "_outer_race", kSteel, place, ring(0.355, 0.42, -0.08, 0.08, 0.015), 56);
  for (int i = 0; i < kBalls; ++i) {
    box.add(fmt::format("{}_ball{}", name, i + 1), kBrass, place * around(i, kBalls, 0.285), ball(0.068), 20);
  }
}

void add_housing(Assembly& box) {
  const Section half = rounded({{1.1, 0.003},
                                {1.36, 0.003},
                                {1.36, 0.1},
                                {1.17, 0.1},
                                {1.17, 0.86},
                                {0.52, 1.02},
                                {0.5, 1.32},
                                {0.17, 1.32},
                                {0.17, 1.26},
                                {0.425, 1.26},
                                {0.425, 0.97},
                                {1.1, 0.8}},
                               0.07);
  box.add("housing_front", kCasting, {}, half, 96);
  box.add("housing_back", kCasting, Affine::rotation({1, 0, 0}, 180), half, 96);
  constexpr int kBolts = 10;
  const Teeth hexagon = [](double angle) { return 0.058 / std::cos(std::remainder(angle, kPi / 3)) - 0.058; };
  const Section bolt{{0, -0.17}, {0.032, -0.17}, {0.032, 0.102}, {0.058, 0.102, 1}, {0.058, 0.16, 1}, {0, 0.16}};
  for (int i = 0; i < kBolts; ++i)
    box.add(fmt::format("bolt{}", i + 1), kSteel, around(i, kBolts, 1.275), bolt, 24, hexagon);
}

}  // namespace

Mesh make_gearbox() {
  Assembly box;
  add_housing(box);
  add_stage(box, 1, 0.5, kBrass);
  add_stage(box, 2, -0.35, kBlue);
  add_bearing(box, "front_bearing", 1.14);
  add_bearing(box, "back_bearing", -1.14);
  const Teeth splines = [](double angle) { return 0.012 * std::tanh(2 * std::cos(10 * angle)); };
  const Section input{{0, 0.3}, {0.15, 0.3}, {0.15, 1.48}, {0.125, 1.53, 1}, {0.125, 1.95, 1}, {0.09, 1.98}, {0, 1.98}};
  box.add("input_shaft", kCopper, {}, input, 100, splines);
  box.add("middle_shaft", kGreen, {}, ring(0, 0.15, -0.55, 0.27, 0.02), 32);
  box.add("output_shaft", kGreen, {}, ring(0, 0.15, -1.9, -0.58, 0.03), 32);
  return std::move(box).finish();
}

const char* gearbox_scene() {
  return R"({
  "version": 1,
  "image": {"background": [0.012, 0.016, 0.028], "view": "filmic"},
  "camera": {"position": [5.6, 2.6, 5.2], "look_at": [0, -0.03, 0.1], "fov": 23},
  "ambient": [0.3, 0.32, 0.36],
  "lights": [
    {"type": "sun", "direction": [-0.2, -0.7, -0.7], "irradiance": [4.4, 4, 3.5]},
    {"type": "sun", "direction": [-0.9, 0.15, 0.2], "irradiance": [1.1, 1.4, 1.9]}
  ],
  "meshes": [{
    "procedural": {"shape": "gearbox"}, "style": "curvature", "opacity": 0.8,
    "parts": [{"name": "housing*", "opacity": 0.15}, {"name": "*ring_gear", "opacity": 0.12}]
  }]
}
)";
}

}  // namespace sfumato
