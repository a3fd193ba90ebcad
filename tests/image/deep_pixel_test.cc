#include "image/deep_pixel.h"

#include <gtest/gtest.h>

#include <random>

#include "image/blackbody.h"

namespace sfumato {
namespace {

std::vector<DeepSample> samples_of(const std::vector<RayPiece>& pieces) {
  std::vector<DeepSample> samples;
  append_deep_samples(pieces, samples);
  return samples;
}

// "Over", front to back, of the samples that end by `depth`.
RayPiece flattened(const std::vector<DeepSample>& samples, float depth = INFINITY) {
  RayPiece flat;
  for (const DeepSample& sample : samples) {
    if (sample.z_back > depth) break;
    flat.radiance += Vec3f{sample.r, sample.g, sample.b} * (1 - flat.alpha);
    flat.alpha += sample.a * (1 - flat.alpha);
  }
  return flat;
}

// Several rays through coloured, glowing media, some of which end on a surface.
std::vector<RayPiece> random_pixel(std::mt19937& random) {
  const auto uniform = [&](float high) { return std::uniform_real_distribution<float>(0, high)(random); };
  const int rays = 1 + static_cast<int>(uniform(2) * uniform(16));
  const float thickness = uniform(2) < 0.3F ? 0 : std::pow(uniform(2), 3.0F);
  std::vector<RayPiece> pieces;
  for (int ray = 0; ray < rays; ++ray) {
    Vec3f transmittance = Vec3f::all(1 / static_cast<float>(rays));
    float z = uniform(3);
    for (int left = static_cast<int>(uniform(6) * uniform(10)); left > 0; --left) {
      const float depth = uniform(thickness);
      const Vec3f after = transmittance * Vec3f{std::exp(-depth), std::exp(-2 * depth), std::exp(-0.3F * depth)};
      pieces.push_back({z, z + uniform(1), transmittance * uniform(0.2F), mean(transmittance - after)});
      z = pieces.back().z_back + (uniform(1) < 0.1F ? uniform(50) : 0);
      transmittance = after;
    }
    if (uniform(1) < 0.8F) pieces.push_back({z, z, transmittance * 0.5F, mean(transmittance)});
  }
  if (uniform(1) < 0.5F) std::shuffle(pieces.begin(), pieces.end(), random);
  return pieces;
}

void expect_tidy(const std::vector<DeepSample>& samples) {
  EXPECT_LE(samples.size(), 72);
  float reached = -INFINITY;
  for (const DeepSample& sample : samples) {
    EXPECT_TRUE(reached <= sample.z && sample.z <= sample.z_back);
    EXPECT_TRUE(sample.a >= 0 && sample.a <= 1);
    reached = sample.z_back;
  }
}

TEST(DeepPixel, SamplesAreTidyAndCompositeToTheSumOfThePieces) {
  for (unsigned seed = 0; seed < 500 && !HasFailure(); ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const std::vector<RayPiece> pieces = random_pixel(random);
    RayPiece sum;
    for (const RayPiece& piece : pieces) sum = {0, 0, sum.radiance + piece.radiance, sum.alpha + piece.alpha};
    const std::vector<DeepSample> samples = samples_of(pieces);
    expect_tidy(samples);
    EXPECT_NEAR(flattened(samples).alpha, sum.alpha, 1e-5);
    EXPECT_LT(length(flattened(samples).radiance - sum.radiance), 1e-3 * (1 + length(sum.radiance)));
  }
}

TEST(DeepPixel, ASurfaceBehindFogKeepsItsDepthAndItsOwnColour) {
  const std::vector<DeepSample> samples = samples_of({{7.25F, 7.25F, {0.1F, 0.2F, 0}, 0.125F},
                                                      {2, 7.25F, Vec3f::all(0.3F), 0.75F},
                                                      {7.25F, 7.25F, {0.1F, 0, 0}, 0.125F}});
  ASSERT_EQ(samples.size(), 2);
  EXPECT_FLOAT_EQ(samples[0].a, 0.75F);
  EXPECT_EQ(samples[1].z, 7.25F);
  EXPECT_EQ(samples[1].z_back, 7.25F);
  EXPECT_FLOAT_EQ(samples[1].a, 1);
  EXPECT_FLOAT_EQ(samples[1].r, 0.8F);
}

TEST(DeepPixel, TheGapBetweenTwoCloudsStaysEmpty) {
  std::vector<RayPiece> pieces;
  for (int i = 0; i < 200; ++i) {
    const auto z = static_cast<float>(i < 77 ? i : 1000 + i);
    pieces.push_back({z, z + 1, Vec3f::all(0.001F), 0.004F});
  }
  EXPECT_NEAR(flattened(samples_of(pieces), 500).alpha, 77 * 0.004, 1e-5);
}

TEST(DeepPixel, AnEmptyPixelHasNoSamplesAndNoDepth) {
  const std::vector<RayPiece> nothing{{1, 2, {}, 0}};
  EXPECT_TRUE(samples_of(nothing).empty());
  EXPECT_EQ(median_depth(nothing), INFINITY);
}

TEST(DeepPixel, MedianDepthFollowsAlphaOrElseRadiance) {
  EXPECT_NEAR(median_depth(std::vector<RayPiece>{{0, 1, Vec3f::all(9), 0}, {2, 6, {}, 0.4F}, {9, 9, {}, 0.2F}}), 5,
              1e-4);
  EXPECT_EQ(median_depth(std::vector<RayPiece>{{2, 60, {}, 0.1F}, {9.1F, 9.1F, {}, 0.9F}}), 9.1F);
  EXPECT_NEAR(median_depth(std::vector<RayPiece>{{2, 4, Vec3f::all(1), 0}}), 3, 1e-4);
}

// The chromaticities are those of the Planckian locus; 2856 K is CIE illuminant A.
TEST(Blackbody, LiesOnThePlanckianLocus) {
  for (const Vec3 known : {Vec3{0.5267, 0.4133, 2000}, Vec3{0.4476, 0.4074, 2856}, Vec3{0.3135, 0.3237, 6500}}) {
    const Rgb rgb = blackbody_radiance(known.z);
    const Vec3 xyz{dot(rgb, {0.4124, 0.3576, 0.1805}), luminance(rgb), dot(rgb, {0.0193, 0.1192, 0.9505})};
    EXPECT_NEAR(xyz.x / (3 * mean(xyz)), known.x, 0.004) << known.z;
    EXPECT_NEAR(xyz.y / (3 * mean(xyz)), known.y, 0.004) << known.z;
  }
}

// The candela was once defined by this.
TEST(Blackbody, FreezingPlatinumGivesSixtyCandelasPerSquareCentimetre) {
  EXPECT_NEAR(luminance(blackbody_radiance(2042)) / 6e5, 1, 0.02);
}

TEST(Blackbody, IsBlackWhenColdAndNeverNegative) {
  for (const double kelvin : {-5.0, 0.0, 1.0, std::nan("")}) EXPECT_EQ(blackbody_radiance(kelvin), Rgb{});
  for (int kelvin = 500; kelvin < 20000; kelvin += 100) {
    EXPECT_GE(least(blackbody_radiance(kelvin)), 0);
    EXPECT_GT(luminance(blackbody_radiance(kelvin + 100)), luminance(blackbody_radiance(kelvin)));
  }
}

// An ember must not turn green, as it does if the fit's tails are trusted too far.
TEST(Blackbody, ReddensAsItCools) {
  const auto greenness = [](int kelvin) { return blackbody_radiance(kelvin).y / blackbody_radiance(kelvin).x; };
  for (int kelvin = 300; kelvin < 6000; kelvin += 100) EXPECT_LE(greenness(kelvin), greenness(kelvin + 100)) << kelvin;
}

}  // namespace
}  // namespace sfumato
