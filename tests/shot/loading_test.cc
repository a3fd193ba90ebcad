#include <nlohmann/json.hpp>

#include "core/files.h"
#include "image/blackbody.h"
#include "shot/description.h"
#include "shot/glow.h"
#include "shot/grid_choice.h"
#include "shot/shot_fixture.h"
#include "shot/sources.h"

namespace sfumato {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

using Loading = ShotFixture;

std::string density_among(const std::vector<std::string>& names) {
  std::vector<VdbGrid> grids;
  grids.reserve(names.size());
  for (const std::string& name : names) grids.push_back({.name = name, .kind = GridKind::kScalar});
  const VdbGrid* chosen = likeliest_density(grids);
  return chosen != nullptr ? chosen->name : "none";
}

// The mean and the variance of x over a medium's mass.
std::pair<double, double> spread_along_x(const Medium& medium) {
  double mass = 0;
  double sum = 0;
  double squares = 0;
  for (const Field::Brick& brick : medium.density->bricks()) {
    for (int i = 0; i < 512; ++i) {
      const Int3 voxel = brick.place * 8 + Int3{i % 8, i / 8 % 8, i / 64};
      const double value = medium.density->at(voxel);
      const double x = medium.world_from_index.point(voxel.as<double>()).x;
      mass += value;
      sum += value * x;
      squares += value * x * x;
    }
  }
  return {sum / mass, squares / mass - sum * sum / mass / mass};
}

TEST(GridChoice, FindsTheDensityByAnyName) {
  EXPECT_EQ(density_among({"density_noise", "density"}), "density");
  EXPECT_EQ(density_among({"shadow", "flame_noise", "density_noise"}), "density_noise");
  EXPECT_EQ(density_among({"other", "voxel_fog_density"}), "voxel_fog_density");
  EXPECT_EQ(density_among({"temperature", ""}), "");
  EXPECT_EQ(density_among({"heat", "wheat"}), "wheat");
  EXPECT_EQ(density_among({"shadow", "flame", "Temperature", "vel.x", "velocity_y", "velZ", "fire"}), "none");
}

TEST_F(Loading, PlacesEveryKindOfEntry) {
  write("a.vdb", {{.name = "density", .value = ball(), .voxel_size = 0.5, .origin = {1, 0, 0}}, {"flame", ball(2)}});
  write_atomically(folder / "m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
  SceneDocument document = scene(R"(
    "volumes": [{"file": "a.vdb", "absorption": 2, "transform": {"scale": 2}, "emission": {"grid": "flame", "color": [3, 1, 0]}},
                {"box": {"min": [-1, 0, 0], "max": [1, 2, 3]}, "scattering": 1, "emission": {"color": 4}}],
    "meshes": [{"file": "m.obj", "style": "flat", "holdout": true, "color": 0.5}], "image": {"light_layers": true})");
  document.set("lights.0", R"({"type": "spot", "position": [0, 3, 0], "look_at": [0, 0, 0], "intensity": 7})");
  const Stage placed = stage(document);
  EXPECT_EQ(placed.media.at(0).world_from_index.point({2, 2, 2}), (Vec3{4, 2, 2}));
  EXPECT_EQ(placed.media.at(0).material, (Material{.absorption = Rgb::all(2)}));
  EXPECT_LT(length(placed.emitters.at(0).curve.at(0.5) - Rgb{1.5, 0.5, 0}), 1e-9);
  EXPECT_EQ(placed.fogs.at(0).world_from_box.point({1, 1, 1}), (Vec3{1, 2, 3}));
  EXPECT_EQ(placed.fogs.at(0).emission, Rgb::all(4));
  EXPECT_TRUE(placed.solids.at(0).unlit && placed.solids.at(0).holdout);
  EXPECT_EQ(placed.lights.at(0).direction, (Vec3{0, -1, 0}));
  EXPECT_EQ(placed.lights.at(0).power, Rgb::all(7));
  EXPECT_EQ(placed.lights.at(0).layer, "light0");
  EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(Loading, ChoosesAmongGridsOfOneNameAndNamesTheRestOnce) {
  write("a.vdb", {{.name = "density", .value = ball(5), .background = 1}, {"density", ball(2)}, {"density", ball(3)}});
  const SceneDocument unnamed = scene(R"("volumes": [{"file": "a.vdb", "scattering": 1}])");
  EXPECT_EQ(stage(unnamed).media.at(0).density->summary().greatest, 2);
  stage(unnamed, 2);
  EXPECT_THAT(warnings, ElementsAre(AllOf(HasSubstr("\"density[0]\" (its background"), HasSubstr("density[2]"))));
  const SceneDocument named = scene(R"("volumes": [{"file": "a.vdb", "grid": "density[2]", "scattering": 1}])");
  EXPECT_EQ(stage(named).media.at(0).density->summary().greatest, 3);
}

TEST_F(Loading, RefusesAMissingFileOrGridAndSaysWhatThereIs) {
  write("a.vdb", {{"shadow", ball()}});
  EXPECT_THAT(fault(scene(R"("volumes": [{"file": "b.vdb"}])")),
              AllOf(StartsWith("shot.json:1:"), HasSubstr("volumes.0.file"), HasSubstr("b.vdb")));
  EXPECT_THAT(fault(scene(R"("volumes": [{"file": "a.vdb", "grid": "smoke"}])")),
              AllOf(HasSubstr("volumes.0.grid"), HasSubstr("no grid \"smoke\""), HasSubstr("shadow")));
  EXPECT_THAT(fault(bare("a.vdb")), AllOf(StartsWith(folder / "a.vdb"), HasSubstr("only \"shadow\"")));
  EXPECT_THAT(fault(scene(R"("volumes": [{"procedural": {"shape": "blob"}}])")),
              HasSubstr("volumes.0.procedural.shape"));
  write_atomically(folder / "a.txt", "x");
  EXPECT_THAT(refusal([&] { bare("a.txt"); }), HasSubstr("not supported"));
}

TEST_F(Loading, AnEmptyFrameIsAWarningAndABadOneSpoilsNoOther) {
  write("s.1.vdb", {});
  write("s.2.vdb", {{"density", ball(0)}});
  write("s.3.vdb", {{"shadow", ball()}});
  write_atomically(folder / "s.4.vdb", "not a volume");
  write("s.6.vdb", {{"density", ball()}});
  const SceneDocument document = bare("s.#.vdb");
  EXPECT_THAT(document.frames(), ElementsAre(1, 2, 3, 4, 6));
  for (const int frame : {1, 2, 3}) EXPECT_THAT(stage(document, frame).media, IsEmpty());
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("s.1.vdb"), HasSubstr("s.2.vdb"), HasSubstr("s.3.vdb")));
  EXPECT_THAT(fault(document, 4), HasSubstr("s.4.vdb"));
  EXPECT_THAT(fault(document, 5), HasSubstr("s.5.vdb"));
  EXPECT_EQ(stage(document, 6).media.size(), 1U);
  EXPECT_THAT(fault(scene(R"("volumes": [{"file": "s.#.vdb", "grid": "densty", "scattering": 1}])"), 6),
              HasSubstr("choose from \"density\""));
}

TEST_F(Loading, KeepsDataUntilItsFileChangesOrAFrameLeavesIt) {
  for (const char* name : {"still.vdb", "s.1.vdb", "s.2.vdb"}) write(name, {{"density", ball()}});
  SceneDocument document =
      scene(R"("volumes": [{"file": "still.vdb", "interpolation": "cubic"}, {"file": "s.#.vdb"}])");
  const std::weak_ptr<const Field> still = stage(document).media.at(0).density;
  const std::weak_ptr<const Field> first = stage(document).media.at(1).density;
  document.set("camera.position", "[5,0,90]");
  document.set("volumes.1.scattering", "3");
  EXPECT_EQ(stage(document).media.at(1).density, first.lock());
  EXPECT_EQ(stage(document, 2).media.at(0).density, still.lock());
  EXPECT_TRUE(first.expired());

  const double scattering = stage(document, 2).media.at(0).material.scattering.x;
  write("new.vdb", {{"density", ball(2)}});
  std::filesystem::rename(folder / "new.vdb", folder / "still.vdb");
  EXPECT_NEAR(stage(document, 2).media.at(0).material.scattering.x, scattering / 2, scattering / 100);
  EXPECT_TRUE(still.expired());
}

TEST_F(Loading, APrefetchChangesNothingAndKeepsItsFaultsForLater) {
  write("s.1.vdb", {{"density", ball(1)}});
  write("s.2.vdb", {{"density", ball(0)}});
  write("s.4.vdb", {{"density", ball(4)}});
  const SceneDocument document = bare("s.#.vdb");
  loader.prefetch(document, 2, {});
  EXPECT_EQ(stage(document, 1).media.at(0).density->summary().greatest, 1);
  EXPECT_THAT(warnings, IsEmpty());
  loader.prefetch(document, 3, {});
  stage(document, 2);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("s.2.vdb")));
  loader.prefetch(document, 4, {});
  EXPECT_THAT(fault(document, 3), HasSubstr("s.3.vdb"));
  EXPECT_EQ(stage(document, 4).media.at(0).density->summary().greatest, 4);
}

TEST(Assets, AreMadeOnceWhileALeaseHoldsThem) {
  AssetStore store;
  int made = 0;
  const auto make = [&](const Warn&) { return ++made; };
  {
    Lease background(store);
    std::jthread([&] { background.get<int>("a", make); }).join();
    EXPECT_EQ(*Lease(store).get<int>("a", make), 1);
  }
  EXPECT_EQ(*Lease(store).get<int>("a", make), 2);
}

TEST_F(Loading, ATurntableGoesRoundTheLookAtPoint) {
  SceneDocument document = scene(R"("version": 1)");
  document.set("camera", R"({"position": [1, -4, 3], "look_at": [1, 0, 2], "up": [0, 0, 1], "turntable": 4})");
  EXPECT_EQ(stage(document, 1).camera.position, (Vec3{1, -4, 3}));
  EXPECT_LT(length(stage(document, 2).camera.position - Vec3{5, 0, 3}), 1e-12);
  EXPECT_EQ(stage(document, 5).camera, stage(document, 1).camera);
}

TEST_F(Loading, TakesACameraFromAGltfFile) {
  write_atomically(folder / "c.gltf", R"({"asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}],
    "nodes": [{"camera": 0, "translation": [1, 2, 3]}], "cameras": [{"type": "perspective", "perspective": {"yfov": 0.5, "znear": 0.1}}]})");
  SceneDocument document = scene(R"("version": 1)");
  document.set("camera", R"({"file": "c.gltf"})");
  EXPECT_EQ(stage(document).camera.position, (Vec3{1, 2, 3}));
  EXPECT_NEAR(radians(stage(document).camera.fov_degrees), 0.5, 1e-6);
  document.set("camera.fov", "20");
  EXPECT_EQ(stage(document).camera.fov_degrees, 20);
}

TEST_F(Loading, MotionBlurSpreadsAVolumeOverTheShutter) {
  const auto everywhere = [](double value) { return [value](Vec3) { return value; }; };
  // Both move 8 voxels of 0.5 in a frame at 25 frames a second.
  for (const auto& [from_blender, speed] : {std::pair{false, 100.0}, std::pair{true, 80.0}}) {
    const std::string name = from_blender ? "blender.vdb" : "houdini.vdb";
    std::vector<PlainGrid> grids{{"density", ball(1, Vec3::all(16), 6)},
                                 {"vel.x", everywhere(speed)},
                                 {"vel.y", everywhere(0)},
                                 {"vel.z", everywhere(0)}};
    for (PlainGrid& grid : grids) grid = {grid.name, grid.value, 0.5, {}, 0, from_blender};
    write(name, grids);
    SceneDocument document =
        scene(R"("frames_per_second": 25, "volumes": [{"scattering": 1, "file": ")" + name + R"("}])");
    const double sharp_variance = spread_along_x(stage(document).media.at(0)).second;

    document.set("camera.shutter", "1");
    const std::vector<Stage> draft = loader.load(document, 1, {.quality = Quality::kDraft});
    ASSERT_EQ(draft.size(), 1U);
    EXPECT_NEAR(spread_along_x(draft[0].media.at(0)).second - sharp_variance, 4.0 * 4.0 / 12, 0.1);
    const std::vector<Stage> instants = loader.load(document, 1, {});
    ASSERT_EQ(instants.size(), 4U);
    for (int i = 0; i < 4; ++i) EXPECT_NEAR(spread_along_x(instants[i].media.at(0)).first, 6.5 + i, 0.02);

    document.set("volumes.0.velocity.scale", "0");
    EXPECT_EQ(loader.load(document, 1, {}).size(), 1U);
  }
}

// The smoke of a real cache is found one frame's travel upstream in the frame before, rather than half or twice as far.
TEST_F(Loading, KnowsTheUnitOfMantaflowsVelocity) {
  const std::filesystem::path cache = SFUMATO_SOURCE_DIR "/../shared/data/vdb/fire";
  if (!std::filesystem::exists(cache)) GTEST_SKIP() << "needs the sample data";
  const SceneDocument document = open_inputs({cache / "fluid_data_####.vdb"});
  const VolumeModel volume = document.at(39).volumes.at(0);
  AssetStore store;
  Lease lease(store);
  const VolumeSource source(document, 0, volume, 39, lease);
  const VolumeSource::Motion motion = source.load_motion().value();
  const Grid before = source.load(*source.density());
  const Medium after = stage(document, 40).media.at(0);
  const auto sample = [](const Grid& grid, Vec3 point) {
    return grid.field->sample(grid.object_from_index.inverse().point(point));
  };
  const auto error_over = [&](double frames) {
    double error = 0;
    for (const Field::Brick& brick : after.density->bricks()) {
      for (int i = 0; i < 512; i += 3) {
        const Int3 voxel = brick.place * 8 + Int3{i % 8, i / 8 % 8, i / 64};
        const Vec3 point = after.world_from_index.point(voxel.as<double>());
        Vec3 velocity;
        for (int axis = 0; axis < 3; ++axis) {
          velocity[axis] =
              sample(motion.velocity->positive[axis], point) - sample(motion.velocity->negative[axis], point);
        }
        error += std::abs(after.density->at(voxel) -
                          sample(before, point - velocity * (motion.time_per_second * frames / 24)));
      }
    }
    return error;
  };
  EXPECT_LT(error_over(1), std::min(error_over(0.5), error_over(2)));
}

TEST(Glow, HasTheHueOfABlackBodyAndGrowsWithTheFourthPower) {
  const EmissionCurve curve = Glow{.kelvin_per_unit = 1000}.curve(4, Rgb::all(1));
  EXPECT_EQ(curve.at(0.75), Rgb{});
  for (const double kelvin : {1500.0, 2000.0, 4000.0}) {
    const Rgb glow = curve.at(kelvin / 1000);
    const Rgb body = blackbody_radiance(kelvin);
    EXPECT_LT(length(normalize(glow) - normalize(body)), 0.005);
    EXPECT_NEAR(luminance(glow), std::pow(kelvin / 2000, 4) - std::pow(0.4, 4), 0.002);
  }
}

TEST_F(Loading, DescribesEveryKindOfInput) {
  write("s.3.vdb", {});
  write("s.4.vdb", {{"density", [](Vec3 voxel) { return voxel.y + voxel.z == 0 ? voxel.x : 0; }}});
  const Description sequence = describe(folder / "s.#.vdb");
  const Json volume = Json::parse(sequence.json);
  EXPECT_EQ(volume["frames"], Json({3, 4}));
  const Json& grid = volume["grids"][0];
  EXPECT_EQ(Json({grid["name"], grid["type"], grid["active_voxels"], grid["min"], grid["max"]}),
            Json({"density", "float", 31, 1, 31}));
  EXPECT_THAT(sequence.text, AllOf(HasSubstr("3-4"), HasSubstr("31x1x1")));
  EXPECT_EQ(Json::parse(describe(folder / "s.3.vdb").json)["grids"], Json::array());

  write_atomically(folder / "m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 0\nf 1 2 4 3\n");
  EXPECT_EQ(Json::parse(describe(folder / "m.obj").json)["triangles"], 2);
  EXPECT_EQ(Json::parse(describe("demo:city:30").json)["lights"], 30);
  write_atomically(folder / "a.json", R"({"meshes": [{"file": "gone.obj"}]})");
  EXPECT_THAT(describe(folder / "a.json").text, HasSubstr("gone.obj  missing"));
}

}  // namespace
}  // namespace sfumato
