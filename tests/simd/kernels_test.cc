// Holds the approximations to their stated errors, and the windowed taps to bilinear interpolation.

#include <gtest/gtest.h>

#include <cmath>
#include <memory>
#include <random>
#include <vector>

#include "simd/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/kernels_test.cc"
#include <hwy/foreach_target.h>

#include "simd/beam-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

void check_approximations() {
  ASSERT_EQ(hn::GetLane(pass_through(zero()).through), 1);
  for (int i = 0; i < 4000; ++i) {
    const auto x = static_cast<float>(std::exp(i * 0.01 - 20));
    const double exact = x;
    ASSERT_NEAR(hn::GetLane(reciprocal(splat(x))) * exact, 1, 3e-7) << x;
    ASSERT_NEAR(hn::GetLane(reciprocal_sqrt(splat(x))) * std::sqrt(exact), 1, 4e-7) << x;
    ASSERT_NEAR(hn::GetLane(exp_negative(splat(x))) / std::exp(-std::min(exact, 80.0)), 1, 1e-5) << x;
    ASSERT_NEAR(hn::GetLane(square_root(splat(x))) / std::sqrt(exact), 1, 5e-7) << x;
    const Passage passage = pass_through(splat(x));
    ASSERT_NEAR(hn::GetLane(passage.through), std::exp(-exact), 1e-4) << x;
    if (x < 1e6) {
      ASSERT_NEAR(hn::GetLane(passage.through) + hn::GetLane(passage.mean) * exact, 1, 2e-6) << x;
    }
  }
}

double bumpy(int column, int row) { return std::sin(column * 1.7) * std::cos(row * 2.3 + column); }

double bumpy_between(double x, double y) {
  const int column = static_cast<int>(std::floor(x));
  const int row = static_cast<int>(std::floor(y));
  return std::lerp(std::lerp(bumpy(column, row), bumpy(column + 1, row), x - column),
                   std::lerp(bumpy(column, row + 1), bumpy(column + 1, row + 1), x - column), y - row);
}

struct ReadWindow {
  const Beam& beam;
  const Footprint& footprint;
  const float* window;
  int packet;
  float* out;

  template <int kWide, int kHigh>
  void run() const {
    store(Taps<kWide, kHigh, 1>(beam, footprint, window, packet).channel(0), out);
  }
};

void check_taps() {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> spread(-1, 1);
  const auto beam = std::make_unique<Beam>();
  for (int trial = 0; trial < 200; ++trial) {
    const int axis = trial % 3;
    const auto sideways = [&](double size) {
      Vec3 v = Vec3{spread(random), spread(random), spread(random)} * size;
      v[axis] = 0;
      return v;
    };
    Vec3 forward = sideways(1);
    forward[axis] = 1;
    const double pixel = 0.02 * trial / 200;
    const Pencil rays{{sideways(30), forward}, {{}, sideways(pixel)}, {{}, sideways(pixel)}};
    const double plane = 40.25;
    beam->aim(TileRays(rays, kTileSide, kTileSide), axis, 0);
    Footprint footprint;
    TapCounts taps;
    ASSERT_TRUE(beam->find_footprint(plane, footprint, taps));
    std::vector<float> window(kWindowCells, 1e6F);  // A tap outside the window must have no weight at all.
    for (int i = 0; i < footprint.size[0] * footprint.size[1]; ++i) {
      window[i] = static_cast<float>(
          bumpy(footprint.first[0] + i % footprint.size[0], footprint.first[1] + i / footprint.size[0]));
    }
    for (int ray = 0; ray < kTileRays; ++ray) {
      float values[kLanes];
      ASSERT_TRUE(with_taps(taps, ray / kLanes, ReadWindow{*beam, footprint, window.data(), ray / kLanes, values}));
      const Vec3 point = rays.ray(column_of_ray(ray), row_of_ray(ray)).at(plane);
      ASSERT_NEAR(values[ray % kLanes], bumpy_between(point[(axis + 1) % 3], point[(axis + 2) % 3]), 1e-4) << trial;
    }
  }
}

int lane_count() { return kLanes; }

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(check_approximations);
HWY_EXPORT(check_taps);
HWY_EXPORT(lane_count);

class EveryInstructionSet : public testing::TestWithParam<std::string> {
  void SetUp() override { cap_instruction_set(GetParam()); }
  void TearDown() override { cap_instruction_set(""); }
};

TEST_P(EveryInstructionSet, IsTheOneThatRuns) {
  EXPECT_EQ(instruction_set(), GetParam());
  const int lanes = HWY_DYNAMIC_DISPATCH(lane_count)();
  if (GetParam() == "avx512") {
    EXPECT_EQ(lanes, 16);
  } else if (GetParam() == "avx2") {
    EXPECT_EQ(lanes, 8);
  } else {
    EXPECT_LE(lanes, 4);
  }
}

TEST_P(EveryInstructionSet, ApproximationsKeepTheirStatedErrors) { HWY_DYNAMIC_DISPATCH(check_approximations)(); }

TEST_P(EveryInstructionSet, TapsInterpolateBilinearly) { HWY_DYNAMIC_DISPATCH(check_taps)(); }

INSTANTIATE_TEST_SUITE_P(Simd, EveryInstructionSet, testing::ValuesIn(available_instruction_sets()),
                         [](const auto& test) { return test.param; });

}  // namespace sfumato
#endif
