// Both integrators against answers that are known.

#include <gtest/gtest.h>

#include "render/stages.h"

namespace sfumato {
namespace {

class ClosedForm : public testing::TestWithParam<Quality> {
 protected:
  // One ray, straight down.
  ClosedForm() { stage.camera = {.position = {0.01, 5, 0.02}, .look_at = {0.01, 0, 0.02}, .ortho_height = 0.01}; }

  // Density 1 and thickness 1, between y = 0 and 1.
  void add_slab(const Material& material, bool as_grid) {
    if (!as_grid) {
      stage.fogs.push_back(fog_in({{-9, 0, -9}, {9, 1, 9}}, material));
      return;
    }
    stage.media.push_back({field_of({{{-40, 0, -40}, {40, 39, 40}}}, [](Vec3) { return 1; }),
                           Affine::translation({0, 0.0125, 0}) * Affine::scaling({0.05, 0.025, 0.05}), material});
  }

  void expect_pixel(Rgb colour, double alpha, double relative_error) const {
    const Picture picture = render(stage, {.quality = GetParam()});
    for (int c = 0; c < 3; ++c) EXPECT_NEAR(colour_at(picture, 0, 0)[c], colour[c], relative_error * colour[c]) << c;
    EXPECT_NEAR(alpha_at(picture, 0, 0), alpha, 5e-4);
  }

  static Rgb each(Rgb x, const std::function<double(double)>& f) { return {f(x.x), f(x.y), f(x.z)}; }
  static Rgb through(Rgb optical_depth) {
    return each(optical_depth, [](double x) { return std::exp(-x); });
  }
  static Rgb mean_through(Rgb optical_depth) {
    return each(optical_depth, [](double x) { return -std::expm1(-x) / x; });
  }

  Stage stage = empty_stage(1, 1);
};

TEST_P(ClosedForm, BeerLambert) {
  const Rgb absorption{0.3, 1, 2.5};
  for (const bool as_grid : {false, true}) {
    stage.fogs.clear();
    add_slab({{}, absorption}, as_grid);
    expect_pixel({}, 1 - mean(through(absorption)), 0);
    stage.solids = {square(-1, 1, Rgb::all(1))};
    stage.solids[0].unlit = true;
    expect_pixel(through(absorption), 1, 2e-3);
    stage.solids.clear();
  }
}

TEST_P(ClosedForm, LitSlab) {
  const Material material{{1, 1.5, 2}, {0.2, 0.4, 1}, 0.4};
  const Rgb irradiance{3, 2, 1};
  const double cosine = 0.8;
  stage.lights = {sun({0.6, -cosine, 0}, irradiance)};
  stage.ambient = Rgb::all(0.01);
  const double phase = (1 - 0.16) / (4 * kPi * std::pow(1 + 0.16 + 0.8 * cosine, 1.5));
  const Rgb sigma = material.extinction();
  const Rgb expected = material.scattering * (irradiance * phase * mean_through(sigma * (1 + 1 / cosine)) +
                                              stage.ambient * mean_through(sigma));
  for (const bool as_grid : {false, true}) {
    stage.fogs.clear();
    add_slab(material, as_grid);
    expect_pixel(expected, 1 - mean(through(sigma)), 0.01);
  }
}

TEST_P(ClosedForm, EmissionIsDimmedByItsSmokeAndGlowsWithout) {
  add_slab({{}, Rgb::all(2)}, true);
  const Rgb colour{3, 1, 0.2};
  stage.emitters = {{stage.media[0].density, stage.media[0].world_from_index, {1, {{}, colour}}}};
  expect_pixel(colour * mean_through(Rgb::all(2)), 1 - std::exp(-2), 2e-3);
  stage.media.clear();
  expect_pixel(colour, 0, 2e-3);
}

TEST_P(ClosedForm, SurfaceIsLitAndSeenThroughMedia) {
  const Rgb albedo{0.8, 0.5, 0.2};
  const Rgb absorption{0.2, 0.4, 0.6};
  add_slab({{}, absorption}, true);
  add_slab({{}, absorption}, false);
  stage.solids = {square(-0.2, 1, albedo)};
  stage.lights = {bulb({0.01, 3.8, 0.02}, Rgb::all(32))};
  stage.ambient = Rgb::all(0.1);
  const Rgb once = through(absorption * 2.0);
  expect_pixel(albedo * (once * (32 / 16.0 / kPi) + stage.ambient) * once, 1, 3e-3);
}

TEST_P(ClosedForm, SolidShadowsMediaAndSurfaces) {
  add_slab({Rgb::all(0.5)}, true);
  add_slab({Rgb::all(0.5)}, false);
  stage.camera.position.y = 1.5;
  stage.solids = {square(-0.2, 1, Rgb::all(1)), square(2, 3, Rgb::all(1))};
  stage.lights = {sun({0.1, -1, 0}, Rgb::all(5)), bulb({0, 3, 0}, Rgb::all(5)), spot({0, 4, 0}, {}, 60, Rgb::all(5))};
  const Picture picture = render(stage, {.quality = GetParam()});
  EXPECT_LT(greatest(colour_at(picture, 0, 0)), 1e-6);
}

TEST_P(ClosedForm, HoldoutCutsThePicture) {
  add_slab({{}, Rgb::all(2)}, true);
  stage.solids = {square(0.75, 1, Rgb::all(1))};
  stage.solids[0].holdout = true;
  stage.ambient = Rgb::all(1);
  expect_pixel({}, 1 - std::exp(-0.5), 0);
}

TEST_P(ClosedForm, PointLightAndSpotInFogMatchQuadrature) {
  const Material material{Rgb::all(0.2), Rgb::all(0.1), 0.3};
  stage.fogs = {fog_in({Vec3::all(-6), Vec3::all(6)}, material)};
  for (const double miss : {0.02, 0.3, 3.0}) {
    for (const double cone_degrees : {360.0, 150.0, 50.0}) {
      const Vec3 position{0.01 + miss, 1, 0.02};
      stage.lights = {cone_degrees == 360 ? bulb(position, Rgb::all(2))
                                          : spot(position, {0.01, 1, 0.02}, cone_degrees, Rgb::all(2))};
      stage.lights[0].softness = 0;
      stage.march.samples_per_ray = GetParam() == Quality::kReference ? std::optional(16000) : std::nullopt;
      constexpr int kSteps = 200'000;
      double sum = 0;
      for (int i = 0; i < kSteps; ++i) {
        const double t = (i + 0.5) * 11 / kSteps;
        const double d = std::hypot(miss, 4 - t);
        if (miss / d < std::cos(radians(cone_degrees / 2))) continue;
        const double phase = 0.91 / (4 * kPi * std::pow(1.09 - 0.6 * (4 - t) / d, 1.5));
        sum += 0.2 * phase * 2 / (d * d) * std::exp(-0.3 * (t + d)) * 11 / kSteps;
      }
      SCOPED_TRACE(testing::Message() << "miss " << miss << ", cone " << cone_degrees);
      expect_pixel(Rgb::all(sum), 1 - std::exp(-3.3), 0.02);
    }
  }
}

TEST_P(ClosedForm, TwoHalvesMakeAWhole) {
  const Material material{{3, 4, 5}, Rgb::all(1), 0.3};
  stage = empty_stage();
  stage.lights = {sun({-1, -1, -0.3}, Rgb::all(12))};
  stage.media = {puff(material)};
  const Picture whole = render(stage, {.quality = GetParam()});
  stage.media = {puff(material, 0.5), puff(material, 0.5)};
  EXPECT_GT(decibels(render(stage, {.quality = GetParam()}), whole), 55);
}

std::string quality_name(const testing::TestParamInfo<Quality>& test) {
  return std::array{"draft", "preview", "final", "reference"}[static_cast<int>(test.param)];
}

INSTANTIATE_TEST_SUITE_P(Render, ClosedForm, testing::Values(Quality::kPreview, Quality::kFinal, Quality::kReference),
                         quality_name);

}  // namespace
}  // namespace sfumato
