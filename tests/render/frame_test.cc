// What a frame promises besides its colours: the same pixels every time, no work done twice, and its other outputs.

#include <gtest/gtest.h>

#include "render/stages.h"
#include "sfumato/error.h"
#include "simd/dispatch.h"

namespace sfumato {
namespace {

constexpr Quality kPreview = Quality::kPreview;

TEST(SamePixels, OnEveryInstructionSet) {
  Stage stage = crowded_stage();
  stage.shadows = {.coefficients = 6, .resolution = 48};
  stage.march.samples_per_voxel = 1;
  for (const ShadowEncoding encoding : {ShadowEncoding::kKnots, ShadowEncoding::kCosine}) {
    stage.shadows.encoding = encoding;
    cap_instruction_set("scalar");
    const Picture scalar = render(stage, {.quality = kPreview});
    for (const std::string& name : available_instruction_sets()) {
      cap_instruction_set(name);
      EXPECT_GT(decibels(render(stage, {.quality = kPreview}), scalar), 65) << name;
    }
  }
  cap_instruction_set("");
}

TEST(SamePixels, WithAnyNumberOfThreads) {
  const Stage stage = crowded_stage();
  EXPECT_TRUE(render(stage, {.quality = kPreview, .threads = 1}).rgba ==
              render(stage, {.quality = kPreview, .threads = 3}).rgba);
}

TEST(SamePixels, WithinASmallMemoryBudget) {
  Stage stage = crowded_stage();
  stage.solids.clear();
  Picture ample;
  Picture tight;
  const FrameStats before = FrameRenderer().render({&stage, 1}, {.quality = kPreview}, ample);
  stage.shadows.memory_mb = 4;
  const FrameStats after = FrameRenderer().render({&stage, 1}, {.quality = kPreview}, tight);
  EXPECT_GT(before.map_bytes + before.light_cache_bytes, 4 << 20);
  EXPECT_LE(after.map_bytes + after.light_cache_bytes, 4 << 20);
  EXPECT_TRUE(ample.rgba == tight.rgba);
}

TEST(SamePixels, AfterAnySeriesOfEdits) {
  const std::vector<std::function<void(Stage&)>> edits{[](Stage& s) { s.camera.position.x += 1; },
                                                       [](Stage& s) { s.camera.ortho_height = 3; },
                                                       [](Stage& s) {
                                                         s.lights[0].direction = normalize(Vec3{1, -1, 0});
                                                       },
                                                       [](Stage& s) { s.lights[1].power.x *= 2; },
                                                       [](Stage& s) { s.lights[2].angle_degrees = 15; },
                                                       [](Stage& s) { s.lights[2].softness = 0.9; },
                                                       [](Stage& s) {
                                                         s.lights[2].direction = normalize(Vec3{0.6, -1, -0.2});
                                                       },
                                                       [](Stage& s) { s.ambient.y = 0.2; },
                                                       [](Stage& s) { s.media[0].material.scattering.z *= 1.1; },
                                                       [](Stage& s) { s.media[1].material.absorption = Rgb::all(9); },
                                                       [](Stage& s) { s.media[1].world_from_index.offset.y += 0.2; },
                                                       [](Stage& s) { s.emitters[0].curve.radiance[1].z = 1; },
                                                       [](Stage& s) { s.fogs[0].material.absorption.x = 0.4; },
                                                       [](Stage& s) {
                                                         s.solids[0].color = Rgb{0, 1, 0};
                                                       },
                                                       [](Stage& s) { s.solids[1].world_from_mesh.offset.x += 0.3; },
                                                       [](Stage& s) { s.shadows.coefficients = 3; },
                                                       [](Stage& s) { s.lights.erase(s.lights.begin()); }};
  Stage stage = crowded_stage();
  stage.shadows.resolution = 48;
  stage.march.samples_per_voxel = 1;
  FrameRenderer renderer;
  Picture picture;
  renderer.render({&stage, 1}, {.quality = kPreview}, picture);
  for (std::size_t i = 0; i < edits.size(); ++i) {
    const std::vector<float> before = picture.rgba;
    edits[i](stage);
    renderer.render({&stage, 1}, {.quality = kPreview}, picture);
    EXPECT_FALSE(picture.rgba == before) << "edit " << i;
    EXPECT_TRUE(picture.rgba == render(stage, {.quality = kPreview}).rgba) << "edit " << i;
  }
}

TEST(Remembering, RedoesOnlyWhatAChangeTouches) {
  Stage stage = empty_stage(96, 72);
  stage.media = {puff({Rgb::all(1), {}, 0.5})};
  stage.lights = {sun({1, -1, 0}, Rgb::all(5)), sun({-1, -1, 0}, Rgb::all(5))};
  FrameRenderer renderer;
  Picture picture;
  const auto frame = [&] { return renderer.render({&stage, 1}, {.quality = kPreview, .threads = 1}, picture); };
  const FrameStats first = frame();

  stage.camera.position.x += 0.2;
  FrameStats stats = frame();
  EXPECT_EQ(stats.map_texels_built, 0);
  EXPECT_EQ(stats.bricks_shadowed, 0);

  stage.media[0].material.scattering = {1.1, 0.5, 0.1};
  stage.lights[0].power = {9, 1, 1};
  stats = frame();
  EXPECT_EQ(stats.map_texels_built, 0);
  EXPECT_EQ(stats.bricks_shadowed, 0);

  stage.lights[1].direction = normalize(Vec3{-1, -1, 0.01});
  stats = frame();
  EXPECT_EQ(stats.bricks_shadowed, first.bricks_shadowed / 2);
  EXPECT_NEAR(static_cast<double>(stats.map_texels_built) / static_cast<double>(first.map_texels_built), 0.5, 0.1);
}

TEST(Remembering, BricksThatTheCameraCannotSeeGetNoLight) {
  Stage stage = empty_stage(96, 72);
  stage.media = {puff({Rgb::all(1)})};
  stage.lights = {sun({1, -1, 0}, Rgb::all(5))};
  Picture picture;
  const FrameStats whole = FrameRenderer().render({&stage, 1}, {}, picture);
  stage.camera.fov_degrees = 3;
  EXPECT_LT(FrameRenderer().render({&stage, 1}, {}, picture).bricks_shadowed, whole.bricks_shadowed / 8);
}

TEST(Frame, CanBeCancelledAndRenderedAgain) {
  Stage stage = crowded_stage();
  FrameRenderer renderer;
  Picture picture;
  for (const double stop_at : {0.0, 0.3}) {
    const RenderOptions stopping{.quality = kPreview, .progress = [=](double done) { return done < stop_at; }};
    EXPECT_THROW(renderer.render({&stage, 1}, stopping, picture), Cancelled);
  }
  renderer.render({&stage, 1}, {.quality = kPreview}, picture);
  EXPECT_TRUE(picture.rgba == render(stage, {.quality = kPreview}).rgba);
}

TEST(Frame, DeepSamplesCompositeToTheFlatPicture) {
  Stage stage = crowded_stage();
  stage.image.samples = 2;
  stage.media[0].material.scattering = Rgb::all(20);
  const Picture deep = render(stage, {.quality = kPreview, .deep = true});
  Picture flattened = deep;
  std::ranges::fill(flattened.rgba, 0.0F);
  const DeepSample* sample = deep.deep_samples.data();
  for (std::size_t pixel = 0; pixel < deep.deep_counts.size(); ++pixel) {
    float* sum = &flattened.rgba[pixel * 4];
    for (std::uint32_t i = 0; i < deep.deep_counts[pixel]; ++i, ++sample) {
      const float clear = 1 - sum[3];
      for (int c = 0; c < 4; ++c) sum[c] += clear * std::array{sample->r, sample->g, sample->b, sample->a}[c];
    }
  }
  EXPECT_GT(decibels(flattened, render(stage, {.quality = kPreview})), 55);
}

TEST(Frame, LightLayersAddUpToThePicture) {
  Stage stage = crowded_stage();
  stage.image.light_layers = true;
  const Picture picture = render(stage, {.quality = kPreview});
  ASSERT_EQ(picture.layers.size(), 4);
  Picture sum = picture;
  for (std::size_t i = 0; i < sum.rgba.size(); ++i) {
    if (i % 4 == 3) continue;
    sum.rgba[i] = 0;
    for (const Layer& layer : picture.layers) sum.rgba[i] += layer.values[i / 4 * 3 + i % 4];
  }
  EXPECT_GT(decibels(sum, picture), 50);
}

TEST(Frame, DepthIsAlongTheCameraAxis) {
  Stage stage = empty_stage(8, 8);
  stage.camera = {.position = {0, 3, 0}, .look_at = {}, .fov_degrees = 90};
  stage.solids = {square(0.5, 9, Rgb::all(1))};
  stage.image.depth_layer = true;
  const Picture picture = render(stage);
  ASSERT_EQ(picture.layers.size(), 1);
  for (const float depth : picture.layers[0].values) EXPECT_NEAR(depth, 2.5, 1e-5);
}

TEST(Frame, FinalSmoothsEdgesUnlessTheSceneSaysOtherwise) {
  Stage stage = empty_stage();
  stage.solids = {square(0, 1, Rgb::all(1))};
  stage.ambient = Rgb::all(0.5);
  const Picture jagged = render(stage);
  stage.image.samples = 256;
  const Picture truth = render(stage);
  stage.image.samples.reset();
  EXPECT_GT(decibels(render(stage), truth), decibels(jagged, truth) + 10);
  EXPECT_TRUE(render(stage, {.quality = kPreview}).rgba == jagged.rgba);
}

TEST(Frame, DraftKeepsTheSizeAndFraming) {
  Stage stage = empty_stage(801, 451);
  stage.media = {puff({Rgb::all(3)})};
  stage.lights = {sun({1, -1, 0}, Rgb::all(9))};
  const Picture draft = render(stage, {.quality = Quality::kDraft});
  ASSERT_EQ(draft.rgba.size(), 801 * 451 * 4);
  EXPECT_GT(decibels(draft, render(stage, {.quality = kPreview})), 45);
}

}  // namespace
}  // namespace sfumato
