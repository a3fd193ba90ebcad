#include "image/display.h"

#include <gmock/gmock.h>

#include <cmath>

#include "image/color.h"
#include "image/comparison.h"

namespace sfumato {
namespace {

using testing::ElementsAre;

std::vector<std::uint8_t> shown(std::vector<float> pixel, const ViewTransform& view = standard_view()) {
  return display_pixels({.width = 1, .height = 1, .rgba = std::move(pixel)}, view);
}

Picture grey(int width, int height, double encoded) {
  Picture picture{.width = width, .height = height};
  const auto linear = static_cast<float>(linear_from_srgb(encoded));
  for (int i = 0; i < width * height; ++i) picture.rgba.insert(picture.rgba.end(), {linear, linear, linear, 1});
  return picture;
}

TEST(Display, EveryCodeSurvivesDecodingAndEncoding) {
  for (int code = 0; code < 256; ++code)
    EXPECT_THAT(shown(grey(1, 1, code / 255.0).rgba), ElementsAre(code, code, code, 255));
}

TEST(Display, TablesAreWithinATenthOfACodeOfRounding) {
  for (int step = -2000; step < 1200; ++step) {
    const float linear = std::exp2(static_cast<float>(step) / 100);
    EXPECT_NEAR(shown({linear, 0, 0, 1})[0], 255 * srgb_from_linear(std::min(linear, 1.0F)), 0.6);
    EXPECT_NEAR(shown({linear, 0, 0, 1}, filmic_view())[0], 255 * srgb_from_linear(filmic(linear)), 0.6);
  }
}

TEST(Display, AlphaIsStraight) { EXPECT_THAT(shown({0.2F, 0.1F, 0, 0.2F}), ElementsAre(255, 188, 0, 51)); }

TEST(Display, AFlameWithNoSmokeGetsTheAlphaThatShowsIt) {
  EXPECT_THAT(shown({0.4F, 0.2F, 0, 0}), ElementsAre(255, 188, 0, 102));
  EXPECT_THAT(shown({9, 0.5F, 0, 0}), ElementsAre(255, 188, 0, 255));
}

TEST(Display, BadValuesAreBlackOrWhite) { EXPECT_THAT(shown({NAN, -1, INFINITY, 1}), ElementsAre(0, 0, 255, 255)); }

TEST(Filmic, KeepsMiddleGreyAndNeverClips) {
  EXPECT_DOUBLE_EQ(filmic(0), 0);
  EXPECT_DOUBLE_EQ(filmic(0.18), 0.18);
  EXPECT_LT(filmic(100), filmic(1000));
  EXPECT_LT(filmic(1000), 1);
}

TEST(Comparison, TwoGreysHaveAClosedForm) {
  for (const int width : {1, 5, 40}) {
    const Comparison result = compare_pixels(grey(width, 20, 0.5), grey(width, 20, 0.4));
    EXPECT_NEAR(result.psnr, 20, 1e-4);
    EXPECT_NEAR(result.max_error, 0.1, 1e-6);
    EXPECT_NEAR(result.ssim, (2 * 0.5 * 0.4 + 1e-4) / (0.25 + 0.16 + 1e-4), 1e-6);
    EXPECT_NEAR(result.difference.rgba[0], 0.1, 1e-6);
    EXPECT_DOUBLE_EQ(result.alpha_psnr, 120);
  }
}

TEST(Comparison, StripesAgainstTheirMeanKeepOnlyTheStabilisingConstant) {
  Picture stripes = grey(32, 32, 0.6);
  for (std::size_t i = 0; i < stripes.rgba.size(); i += 8)
    std::copy_n(grey(1, 1, 0.4).rgba.begin(), 4, &stripes.rgba[i]);
  EXPECT_NEAR(compare_pixels(stripes, grey(32, 32, 0.5)).ssim, 9e-4 / (0.01 + 9e-4), 1e-5);
  EXPECT_NEAR(compare_pixels(stripes, stripes).ssim, 1, 1e-12);
}

TEST(Comparison, AnEmptyBackgroundEarnsNothingInTheCoveredScore) {
  Picture picture = grey(10, 1, 0.5);
  Picture reference = grey(10, 1, 0.4);
  for (Picture* each : {&picture, &reference}) std::fill(each->rgba.begin() + 4, each->rgba.end(), 0);
  EXPECT_NEAR(compare_pixels(picture, reference).psnr, 30, 1e-4);
  EXPECT_NEAR(compare_pixels(picture, reference).covered_psnr, 20, 1e-4);
}

TEST(Comparison, NanIsWhollyWrong) {
  Picture picture = grey(2, 2, 0);
  picture.rgba[1] = NAN;
  EXPECT_EQ(compare_pixels(picture, grey(2, 2, 0)).max_error, 1);
}

}  // namespace
}  // namespace sfumato
