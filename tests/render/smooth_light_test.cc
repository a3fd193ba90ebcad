// Environments and multiple scattering, against conservation, closed forms and the path tracer.

#include <gtest/gtest.h>

#include "image/daylight.h"
#include "render/stages.h"
#include "simd/dispatch.h"

namespace sfumato {
namespace {

const RenderOptions kPreview{.quality = Quality::kPreview};
const RenderOptions kReference{.quality = Quality::kReference};

Environment constant(Rgb radiance) {
  return {.map = std::make_shared<EnvironmentMap>(Texture{1, 1, {1, 1, 1}}), .scale = radiance, .layer = "sky"};
}

Environment afternoon() {
  return {std::make_shared<EnvironmentMap>(daylight(30, 1, Rgb::all(0.2))), Rgb::all(1),
          Affine::rotation({0, 1, 0}, 110), "sky"};
}

Stage scattering_stage(int width = 20, int height = 15) {
  Stage stage = empty_stage(width, height);
  stage.multiple_scattering = true;
  return stage;
}

Emitter flame(Vec3 centre, double radius, Rgb radiance) {
  return {puff({}).density, Affine::translation(centre) * Affine::scaling(Vec3::all(radius / 16)), {1, {{}, radiance}}};
}

Rgb mean_colour(const Picture& picture) {
  Rgb sum;
  for (int i = 0; i < picture.width * picture.height; ++i)
    sum += colour_at(picture, i % picture.width, i / picture.width);
  return sum / (picture.width * picture.height);
}

void expect_like_the_path_tracer(const Stage& stage, double tolerance) {
  const Rgb found = mean_colour(render(stage, kPreview));
  const Rgb traced = mean_colour(render(stage, kReference));
  for (int c = 0; c < 3; ++c) EXPECT_NEAR(found[c] / traced[c], 1, tolerance) << "channel " << c;
}

double furnace_error(Stage stage, const RenderOptions& options) {
  stage.environments = {constant(Rgb::all(1))};
  stage.image.shows_environment = true;
  double most = 0;
  for (const float value : render(stage, options).rgba) most = std::max(most, std::abs(value - 1.0));
  return most;
}

TEST(WhiteFurnace, HidesACloudWhetherThinOrDense) {
  for (const Material& material : {Material{Rgb::all(0.5)}, Material{{4, 8, 16}, {}, 0.8},
                                   Material{Rgb::all(40), {}, -0.3, {0.9, 0.5}}, Material{Rgb::all(2000)}}) {
    Stage stage = scattering_stage();
    stage.media = {puff(material)};
    EXPECT_LT(furnace_error(stage, kPreview), 0.03) << material.scattering.x;
  }
}

TEST(WhiteFurnace, HidesASmallCloudInWideFog) {
  Stage stage = scattering_stage();
  stage.media = {puff({Rgb::all(8), {}, 0.5})};
  stage.fogs = {fog_in({Vec3::all(-20), Vec3::all(20)}, {Rgb::all(0.08), {}, 0.3})};
  EXPECT_LT(furnace_error(stage, kPreview), 0.03);
}

TEST(PathTracer, ConservesEnergy) {
  Stage stage = scattering_stage();
  stage.media = {puff({Rgb::all(5), {}, 0.6, {-0.4, 0.3}})};
  stage.environments = {constant(Rgb::all(1))};
  stage.image.shows_environment = true;
  EXPECT_NEAR(mean(mean_colour(render(stage, kReference))), 1, 0.01);
}

// Chandrasekhar, "Radiative Transfer", table XI: H(1) is 1.8501 at an albedo of 0.9.
TEST(MultipleScattering, ReflectsFromADeepSlabAsChandrasekharFound) {
  Stage stage = scattering_stage(8, 8);
  stage.camera = {.position = {0, 5, 0}, .look_at = {}, .up = {0, 0, 1}, .ortho_height = 1};
  stage.lights = {sun({0, -1, 0}, Rgb::all(1))};
  stage.fogs = {fog_in({{-12, -9, -12}, {12, 0, 12}}, {Rgb::all(0.9), Rgb::all(0.1)})};
  stage.march.samples_per_ray = 64;
  const double expected = 0.9 / (8 * kPi) * 1.8501 * 1.8501;
  EXPECT_NEAR(mean(mean_colour(render(stage))) / expected, 1, 0.05);
  stage.image.samples = 16;
  EXPECT_NEAR(mean(mean_colour(render(stage, kReference))) / expected, 1, 0.02);
}

// The bulb is outside the cloud: paths that turn right beside one would have no bound on their noise.
TEST(MultipleScattering, MatchesThePathTracerUnderEveryKindOfLight) {
  for (const Light& light : {sun({-0.4, -0.5, -0.8}, Rgb::all(3)), sun({0.3, -0.3, 0.9}, Rgb::all(3)),
                             bulb({0, 1.5, 0}, Rgb::all(1)), spot({-2, 3, 1}, {}, 12, Rgb::all(40))}) {
    Stage stage = scattering_stage();
    stage.image.samples = 8;
    stage.lights = {light};
    stage.media = {puff({Rgb::all(6), Rgb::all(0.1), 0.3, {0.8, 0.3}})};
    SCOPED_TRACE(light.layer);
    expect_like_the_path_tracer(stage, 0.1);
  }
}

TEST(MultipleScattering, KeepsTheColourOfTheMedium) {
  Stage stage = scattering_stage();
  stage.environments = {afternoon()};
  stage.media = {puff({{9, 7, 4}, {0.05, 0.7, 3}, 0.4})};
  expect_like_the_path_tracer(stage, 0.07);
}

TEST(MultipleScattering, DoesNotPassThroughAWall) {
  Stage stage = scattering_stage();
  stage.camera = {.position = {0, -0.5, 4}, .look_at = {0, -0.5, 0}, .ortho_height = 0.4};
  stage.lights = {sun({0, -1, 0}, Rgb::all(3))};
  stage.media = {puff({Rgb::all(5)})};
  const double open = mean(mean_colour(render(stage, kPreview)));
  stage.solids = {square(0.1, 50, Rgb::all(0.5))};
  EXPECT_LT(mean(mean_colour(render(stage, kPreview))), 0.001 * open);
}

TEST(Fire, LightsItsSmokeAndTheFloorOnlyWithMultipleScattering) {
  for (const bool floor : {false, true}) {
    Stage stage = scattering_stage();
    stage.image.samples = 8;
    stage.emitters = {flame({0, 2, 0}, 0.6, {9, 4, 1})};  // Above the picture.
    if (floor) {
      stage.solids = {square(-0.5, 9, Rgb::all(0.5))};
    } else {
      stage.media = {puff({Rgb::all(3), Rgb::all(1)})};
    }
    expect_like_the_path_tracer(stage, 0.1);
    stage.multiple_scattering = false;
    EXPECT_EQ(mean_colour(render(stage, kPreview)), Rgb{});
  }
}

TEST(Environment, IsHiddenFromAFloorByTheFormFactorOfARoof) {
  Stage stage = empty_stage(16, 16);
  stage.camera = {.position = {0, 0.5, 0}, .look_at = {}, .up = {0, 0, 1}, .ortho_height = 0.01};
  stage.environments = {constant({1, 2, 3})};
  stage.solids = {square(0, 9, Rgb::all(0.5))};
  EXPECT_LT(length(colour_at(render(stage), 5, 9) - Rgb{0.5, 1, 1.5}), 0.005);
  stage.solids.push_back(square(1, 1, {}));
  const double hidden = 4 / kPi * std::sqrt(0.5) * std::atan(std::sqrt(0.5));
  EXPECT_NEAR(colour_at(render(stage), 5, 9).y, 1 - hidden, 0.03);
}

TEST(Environment, LightsAndShadowsACloudAndAFloorAsThePathTracerDoes) {
  for (const bool multiple : {false, true}) {
    Stage stage = empty_stage(20, 15);
    stage.multiple_scattering = multiple;
    stage.environments = {afternoon(), constant(Rgb::all(0.5))};
    stage.media = {puff({Rgb::all(4), Rgb::all(0.3), 0.3})};
    stage.solids = {square(-1, 9, Rgb::all(0.5))};
    expect_like_the_path_tracer(stage, 0.04);
  }
}

Stage crowded_under_a_sky() {
  Stage stage = crowded_stage();
  stage.multiple_scattering = true;
  stage.environments = {afternoon()};
  stage.image.shows_environment = true;
  return stage;
}

TEST(SmoothLight, IsTheSumOfItsLights) {
  Stage stage = crowded_under_a_sky();
  stage.image.light_layers = true;
  const Picture picture = render(stage, {.quality = Quality::kDraft});
  ASSERT_EQ(picture.layers.size(), 5U);
  for (std::size_t i = 0; i < picture.layers[0].values.size(); ++i) {
    double sum = 0;
    for (const Layer& layer : picture.layers) sum += layer.values[i];
    const double whole = picture.rgba[i / 3 * 4 + i % 3];
    ASSERT_NEAR(sum, whole, 0.02 * whole + 0.002) << "value " << i;
  }
}

TEST(SmoothLight, DependsOnNeitherThreadsNorEarlierFramesNorTheInstructionSet) {
  Stage stage = crowded_under_a_sky();
  const RenderOptions draft{.quality = Quality::kDraft};
  FrameRenderer renderer;
  Picture picture;
  for (int change = 0; change < 5; ++change) {
    if (change == 1) stage.camera.position.x += 1;
    if (change == 2) stage.environments[0].world_from_map = {};
    if (change == 3) stage.lights[1].power = Rgb::all(3);
    if (change == 4) stage.multiple_scattering = false;
    renderer.render({&stage, 1}, draft, picture);
    EXPECT_EQ(picture.rgba, render(stage, {.quality = Quality::kDraft, .threads = 1}).rgba) << "change " << change;
  }
  stage.multiple_scattering = true;
  picture = render(stage, draft);
  for (const std::string& set : available_instruction_sets()) {
    cap_instruction_set(set);
    EXPECT_GT(decibels(render(stage, draft), picture), 50) << set;
  }
  cap_instruction_set("");
}

TEST(SmoothLight, DoesNotFlickerAsACloudDriftsThroughTheGrid) {
  Stage stage = scattering_stage();
  stage.lights = {sun({-0.4, -0.5, -0.8}, Rgb::all(3))};
  stage.media = {puff({Rgb::all(10), {}, 0.5})};
  const Picture first = render(stage, kPreview);
  for (int frame = 0; frame < 4; ++frame) {
    const Vec3 drift{0.011, 0.007, -0.013};
    stage.media[0].world_from_index.offset += drift;
    stage.camera.position += drift;
    stage.camera.look_at += drift;
    EXPECT_GT(decibels(render(stage, kPreview), first), 50);
  }
}

}  // namespace
}  // namespace sfumato
