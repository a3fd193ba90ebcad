#include "shot/look.h"

#include <random>

#include "core/files.h"
#include "demo/scenes.h"
#include "image/blackbody.h"
#include "shot/framing.h"
#include "shot/shot_fixture.h"

namespace sfumato {
namespace {

using testing::IsEmpty;

using Look = ShotFixture;

// How far the points reach from the middle of the picture: 1 is its edge.
double reach(const Camera& camera, double aspect, std::span<const Vec3> points) {
  const Basis view = Basis::looking(camera.look_at - camera.position, camera.up);
  double farthest = 0;
  for (const Vec3& point : points) {
    const Vec3 offset = point - camera.position;
    const double half_height = dot(offset, view.forward) * std::tan(radians(camera.fov_degrees) / 2);
    if (half_height <= 0) return kInfinity;
    farthest = std::max({farthest, std::abs(dot(offset, view.up)) / half_height,
                         std::abs(dot(offset, view.right)) / half_height / aspect});
  }
  return farthest;
}

double reach_of_ball(const Camera& camera, Vec3 centre, double radius) {
  const Basis view = Basis::looking(camera.look_at - camera.position, camera.up);
  std::vector<Vec3> meridian(72);
  for (int i = 0; i < 72; ++i) meridian[i] = centre + Affine::rotation(view.right, 5 * i).vector(view.up * radius);
  return reach(camera, 16.0 / 9, meridian);
}

// Along the line through the middle of a ball().
Rgb radiance_through(const Emitter& emitter, double voxel_size) {
  Rgb sum;
  const Affine index_from_world = emitter.world_from_index.inverse();
  for (int z = 0; z < 32; ++z)
    sum += emitter.curve.at(emitter.field->sample(index_from_world.point(Vec3{16, 16, 1.0 * z} * voxel_size)));
  return sum * voxel_size;
}

TEST(Framing, FillsThePictureWithAnyPoints) {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) { return std::uniform_real_distribution(low, high)(random); };
  for (int trial = 0; trial < 200; ++trial) {
    const Vec3 size = Vec3{between(0.1, 1), between(0.1, 1), between(0.1, 1)} * std::pow(10, between(-3, 5));
    const Vec3 centre = size * between(-1000, 1000);
    std::vector<Vec3> points(30);
    for (Vec3& point : points) point = centre + size * Vec3{between(-1, 1), between(-1, 1), between(-1, 1)};
    const double aspect = between(0.5, 2.5);
    const Vec3 up = Affine().rows[trial % 3];
    CameraModel given{.fov_degrees = between(5, 50)};
    if (trial % 2 == 0) given.look_at = points[0];
    EXPECT_NEAR(reach(framing(given, up, aspect, points), aspect, points), 0.88, 0.02) << trial;

    given.turntable_frames = 10;
    Camera turning = framing(given, up, aspect, points);
    turning.position =
        turning.look_at + Affine::rotation(up, between(0, 360)).vector(turning.position - turning.look_at);
    EXPECT_LT(reach(turning, aspect, points), 1) << trial;
  }
}

TEST_F(Look, IsTheSameAtAnySizePlaceAndDensity) {
  std::vector<double> depths;
  for (const auto& [peak, voxel_size, x] : {std::tuple{1.0, 1.0, 0.0}, {0.01, 0.0004, 5e3}, {100.0, 400.0, -1e7}}) {
    const std::string name = fmt::format("{}.vdb", peak);
    write(name, {{"density", ball(peak), voxel_size, {x, 0, 0}}});
    const Stage fitted = stage(bare(name));
    EXPECT_NEAR(reach_of_ball(fitted.camera, Vec3{x, 0, 0} + Vec3::all(16 * voxel_size), 12 * voxel_size), 0.87, 0.05);
    EXPECT_EQ(fitted.camera.up, (Vec3{0, 1, 0}));
    EXPECT_TRUE(fitted.image.background && fitted.emitters.empty());
    depths.push_back(fitted.media.at(0).material.extinction().x * peak * 12 * voxel_size);
  }
  EXPECT_GT(depths[0], 4);
  EXPECT_THAT(depths, testing::Each(testing::DoubleNear(depths[0], depths[0] / 50)));
}

TEST_F(Look, HoldsABlenderCacheUprightUnlessToldOtherwise) {
  write("a.vdb", {{.name = "density", .value = ball(), .from_blender = true}});
  SceneDocument document = bare("a.vdb");
  EXPECT_EQ(stage(document).camera.up, (Vec3{0, 0, 1}));
  EXPECT_LT(stage(document).lights.at(0).direction.z, -0.5);
  document.set("look.up", "-x");
  EXPECT_EQ(stage(document).camera.up, (Vec3{-1, 0, 0}));
}

TEST_F(Look, FireIsTheSameInAnyUnitAndNeedsNoSmoke) {
  std::vector<Rgb> glows;
  for (const double peak : {1.0, 3.0, 1800.0}) {
    const std::string name = fmt::format("{}.vdb", peak);
    std::vector<PlainGrid> grids{{"temperature", ball(peak), peak}};
    if (peak > 1) grids.push_back({"density", ball(), peak});
    write(name, grids);
    glows.push_back(radiance_through(stage(bare(name)).emitters.at(0), peak));
    EXPECT_LT(length(glows.back() - glows.front()), length(glows.front()) / 50);
  }
  EXPECT_GT(luminance(glows[0]), 1);
  EXPECT_TRUE(glows[0].x > 1.5 * glows[0].y && glows[0].y > 3 * glows[0].z);
}

TEST_F(Look, WarmSmokeDoesNotBurn) {
  write("no flame.vdb", {{"density", ball()}, {"flame", ball(0)}, {"temperature", ball()}});
  write("kelvin.vdb", {{"density", ball()}, {"temperature", ball(350)}});
  EXPECT_THAT(stage(bare("no flame.vdb")).emitters, IsEmpty());
  EXPECT_THAT(stage(bare("kelvin.vdb")).emitters, IsEmpty());
}

TEST_F(Look, FitsOnlyWhatASceneFileLeavesOpen) {
  write("a.vdb", {{"density", ball()}, {"flame", ball()}});
  const Stage given =
      stage(SceneDocument(R"({"volumes": [{"file": "a.vdb", "scattering": 2}]})", "a.json", folder.path()));
  EXPECT_EQ(given.media.at(0).material, (Material{.scattering = Rgb::all(2)}));
  EXPECT_EQ(given.lights.size(), kRigNames.size());
  EXPECT_EQ(given.ambient, Rgb{});
  EXPECT_EQ(given.image.presentation.view, "standard");
  EXPECT_TRUE(!given.image.background && given.emitters.empty());

  SceneDocument edited = bare("a.vdb");
  edited.set("lights.0.direction", "[0,-2,0]");
  edited.set("image.background", "transparent");
  edited.set("volumes.0.scattering", "2");
  const Stage mixed = stage(edited);
  EXPECT_EQ(mixed.lights.at(0).direction, (Vec3{0, -1, 0}));
  EXPECT_GT(least(mixed.lights.at(0).power), 0);
  EXPECT_TRUE(!mixed.image.background && mixed.emitters.size() == 1);
}

TEST_F(Look, IsMadeOnceForTheShotAndSurvivesSaving) {
  for (int frame = 1; frame <= 9; ++frame) {
    write(fmt::format("s.{}.vdb", frame),
          {{"density", ball(frame), 1, {0, 5.0 * frame, 0}}, {"flame", ball(frame < 4 ? 1 : 0)}});
  }
  const SceneDocument document = bare("s.#.vdb");
  write_atomically(folder / "saved/a.json", ShotLoader({}).fitted(document, {}).text(folder / "saved"));
  const SceneDocument saved = bare("saved/a.json");
  EXPECT_FALSE(leaves_look_open(saved.at(1)));
  const Stage first = stage(document, 1);
  for (int frame = 1; frame <= 9; ++frame) {
    for (const Stage& other : {stage(saved, frame), ShotLoader({}).load(document, frame, {}).at(0)}) {
      EXPECT_EQ(other.camera, first.camera);
      EXPECT_EQ(other.lights, first.lights);
      EXPECT_EQ(other.media.at(0).material, first.media.at(0).material);
      EXPECT_EQ(other.emitters.size(), frame < 4 ? 1U : 0U);
    }
    EXPECT_LT(reach_of_ball(first.camera, {16, 16 + 5.0 * frame, 16}, 12), 1);
  }
}

TEST_F(Look, FramesSeveralInputsTogether) {
  write("a.vdb", {{"density", ball()}});
  write_atomically(folder / "m.obj", "v 100 0 0\nv 101 0 0\nv 100 60 0\nf 1 2 3\n");
  const Stage both = stage(open_inputs({folder / "a.vdb", folder / "m.obj"}));
  EXPECT_EQ(both.media.size() + both.solids.size(), 2U);
  EXPECT_NEAR(reach(both.camera, 16.0 / 9, std::array{Vec3{4, 16, 16}, Vec3{100, 60, 0}, Vec3{101, 0, 0}}), 0.88, 0.03);
}

TEST_F(Look, EveryDemoLoads) {
  for (const std::string& name : demo_names()) {
    SceneDocument demo = open_inputs({name});
    if (demo.has("volumes.0.procedural")) demo.set("volumes.0.procedural.voxels", "5000");
    const Stage loaded = stage(demo);
    EXPECT_GT(loaded.lights.size() + loaded.environments.size(), 0) << name;
    EXPECT_GT(loaded.media.size() + loaded.fogs.size() + loaded.scans.size() + loaded.solids.size(), 0) << name;
  }
  EXPECT_THAT(warnings, IsEmpty());
}

}  // namespace
}  // namespace sfumato
