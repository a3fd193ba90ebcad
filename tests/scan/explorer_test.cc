#include "scan/explorer.h"

#include <gtest/gtest.h>

#include <random>

#include "core/threads.h"
#include "made_scan.h"
#include "scan/bricks.h"
#include "simd/dispatch.h"
#include "support/refusal.h"

namespace sfumato {
namespace {

using diffusion::for_each_place;

DiffusionSource at(Vec3 voxel) { return {{voxel}}; }

// β is the scan's own value.
DiffusionMedium as_given(double absorption) {
  return {.mapping = Mapping::kTransfer,
          .transfer = {{{0, {}, 0}, {1, {}, 1}}},
          .blur = 0,
          .absorption = absorption,
          .haze = 0};
}

Explorer explorer_of(std::shared_ptr<const Scan> scan, const DiffusionSettings& settings) {
  Explorer explorer(std::move(scan));
  explorer.configure(settings);
  return explorer;
}

Explorer solved(std::shared_ptr<const Scan> scan, const DiffusionSettings& settings) {
  Explorer explorer = explorer_of(std::move(scan), settings);
  explorer.solve();
  return explorer;
}

std::vector<double> fluences(const Explorer& explorer) {
  std::vector<double> values;
  for_each_place({}, explorer.scan().size() - Int3::all(1),
                 [&](Int3 voxel) { values.push_back(explorer.fluence_at(voxel)); });
  return values;
}

template <class Truth>
double dice(const Explorer& explorer, const Truth& is_inside) {
  const Scan mask = explorer.mask({});
  double both = 0;
  double either = 0;
  for_each_place({}, mask.size() - Int3::all(1), [&](Int3 voxel) {
    const double truth = is_inside(voxel.as<double>()) ? 1 : 0;
    both += 2 * truth * mask.at(voxel);
    either += truth + mask.at(voxel);
  });
  return both / either;
}

std::shared_ptr<const Scan> rough_medium() {
  std::mt19937 random(3);
  return made_scan({27, 21, 13}, {0.7, 0.9, 1.6}, [&](Vec3 p) {
    return p.x < 3 ? 1 : std::pow(std::uniform_real_distribution(0.0, 1.0)(random), 2) * (random() % 9 > 0 ? 1 : 0);
  });
}

TEST(Explorer, SteadyStateInAUniformMediumIsTheClosedForm) {
  constexpr double kBeta = 0.5;
  constexpr double kAbsorption = 0.02;
  for (const Vec3 spacing : {Vec3{1, 1, 1}, Vec3{0.6, 0.8, 1.25}}) {
    const Int3 middle = floor_to_int({34 / spacing.x, 34 / spacing.y, 34 / spacing.z});
    const Explorer explorer = solved(made_scan(middle * 2, spacing, [](Vec3) { return kBeta; }),
                                     {{at(middle.as<double>())}, {}, as_given(kAbsorption / (1 - kBeta))});
    for_each_place(middle - Int3::all(24), middle + Int3::all(24), [&](Int3 voxel) {
      const double d = length((voxel - middle).as<double>() * spacing);
      if (d < 8 || d > 20) return;
      const double expected = std::exp(-d * std::sqrt(kAbsorption / kBeta)) / (4 * kPi * kBeta * d);
      ASSERT_NEAR(explorer.fluence_at(voxel) / expected, 1, 0.03) << d;
    });
  }
}

TEST(Explorer, AnAlbedoSetsTheDecayLength) {
  DiffusionMedium medium = as_given(0);
  medium.albedo = 0.985;
  const Explorer explorer = solved(made_scan({200, 1, 1}, {2, 1, 1}, [](Vec3) { return 0.5; }), {{at({})}, {}, medium});
  EXPECT_NEAR(std::log(explorer.fluence_at({10, 0, 0}) / explorer.fluence_at({60, 0, 0})), 50 * std::sqrt(0.005) / 0.5,
              0.03);
}

TEST(Explorer, WithoutAbsorptionStepsKeepAllTheEnergy) {
  Explorer explorer = explorer_of(rough_medium(), {{at({2, 9, 6})}, {}, as_given(0)});
  explorer.step(1500);
  double energy = 0;
  for (const double fluence : fluences(explorer)) {
    ASSERT_GE(fluence, 0);
    energy += fluence * 0.7 * 0.9 * 1.6;
  }
  EXPECT_NEAR(energy / explorer.time(), 1, 1e-4);
}

TEST(Explorer, BothSolversAgreeDownToFaintLight) {
  const DiffusionSettings settings{{at({2, 9, 6})}, {{{{12, 9, 6}}, 2.0}}, as_given(0.2)};
  Explorer stepped = explorer_of(rough_medium(), settings);
  stepped.step(6000);
  const std::vector<double> expected = fluences(stepped);
  const std::vector<double> steady = fluences(solved(rough_medium(), settings));
  for (std::size_t i = 0; i < steady.size(); ++i) {
    ASSERT_NEAR(steady[i], expected[i], 0.01 * expected[i] + 1e-10 * stepped.peak_fluence());
  }
  EXPECT_LT(stepped.fluence_at({26, 9, 6}), 1e-6 * stepped.peak_fluence());
}

TEST(Explorer, EveryInstructionSetTakesTheSameSteps) {
  const auto stepped = [](const std::string& set) {
    cap_instruction_set(set);
    Explorer explorer = explorer_of(rough_medium(), {{at({2, 9, 6})}, {}, as_given(0.05)});
    explorer.step(200);
    return fluences(explorer);
  };
  const std::vector<double> scalar = stepped("scalar");
  for (const std::string& set : available_instruction_sets()) {
    const std::vector<double> values = stepped(set);
    for (std::size_t i = 0; i < values.size(); ++i) ASSERT_NEAR(values[i], scalar[i], 1e-3 * scalar[i] + 1e-9) << set;
  }
  cap_instruction_set("");
}

TEST(Explorer, NoSettingDiverges) {
  for (const Mapping mapping : {Mapping::kSeeds, Mapping::kTransfer, Mapping::kGradient, Mapping::kTransferGradient}) {
    for (const double extreme : {0.0, 1e-18, 1e18}) {
      for (int variant = 0; variant < 4; ++variant) {
        DiffusionMedium medium = as_given(extreme);
        medium.mapping = mapping;
        medium.complement = variant == 1;
        if (variant == 2) medium.albedo = extreme > 1 ? 0 : 1;
        if (variant == 3) medium.sensitivity = medium.width = medium.blur = std::max(extreme, 1e-30);
        Explorer explorer(rough_medium());
        const DiffusionSettings settings{{{{{2, 9, 6}}, {}, 1e6}}, {{{{9, 9, 6}}, 1.0, 1e6}}, medium};
        if (!refusal([&] { explorer.configure(settings); }).empty()) continue;
        explorer.step(100);
        for (const double fluence : fluences(explorer)) ASSERT_LE(std::abs(fluence), 1e6 * explorer.time());
        explorer.solve();
        for (const double fluence : fluences(explorer)) ASSERT_TRUE(std::isfinite(fluence));
        EXPECT_GE(explorer.size({}).threshold, 0);
      }
    }
  }
}

// A pipe with two holes in its wall, in a medium like its own filling.
class LeakyPipe : public testing::Test {
 protected:
  static double radius(Vec3 p) { return std::hypot(p.y - 20, p.z - 20); }
  static bool is_inside(Vec3 p) { return radius(p) < 6 && p.x > 3 && p.x < 76; }

  static std::shared_ptr<const Scan> scan() {
    return made_scan({80, 40, 40}, {1, 1, 1}, [](Vec3 p) {
      const bool in_hole = std::hypot(p.x - (p.y > 20 ? 30 : 50), p.z - 20) < 3;
      return radius(p) < 9 && p.x > 0 && p.x < 79 && !is_inside(p) && !in_hole ? 100 : 0;
    });
  }
  static int voxels_outside(const Explorer& explorer, double threshold) {
    return static_cast<int>(std::ranges::count_if(
        explorer.voxels(threshold), [](const LitVoxel& lit) { return radius(lit.voxel.as<double>()) > 10; }));
  }

  const DiffusionSource seed_ = at({10, 20, 20});
};

TEST_F(LeakyPipe, LeaksUntilBothHolesAreBlocked) {
  DiffusionSettings settings{{seed_}};
  for (const Vec3 hole : {Vec3{30, 27, 20}, Vec3{50, 12, 20}}) {
    EXPECT_GT(voxels_outside(solved(scan(), settings), 1e-6), 20000);
    settings.blocks.push_back(at(hole));
  }
  const Explorer plugged = solved(scan(), settings);
  EXPECT_EQ(voxels_outside(plugged, 1e-6), 0);
  EXPECT_GT(dice(plugged, is_inside), 0.95);
}

TEST_F(LeakyPipe, NegativeSourcesOfAGivenStrengthHoldItBackToo) {
  const Explorer plugged = solved(scan(), {{seed_}, {{{{30, 29, 20}}, 2.0, 0.5}, {{{50, 11, 20}}, 2.0, 0.15}}});
  EXPECT_EQ(voxels_outside(plugged, 1e-6), 0);
  EXPECT_LT(plugged.fluence_at({30, 33, 20}), 0);
  EXPECT_GT(plugged.fluence_at({72, 20, 20}), 0);
}

TEST_F(LeakyPipe, PeronaMalikFloodsFarMoreThanAbsorbedLight) {
  const auto outside_over_inside = [&](double absorption) {
    const DiffusionMedium medium{.mapping = Mapping::kGradient, .absorption = absorption};
    Explorer explorer = explorer_of(scan(), {{seed_}, {}, medium});
    explorer.step(3000);
    return explorer.fluence_at({30, 34, 20}) / explorer.fluence_at({10, 20, 20});
  };
  EXPECT_GT(outside_over_inside(0), 10 * outside_over_inside(1));
}

TEST_F(LeakyPipe, TheResultDependsNeitherOnThreadsNorOnPausesNorOnEarlierLight) {
  const std::vector<double> alone = on_threads(1, [&] { return fluences(solved(scan(), {{seed_}})); });
  Explorer explorer = explorer_of(scan(), {{at({60, 20, 20})}});
  explorer.step(30);
  explorer.configure({{seed_}});
  int pauses = 0;
  for (int asked = 0; !explorer.solve([&] { return ++asked % 5 != 0; });) ++pauses;
  EXPECT_GT(pauses, 2);
  EXPECT_EQ(fluences(explorer), alone);
}

TEST_F(LeakyPipe, AStrokeAndReinjectionCarryTheLightFurther) {
  const DiffusionMedium hazy{.haze = 0.1};
  const auto reach = [](const Explorer& explorer) {
    return std::ranges::max(explorer.voxels(1e-3), {}, [](const LitVoxel& lit) { return lit.voxel.x; }).voxel.x;
  };
  Explorer explorer = solved(scan(), {{seed_}, {}, hazy});
  const int first = reach(explorer);
  EXPECT_LT(first, 35);
  explorer.reinject(1e-3);
  explorer.solve();
  EXPECT_GT(reach(explorer), first + 5);
  EXPECT_GT(reach(solved(scan(), {{{{{10, 20, 20}, {40, 22, 20}, {66, 20, 20}}}}, {}, hazy})), 70);
}

TEST_F(LeakyPipe, EveryMappingKeepsTheLightOutOfTheWall) {
  const Transfer clear_wall{{{0, {}, 1}, {50, {}, 0}}};
  const Transfer opaque_wall{{{0, {}, 0}, {50, {}, 1}}};
  for (const DiffusionMedium& medium :
       std::vector<DiffusionMedium>{{.mapping = Mapping::kRange, .low = -10, .high = 10},
                                    {.mapping = Mapping::kRange, .complement = true, .low = 40, .high = 200},
                                    {.mapping = Mapping::kTransfer, .transfer = clear_wall},
                                    {.mapping = Mapping::kTransfer, .complement = true, .transfer = opaque_wall},
                                    {.mapping = Mapping::kGradient},
                                    {.mapping = Mapping::kGradient, .flux = EdgeFlux::kRational, .sensitivity = 1},
                                    {.mapping = Mapping::kTransferGradient, .transfer = opaque_wall}}) {
    const Explorer explorer = solved(scan(), {{seed_}, {}, medium});
    EXPECT_GT(explorer.fluence_at({20, 20, 20}), 100 * explorer.fluence_at({10, 20, 27}))
        << static_cast<int>(medium.mapping);
  }
}

TEST(Explorer, OneSeedAnywhereGivesATubeAndNotTheCavityBehindItsPinhole) {
  struct Phantom {
    double radius, hole, noise, contrast;
  };
  for (const Phantom phantom : {Phantom{4, 1, 0.1, 300}, Phantom{5, 1.5, 0.05, -1000}, Phantom{3, 0.5, 0.25, 1e-3}}) {
    const auto in_tube = [&](Vec3 p) {
      return std::hypot(p.y - 12, p.z - 28) <= phantom.radius && p.x > 4 && p.x < 91;
    };
    const Vec3 cavity{48, 12 + phantom.radius + 23, 28};
    std::mt19937 random(5);
    const auto scan = made_scan({96, 66, 56}, {1, 1, 1}, [&](Vec3 p) {
      const bool in_hole = std::hypot(p.x - 48, p.z - 28) <= phantom.hole && p.y > 12 && p.y < cavity.y;
      const double filled = in_tube(p) || in_hole || length(p - cavity) <= 20 ? 1 : 0;
      return phantom.contrast * (filled + std::normal_distribution(0.0, phantom.noise)(random));
    });
    for (const Vec3 seed : {Vec3{10, 12, 28}, Vec3{48, 12, 28}, Vec3{70, 12 + phantom.radius, 28}}) {
      EXPECT_GT(dice(solved(scan, {{at(seed)}}), in_tube), 0.9) << phantom.radius << " " << seed.x;
    }
    // Region growing is the same light with nothing to dim it.
    const Interval values{std::min(0.5 * phantom.contrast, 3 * phantom.contrast),
                          std::max(0.5 * phantom.contrast, 3 * phantom.contrast)};
    const DiffusionMedium grown{
        .mapping = Mapping::kRange, .low = values.near, .high = values.far, .blur = 0, .absorption = 0};
    EXPECT_GT(solved(scan, {{at({10, 12, 28})}, {}, grown}).size(1e-6).millilitres, 33);
  }
}

TEST(Explorer, TouchesOnlyTheBricksThatTheLightReaches) {
  const auto scan =
      made_scan({128, 96, 96}, {1, 1, 1}, [](Vec3 p) { return std::hypot(p.y - 44, p.z - 44) < 3 ? 1 : 0; });
  EXPECT_LE(solved(scan, {{at({4, 44, 44})}}).voxels_reached(), 5U * 128 * 8 * 8);
}

TEST(Explorer, RefusesASeedThatCannotConductAndKeepsItsSettings) {
  Explorer explorer = solved(rough_medium(), {{at({2, 9, 6})}});
  const auto misplace = [&] {
    explorer.configure({{at({2, 9, 6})}, {}, {.mapping = Mapping::kRange, .low = 7, .high = 8}});
  };
  EXPECT_NE(refusal(misplace).find("voxel 2,9,6"), std::string::npos);
  EXPECT_TRUE(explorer.is_steady());
}

}  // namespace
}  // namespace sfumato
