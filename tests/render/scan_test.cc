// Scans against closed forms and against the reference integrator.

#include <gtest/gtest.h>

#include <random>

#include "image/color.h"
#include "image/environment_map.h"
#include "render/scans.h"
#include "render/stages.h"
#include "simd/dispatch.h"

namespace sfumato {

namespace {

const RenderOptions kPreview{.quality = Quality::kPreview};
const RenderOptions kReference{.quality = Quality::kReference};

Stage organ_stage(ScanShading shading, int width = 40, int height = 32) {
  Stage stage = empty_stage(width, height);
  stage.camera.fov_degrees = 25;
  stage.scans = {volume_of(scan_of({37, 40, 33}, organs), shell_and_core(), shading)};
  stage.ambient = Rgb::all(0.15);
  stage.lights = {sun({-0.6, -0.7, -0.4}, {2.5, 2.2, 2})};
  return stage;
}

// Down the Z axis, with the cube's front face filling the picture.
Stage facing_stage(ScanVolume volume, int side = 8) {
  Stage stage = empty_stage(side, side);
  stage.camera = {.position = {0, 0, 5}, .look_at = {}, .ortho_height = 2};
  stage.scans = {std::move(volume)};
  return stage;
}

TEST(Scans, AUniformScanHasTheSameOpacityAtAnySpacing) {
  const Transfer transfer{{{0, {1, 0.5, 0.25}, 0.3}}, 0.5};
  const double alpha = 1 - std::pow(0.7, 4);
  for (const Int3 size : {Int3{2, 2, 2}, Int3{9, 17, 64}, Int3{30, 30, 3}, Int3{20, 20, 1}, Int3{1, 1, 1}}) {
    const Stage stage = facing_stage(volume_of(scan_of<std::uint8_t>(size, [](Vec3) { return 50; }), transfer));
    for (const Quality quality : {Quality::kDraft, Quality::kPreview, Quality::kFinal, Quality::kReference}) {
      const Picture picture = render(stage, {.quality = quality});
      EXPECT_NEAR(alpha_at(picture, 2, 5), alpha, 1e-3) << size.z;
      EXPECT_NEAR(colour_at(picture, 2, 5).y, alpha / 2, 1e-3) << size.z;
    }
  }
}

// The value climbs 25 in each voxel, and the peak is 2 wide. Each ray meets it at another phase of the planes.
TEST(Scans, AFeatureThinnerThanAStepShowsNoRings) {
  const auto ramp = [](Vec3 p) { return 50 + 40 * p.z + 9 * p.x; };
  const Transfer spike{{{49, {}, 0}, {49, Rgb::all(1), 0.5}, {51, Rgb::all(1), 0.5}, {51, {}, 0}}, 0.05};
  const Picture picture = render(facing_stage(volume_of(scan_of<float>({4, 4, 4}, ramp), spike), 32), kPreview);
  for (int column = 0; column < 32; ++column) EXPECT_NEAR(alpha_at(picture, column, 9), 0.5, 0.005);
}

TEST(Scans, TheColourOfAnOpaqueSurfaceShowsNoRings) {
  const auto ramp = [](Vec3 p) { return 50 - 40 * p.z + 9 * p.x; };
  const Transfer red_over_white{{{40, {1, 0, 0}, 0}, {50, {1, 0, 0}, 0.6}, {60, Rgb::all(1), 0.99}}, 0.12};
  const Stage stage = facing_stage(volume_of(scan_of<float>({6, 6, 6}, ramp), red_over_white), 32);
  const Picture picture = render(stage, kPreview);
  const double green = colour_at(render(stage, kReference), 16, 9).y;
  for (int column = 0; column < 32; ++column) EXPECT_NEAR(colour_at(picture, column, 9).y, green, 0.02);
}

TEST(Scans, AValueAtTheFootOfARampIsWhollyClear) {
  const auto dot_in_corner = [](Vec3 p) { return p.x > 0.9 && p.y > 0.9 ? 100 : 0; };
  const Transfer ramp{{{0, Rgb::all(1), 0}, {100, Rgb::all(1), 1}}, 0.01};
  const Picture picture = render(facing_stage(volume_of(scan_of<std::uint8_t>({8, 8, 8}, dot_in_corner), ramp)));
  EXPECT_EQ(alpha_at(picture, 4, 4), 0);
  EXPECT_GT(alpha_at(picture, 7, 0), 0.9);
}

TEST(Scans, OutliersDoNotCoarsenTheTransferFunction) {
  Stage stage = organ_stage(ScanShading::kNone);
  const Picture plain = render(stage);
  const auto with_outlier = [](Vec3 p) { return greatest(p) < -0.99 ? -1e9 : organs(p); };
  stage.scans[0].scan = scan_of<float>({37, 40, 33}, with_outlier);
  EXPECT_GT(decibels(render(stage), plain), 55);
}

TEST(Scans, WhereItIsUniformAShadowedScanIsLitLikeAMedium) {
  const double extinction = 0.8;
  const Transfer transfer{{{0, {0.9, 0.6, 0.3}, 1 - std::exp(-extinction)}}, 1};
  Stage scan =
      facing_stage(volume_of(scan_of({128, 128, 128}, [](Vec3) { return 50; }), transfer, ScanShading::kShadows));
  scan.scans[0].finish.specular = 0;
  scan.lights = {sun({-1, -0.5, -0.3}, Rgb::all(10))};
  Stage fog = scan;
  fog.scans.clear();
  fog.fogs = {
      fog_in({Vec3::all(-1), Vec3::all(1)}, {Rgb{0.9, 0.6, 0.3} * extinction, Rgb{0.1, 0.4, 0.7} * extinction})};
  EXPECT_GT(decibels(render(scan), render(fog, kReference)), 42);
}

TEST(Scans, AMatteIsosurfaceIsAsBrightAsAMesh) {
  const Transfer step{{{50, Rgb::all(0.6), 0}, {50, Rgb::all(0.6), 1}}, 0.005};
  for (const ScanShading shading : {ScanShading::kGradient, ScanShading::kShadows}) {
    Stage stage = facing_stage(volume_of(scan_of({48, 48, 48}, [](Vec3 p) { return 50 - 45 * p.z; }), step, shading));
    stage.scans[0].finish.specular = 0;
    stage.lights = {sun({0.6, 0, -0.8}, Rgb::all(3))};
    EXPECT_NEAR(colour_at(render(stage), 4, 4).x, 0.6 * 3 * 0.8 / kPi, 0.01);
  }
}

TEST(Scans, AScanShadowsItselfAndASolidOnlyWithShadows) {
  const auto roof_and_floor = [](Vec3 p) { return p.z < -0.6 || (p.z > 0.2 && p.z < 0.5 && p.x < -0.5) ? 100 : 0; };
  const Transfer step{{{50, Rgb::all(0.6), 0}, {50, Rgb::all(0.6), 1}}, 0.005};
  Stage stage = facing_stage(volume_of(scan_of({48, 48, 48}, roof_and_floor), step, ScanShading::kShadows), 16);
  stage.lights = {sun({1, 0, -1}, Rgb::all(3))};
  const auto shade_over_light = [&] {
    const Picture picture = render(stage);
    return colour_at(picture, 9, 8).x / colour_at(picture, 14, 8).x;
  };
  EXPECT_LT(shade_over_light(), 0.02);
  stage.solids = {square(0, 2, Rgb::all(0.5))};
  stage.solids[0].world_from_mesh = Affine::translation({0, 0, -0.5}) * Affine::rotation({1, 0, 0}, 90);
  EXPECT_LT(shade_over_light(), 0.02);
  stage.scans[0].shading = ScanShading::kGradient;
  EXPECT_NEAR(shade_over_light(), 1, 0.01);
}

TEST(Scans, AmbientLightDoesNotReachTheBottomOfAWell) {
  const auto well = [](Vec3 p) { return p.z < 0 && (std::hypot(p.x, p.y) > 0.15 || p.z < -0.7) ? 100 : 0; };
  const Transfer step{{{50, Rgb::all(1), 0}, {50, Rgb::all(1), 1}}, 0.005};
  Stage stage = facing_stage(volume_of(scan_of({64, 64, 64}, well), step, ScanShading::kShadows), 17);
  stage.ambient = Rgb::all(1);
  for (const Quality quality : {Quality::kPreview, Quality::kFinal, Quality::kReference}) {
    const Picture picture = render(stage, {.quality = quality});
    EXPECT_GT(colour_at(picture, 4, 4).x, 0.85);
    EXPECT_LT(colour_at(picture, 8, 8).x, 0.6);
  }
}

TEST(Scans, ASkyAndRepeatedScatteringLightAScanAsThePathTracerDoes) {
  Stage stage = organ_stage(ScanShading::kShadows, 20, 16);
  stage.ambient = {};
  stage.scans[0].finish.specular = 0;
  stage.environments = {
      {.map = std::make_shared<EnvironmentMap>(Texture{2, 1, std::vector(6, 1.0F)}), .scale = {0.5, 0.6, 0.8}}};
  const auto total = [](const Picture& picture) {
    double sum = 0;
    for (int i = 0; i < picture.width * picture.height; ++i)
      sum += mean(colour_at(picture, i % picture.width, i / picture.width));
    return sum;
  };
  for (const bool multiple : {false, true}) {
    stage.multiple_scattering = multiple;
    Stage sampled = stage;
    sampled.image.samples = 4;
    EXPECT_NEAR(total(render(stage)) / total(render(sampled, kReference)), 1, 0.1) << multiple;
  }
}

TEST(Scans, EachShadingFollowsTheReference) {
  for (const auto& [shading, least] :
       {std::pair{ScanShading::kNone, 50.0}, {ScanShading::kGradient, 42.0}, {ScanShading::kShadows, 38.0}}) {
    const Stage stage = organ_stage(shading);
    const Picture truth = render(stage, kReference);
    EXPECT_GT(decibels(render(stage), truth), least);
    EXPECT_GT(decibels(render(stage, kPreview), truth), least - 6);
  }
}

// Sheared and mirrored, with the camera inside as often as not, in each type of code, and in pictures so small that
// packets are too wide for windows.
TEST(Scans, RandomStagesFollowTheReference) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> spread(-1, 1);
  const auto vector = [&](double size) { return Vec3{spread(random), spread(random), spread(random)} * size; };
  const std::array scans{scan_of<std::uint8_t>({33, 41, 25}, organs), scan_of({24, 24, 50}, organs),
                         scan_of<float>({40, 29, 31}, organs)};
  for (int trial = 0; trial < 36; ++trial) {
    Stage stage = empty_stage(9 + trial, 5 + trial / 2);
    stage.camera = {
        .position = vector(trial % 2 == 0 ? 4 : 0.7), .look_at = vector(0.3), .fov_degrees = 20.0 + 2 * trial};
    if (trial % 5 == 0) stage.camera.ortho_height = 2;
    ScanVolume volume = volume_of(scans[trial % 3], shell_and_core());
    const Affine bent = Affine::from_columns(Vec3{-1, 0, 0} + vector(0.2), Vec3{0, 1, 0} + vector(0.2), {0, 0, 1});
    volume.world_from_voxel = Affine::rotation(vector(1), 180 * spread(random)) * bent * volume.world_from_voxel;
    if (trial % 4 == 1) volume.clips = {{vector(0.3), vector(1)}};
    if (trial % 7 == 2) volume.transfer.gradient_opacity = {{0, 0.2}, {300, 1}};
    stage.scans = {volume};
    EXPECT_GT(decibels(render(stage), render(stage, kReference)), 40) << "trial " << trial;
  }
}

Stage mixed_stage() {
  Stage stage = organ_stage(ScanShading::kNone);
  ScanVolume inner = stage.scans[0];
  inner.world_from_voxel = Affine::translation({-0.2, 0.3, 0.3}) * Affine::rotation({1, 2, 0}, 40) *
                           Affine::scaling(Vec3::all(0.5)) * inner.world_from_voxel;
  inner.shading = ScanShading::kGradient;
  stage.scans.push_back(inner);
  stage.scans[0].slices = {{{0, 0, -0.3}, {0.3, 0, 1}}};
  stage.scans[0].window = {50, 100};
  stage.media = {puff({{0.3, 0.6, 0.9}, Rgb::all(0.1)})};
  stage.fogs = {fog_in({Vec3::all(-2), Vec3::all(2)}, {Rgb::all(0.1)})};
  stage.solids = {square(-0.1, 0.5, {0.1, 0.8, 0.2})};
  return stage;
}

TEST(Scans, MediaFogSolidsSlicesAndOtherScansInsideAScan) {
  const Stage stage = mixed_stage();
  EXPECT_GT(decibels(render(stage), render(stage, kReference)), 42);
}

TEST(Scans, ACroppedScanSharesThePlanesOfTheWhole) {
  Stage stage = organ_stage(ScanShading::kNone);
  ScanVolume part = volume_of(scan_of({12, 15, 11}, organs), shell_and_core());
  part.world_from_voxel = stage.scans[0].world_from_voxel * Affine::translation({9, 17, 14});
  stage.scans.push_back(part);
  EXPECT_GT(decibels(render(stage), render(stage, kReference)), 45);
}

TEST(Scans, ATintColoursAndHidesVoxels) {
  ScanVolume volume = volume_of(scan_of({16, 16, 16}, [](Vec3) { return 1; }), {{{0, Rgb::all(1), 0.5}}, 2});
  const auto labels = [](Vec3 p) { return p.x < 0 ? 0 : p.y < 0 ? 1 : 7; };
  volume.tint = {scan_of<std::uint8_t>({16, 16, 16}, labels, 1), {{{1, 1, 1}, 0}, {{1, 0, 0}, 1}, {{0, 0.5, 0}, 0.5}}};
  for (const Quality quality : {Quality::kPreview, Quality::kReference}) {
    const Picture picture = render(facing_stage(volume), {.quality = quality});
    EXPECT_EQ(alpha_at(picture, 1, 4), 0);
    EXPECT_LT(length(colour_at(picture, 6, 6) - Rgb{0.5, 0, 0}), 0.005);
    EXPECT_LT(length(colour_at(picture, 6, 1) - Rgb{0, 0.5, 0} * (1 - std::sqrt(0.5))), 0.005);
  }
}

TEST(Scans, ProjectionsAndSlicesOfARamp) {
  ScanVolume volume =
      volume_of(scan_of({12, 9, 20}, [](Vec3 p) { return 50 + 30 * p.z + 16 * p.x; }), shell_and_core());
  volume.window = {50, 100};
  volume.clips = {{{0, 0, 0.5}, {0, 0, 1}}};
  for (const auto& [mode, value] : {std::pair{ScanMode::kMaximum, 65.0},
                                    {ScanMode::kMinimum, 20.0},
                                    {ScanMode::kAverage, 42.5},
                                    {ScanMode::kSlicesOnly, 74.0}}) {
    volume.mode = mode;
    if (mode == ScanMode::kSlicesOnly) volume.slices = {{{0, 0, -0.2}, {0, 0, 1}}, {{0, 0, 0.8}, {0, 0, -1}}};
    for (const Quality quality : {Quality::kPreview, Quality::kReference}) {
      const Picture picture = render(facing_stage(volume), {.quality = quality});
      EXPECT_NEAR(100 * srgb_from_linear(colour_at(picture, 5, 2).x), value + 16 * 0.375, 0.05);
    }
  }
}

TEST(Scans, ProjectionsFollowTheReferenceFromAnySide) {
  Stage stage = organ_stage(ScanShading::kNone);
  stage.scans[0].window = {50, 100};
  stage.solids = {square(-0.1, 0.5, {0.1, 0.8, 0.2})};
  for (const ScanMode mode : {ScanMode::kMaximum, ScanMode::kMinimum, ScanMode::kAverage}) {
    stage.scans[0].mode = mode;
    stage.camera.position = Affine::rotation({1, 3, 0.5}, 100).point(stage.camera.position);
    EXPECT_GT(decibels(render(stage), render(stage, kReference)), 50);
  }
}

TEST(Scans, EveryInstructionSetGivesTheSamePicture) {
  Stage stage = mixed_stage();
  stage.image.width = stage.image.height = 16;
  stage.scans[0].shading = ScanShading::kShadows;
  stage.scans[1].transfer.gradient_opacity = {{0, 0.2}, {300, 1}};
  for (const Stage& each : {stage, organ_stage(ScanShading::kShadows, 96, 64)}) {
    cap_instruction_set("");
    const Picture best = render(each);
    for (const std::string& set : available_instruction_sets()) {
      cap_instruction_set(set);
      EXPECT_GT(decibels(render(each), best), 58) << set;
    }
  }
  cap_instruction_set("");
}

TEST(Scans, EditsGiveThePictureThatANewRendererWould) {
  Stage stage = organ_stage(ScanShading::kShadows);
  const std::vector<std::function<void(ScanVolume&)>> edits{
      [](ScanVolume&) {},
      [](ScanVolume& scan) { scan.transfer.points[3].value = 35; },
      [](ScanVolume& scan) { scan.transfer.unit_distance = 0.05; },
      [](ScanVolume& scan) {
        scan.transfer.gradient_opacity = {{0, 0.1}, {200, 1}};
      },
      [](ScanVolume& scan) {
        scan.clips = {{{}, {1, 1, 1}}};
      },
      [](ScanVolume& scan) { scan.finish.specular = 2; },
      [&](ScanVolume&) { stage.camera.position.x = -2; },
      [&](ScanVolume&) {
        stage.lights[0].direction = {0, 0, -1};
      },
      [](ScanVolume& scan) { scan.world_from_voxel.offset.x += 0.1; },
      [](ScanVolume& scan) { scan.shading = ScanShading::kGradient; },
      [](ScanVolume& scan) {
        scan.slices = {{{}, {0, 0, 1}}};
      },
      [](ScanVolume& scan) {
        scan.window = {40, 90};
      }};
  FrameRenderer renderer;
  Picture picture;
  for (std::size_t i = 0; i < edits.size(); ++i) {
    const std::vector<float> before = picture.rgba;
    edits[i](stage.scans[0]);
    renderer.render({&stage, 1}, kPreview, picture);
    EXPECT_NE(picture.rgba, before) << i;
    EXPECT_EQ(picture.rgba, render(stage, {.quality = Quality::kPreview, .threads = 1}).rgba) << i;
  }
}

TEST(Scans, ADraftOfALargeScanIsCoarserAndInTheSamePlace) {
  Stage stage = organ_stage(ScanShading::kNone);
  stage.scans = {volume_of(scan_of<std::uint8_t>({251, 243, 101}, organs), shell_and_core())};
  Picture draft;
  Picture preview;
  const auto samples = [&](Quality quality, Picture& picture) {
    return FrameRenderer().render({&stage, 1}, {.quality = quality}, picture).view_samples;
  };
  EXPECT_LT(samples(Quality::kDraft, draft), samples(Quality::kPreview, preview));
  EXPECT_GT(decibels(draft, preview), 45);
}

TEST(Scans, OrbitingMakesNoShadowsAgain) {
  Stage stage = organ_stage(ScanShading::kShadows);
  FrameRenderer renderer;
  Picture picture;
  EXPECT_GT(renderer.render({&stage, 1}, kPreview, picture).map_texels_built, 0);
  stage.camera.position.x += 0.001;
  EXPECT_EQ(renderer.render({&stage, 1}, kPreview, picture).map_texels_built, 0);
}

TEST(Scans, HolesOfNaNAreFilledAndABackgroundOfThemIsNot) {
  const auto holed = [](Vec3 p) { return length(p) < 0.1 || p.x > 0.6 ? std::nan("") : 50 + 10 * p.y; };
  const auto scan = scan_of<float>({5, 5, 5}, holed);
  EXPECT_EQ(scan->mended_voxels(), 26);
  EXPECT_EQ(scan->at({2, 2, 2}), 50);
  EXPECT_EQ(scan->at({4, 3, 2}), 40);
}

}  // namespace

}  // namespace sfumato
