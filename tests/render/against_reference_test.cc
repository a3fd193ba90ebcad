// The main path against the reference integrator.

#include <gtest/gtest.h>

#include <random>

#include "render/stages.h"

namespace sfumato {
namespace {

Picture reference(Stage stage) {
  stage.march = {};
  return render(stage, {.quality = Quality::kReference});
}

Stage lit_puff(double scattering) {
  Stage stage = empty_stage();
  stage.media = {puff({Rgb::all(scattering)})};
  stage.lights = {sun({-1, -0.7, -0.4}, Rgb::all(12))};
  return stage;
}

TEST(AgainstReference, EverythingInOnePicture) {
  const Stage stage = crowded_stage();
  const Picture truth = reference(stage);
  EXPECT_GT(decibels(render(stage, {.quality = Quality::kDraft}), truth), 32);
  EXPECT_GT(decibels(render(stage, {.quality = Quality::kPreview}), truth), 45);
  EXPECT_GT(decibels(render(stage, {.quality = Quality::kFinal}), truth), 50);
}

// Cameras and lights are as often inside the medium as outside it.
TEST(AgainstReference, RandomStages) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> spread(-1, 1);
  const auto vector = [&](double size) { return Vec3{spread(random), spread(random), spread(random)} * size; };
  Medium medium = puff({});
  for (int trial = 0; trial < 36; ++trial) {
    Stage stage = empty_stage(9 + trial / 2, 13);
    stage.camera = {
        .position = vector(trial % 2 == 0 ? 4 : 0.7), .look_at = vector(0.3), .fov_degrees = 20.0 + 3 * trial};
    if (trial % 5 == 0) stage.camera.ortho_height = 2;
    medium.material = {abs(vector(4)), abs(vector(1)), 0.6 * spread(random)};
    medium.world_from_index =
        Affine::rotation(vector(1), 180 * spread(random)) * Affine::scaling(Vec3::all(0.05) + vector(0.015));
    stage.media = {medium};
    stage.ambient = Rgb::all(0.01);
    const Vec3 position = vector(trial % 4 < 2 ? 3 : 0.6);
    const Rgb intensity = Rgb::all(1 + 4 * dot(position, position));
    stage.lights = {std::array{sun(position, Rgb::all(8)), bulb(position, intensity),
                               spot(position, vector(0.3), 20.0 + 4 * trial, intensity)}[trial % 3]};
    if (trial % 7 == 0) stage.fogs = {fog_in({Vec3::all(-2), Vec3::all(1)}, {Rgb::all(0.1)})};
    EXPECT_GT(decibels(render(stage), reference(stage)), 45) << "trial " << trial;
  }
}

TEST(AgainstReference, RaysAndLightsAlongTheAxesAndOnVoxels) {
  Stage stage = lit_puff(3);
  stage.image.width = stage.image.height = 17;
  for (int axis = 0; axis < 3; ++axis) {
    Vec3 along;
    along[axis] = axis == 1 ? -1 : 1;
    stage.camera = {.position = along * -0.4, .look_at = {}, .ortho_height = 17 * 0.1};
    stage.lights = {sun(along, Rgb::all(5)), bulb(along * 0.8 + Vec3::all(0.05), Rgb::all(0.2))};
    EXPECT_GT(decibels(render(stage), reference(stage)), 45) << axis;
    stage.camera.ortho_height.reset();
    stage.lights = {bulb(stage.camera.position, Rgb::all(1e-3)), spot(along * 0.4, {}, 30, Rgb::all(1e-3))};
    stage.fogs = {fog_in({Vec3::all(-0.4), Vec3::all(0.4)}, {Rgb::all(0.1)})};
    for (const float value : render(stage).rgba) ASSERT_TRUE(std::isfinite(value) && value >= 0) << axis;
    stage.fogs.clear();
  }
}

TEST(AgainstReference, FarFromTheOriginAndAtAnyScale) {
  const Picture truth = reference(lit_puff(5));
  for (const double scale : {1e-4, 1e4}) {
    Stage stage = lit_puff(5 / scale);
    const Affine moved = Affine::translation(Vec3{3e6, -1e6, 2e6} * scale) * Affine::scaling(Vec3::all(scale));
    stage.media[0].world_from_index = moved * stage.media[0].world_from_index;
    stage.camera = {moved.point(stage.camera.position), moved.point(stage.camera.look_at)};
    EXPECT_GT(decibels(render(stage), truth), 50) << scale;
  }
}

TEST(AgainstReference, PuffsFarApartCostOnlyTheirVoxels) {
  const Vec3 far = Vec3::all(100'000);
  Stage stage = empty_stage();
  const auto ball = [&](Vec3 v) { return std::max(0.0, 1 - std::min(length(v), length(v - far)) / 10); };
  const Vec3 half = Vec3::all(10);
  stage.media = {{field_of({{-half, half}, {far - half, far + half}}, ball), {}, {Rgb::all(0.3)}}};
  stage.lights = {sun({1, -1, 0.2}, Rgb::all(9)), bulb({30, 0, 0}, Rgb::all(4000))};
  stage.camera = {.position = {10, 10, 45}, .look_at = {}};
  Picture picture;
  const FrameStats stats = FrameRenderer().render({&stage, 1}, {}, picture);
  EXPECT_GT(decibels(picture, reference(stage)), 40);
  EXPECT_LT(stats.map_bytes + stats.light_cache_bytes, 200 << 20);
}

TEST(TransmittanceMaps, MoreCoefficientsComeCloserInBothEncodings) {
  Stage stage = lit_puff(8);
  const Picture truth = reference(stage);
  for (const ShadowEncoding encoding : {ShadowEncoding::kCosine, ShadowEncoding::kKnots}) {
    double before = 0;
    for (const int coefficients : {2, 5, 16}) {
      stage.shadows = {.encoding = encoding, .coefficients = coefficients};
      const double now = decibels(render(stage), truth);
      EXPECT_GT(now, before + 1) << coefficients;
      before = now;
    }
    EXPECT_GT(before, 46);
  }
}

TEST(TransmittanceMaps, DensityWeightingCalmsTheSeries) {
  Stage stage = lit_puff(8);
  stage.lights[0].power = Rgb::all(100);  // Ringing shows in the shadows.
  const Picture truth = reference(stage);
  stage.shadows = {.encoding = ShadowEncoding::kCosine, .coefficients = 6, .density_weight = 1};
  const double plain = decibels(render(stage), truth);
  stage.shadows.density_weight = 3;
  EXPECT_GT(decibels(render(stage), truth), plain + 1);
}

TEST(TransmittanceMaps, EndingTheRangeRescuesVeryDenseMedia) {
  Stage stage = lit_puff(100);
  const Picture truth = reference(stage);
  stage.shadows = {.encoding = ShadowEncoding::kCosine, .coefficients = 8};
  const double adaptive = decibels(render(stage), truth);
  stage.shadows.threshold = 1e-200;
  EXPECT_GT(adaptive, 38);
  EXPECT_GT(adaptive, decibels(render(stage), truth) + 5);
}

// Figure 5 of Delalandre et al. 2011: a cube of fog under a projected texture, at ten samples a ray.
TEST(VolumetricShadows, ProjectiveSamplingBeatsWorldSampling) {
  auto checks = std::make_shared<Texture>(Texture{32, 32, {}});
  for (int i = 0; i < 32 * 32 * 3; ++i) checks->rgb.push_back((i / 3 % 32 / 8 + i / 96 / 8 + i % 3) % 3 == 0 ? 1 : 0);
  Stage stage = empty_stage();
  stage.fogs = {fog_in({Vec3::all(-1), Vec3::all(1)}, {Rgb::all(0.3)})};
  stage.camera = {.position = {0.5, 0.4, 4}, .look_at = {}};
  stage.lights = {spot({0, 0, -1.2}, {}, 70, Rgb::all(12))};
  stage.lights[0].texture = checks;
  const Picture truth = reference(stage);
  EXPECT_GT(decibels(render(stage), truth), 50);
  stage.march = {.samples_per_ray = 10, .spacing = FogSpacing::kWorld};
  const double world = decibels(render(stage), truth);
  stage.march.spacing = FogSpacing::kProjective;
  EXPECT_GT(decibels(render(stage), truth), world + 1);
}

TEST(VolumetricShadows, APixelPaysOnlyForTheConesThatItCrosses) {
  Stage stage = empty_stage();
  stage.fogs = {fog_in({{-50, -1, -2}, {50, 1, 2}}, {Rgb::all(0.1)})};
  for (int i = -200; i <= 200; ++i) stage.lights.push_back(spot({i * 0.25, 1, 0}, {i * 0.25, 0, 0}, 8, Rgb::all(9)));
  Picture picture;
  const FrameStats stats = FrameRenderer().render({&stage, 1}, {}, picture);
  EXPECT_GT(stats.cones_per_pixel, 0.1);
  EXPECT_LT(stats.view_samples, 48 * 36 * 24);
  stage.march.samples_per_ray = 16000;
  std::erase_if(stage.lights, [](const Light& light) { return std::abs(light.position.x) > 4; });
  EXPECT_GT(decibels(picture, render(stage, {.quality = Quality::kReference})), 42);
}

// The rays of one tile then lie up to millions of voxels apart, and the march must not step through all that lies
// between.
TEST(AgainstReference, AVolumeThatFillsOnlyTheMiddlePixel) {
  for (const auto& [fov_degrees, scale] : {std::pair(179.99, 1.0), std::pair(150.0, 1e-3), std::pair(30.0, 1e-3)}) {
    Stage stage = empty_stage(9, 9);
    stage.camera = {.position = {1, 1, 5}, .look_at = {}, .fov_degrees = fov_degrees};
    stage.lights = {sun({1, -1, 0}, Rgb::all(5))};
    stage.media = {puff({Rgb::all(0.5 / scale)})};
    stage.media[0].world_from_index = Affine::scaling(Vec3::all(scale)) * stage.media[0].world_from_index;
    const Picture picture = render(stage), reference = render(stage, {.quality = Quality::kReference});
    EXPECT_GT(alpha_at(reference, 4, 4), 0.2);
    EXPECT_NEAR(alpha_at(picture, 4, 4), alpha_at(reference, 4, 4), 0.01) << fov_degrees;
    EXPECT_LT(length(colour_at(picture, 4, 4) - colour_at(reference, 4, 4)), 0.01) << fov_degrees;
    EXPECT_EQ(alpha_at(picture, 3, 4), 0);
  }
}

}  // namespace
}  // namespace sfumato
