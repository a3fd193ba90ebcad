#include "field/field.h"

#include <gtest/gtest.h>

#include <atomic>
#include <map>
#include <random>

#include "field/blocks.h"
#include "field/resample.h"
#include "sfumato/error.h"

namespace sfumato {
namespace {

using Voxels = std::map<Int3, float>;

Grid grid_of(const Voxels& voxels, const Affine& object_from_index = {}) {
  std::vector<Int3> places;
  for (const auto& voxel : voxels) places.push_back(brick_of(voxel.first));
  const auto fill = [&](Int3 first, std::span<float, kBrickPoints> values) {
    for_each_point({}, Int3::all(kBrickCells), [&](Int3 p) {
      const auto found = voxels.find(first + p);
      if (found != voxels.end()) values[point_in_brick(p.x, p.y, p.z)] = found->second;
    });
  };
  return {std::make_shared<Field>(places, fill), object_from_index};
}

Voxels cube_of(int low, int high, const std::function<double(Vec3)>& value) {
  Voxels voxels;
  for_each_point(Int3::all(low), Int3::all(high),
                 [&](Int3 p) { voxels[p] = static_cast<float>(value(p.as<double>())); });
  return voxels;
}

// Round the origin, so that they straddle bricks on both sides of it.
Voxels scattered(unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_int_distribution<int> index(-12, 12);
  std::uniform_real_distribution<float> value(0.1F, 3);
  Voxels voxels;
  for (unsigned i = 0; i < 1U << seed; ++i) voxels[{index(random), index(random), index(random)}] = value(random);
  return voxels;
}

double trilinear(const Voxels& voxels, Vec3 index) {
  double sum = 0;
  for_each_point(floor_to_int(index), floor_to_int(index) + Int3::all(1), [&](Int3 corner) {
    const Vec3 weight = Vec3::all(1) - abs(index - corner.as<double>());
    if (voxels.contains(corner)) sum += voxels.at(corner) * weight.x * weight.y * weight.z;
  });
  return sum;
}

double value_at(const Grid& grid, Vec3 point) {
  return grid.field->sample(grid.object_from_index.inverse().point(point));
}
double mass(const Grid& grid) { return grid.field->summary().sum * std::abs(grid.object_from_index.determinant()); }

Vec3 centre_of_mass(const Grid& grid) {
  Vec3 sum;
  for (const Field::Brick& brick : grid.field->bricks()) {
    for_each_point(brick.place * kBrickCells, brick.place * kBrickCells + Int3::all(kBrickCells - 1),
                   [&](Int3 p) { sum += p.as<double>() * grid.field->at(p); });
  }
  return grid.object_from_index.point(sum / grid.field->summary().sum);
}

bool in_hierarchy(const Field& field, Vec3 point, int index = 0) {
  const Field::Node& node = field.hierarchy()[index];
  if (least(point - node.low.as<double>()) < 0 || least(node.high.as<double>() - point) < 0) return false;
  return node.second_child == 0 || in_hierarchy(field, point, index + 1) ||
         in_hierarchy(field, point, node.second_child);
}

const Affine kSkewed =
    Affine::translation({3, -1, 2}) * Affine::rotation({1, 2, 3}, 40) * Affine::scaling({0.5, 1, -2});

class ScatteredVoxels : public testing::TestWithParam<unsigned> {};
INSTANTIATE_TEST_SUITE_P(SparseToDense, ScatteredVoxels, testing::Values(0, 4, 9, 13));

TEST_P(ScatteredVoxels, InterpolateTrilinearlyWithinTheHierarchy) {
  const Voxels voxels = scattered(GetParam());
  const Grid grid = grid_of(voxels);
  std::mt19937 random(GetParam());
  std::uniform_real_distribution<double> offset(-1.5, 1.5);
  for (const auto& [voxel, value] : voxels) {
    ASSERT_NEAR(grid.field->at(voxel), value, 3e-5);
    const Vec3 near = voxel.as<double>() + Vec3{offset(random), offset(random), offset(random)};
    const double expected = trilinear(voxels, near);
    ASSERT_NEAR(grid.field->sample(near), expected, 3e-5);
    ASSERT_TRUE(expected == 0 || in_hierarchy(*grid.field, near));
  }
  EXPECT_EQ(grid.field->summary().occupied_voxels, voxels.size());
}

TEST_P(ScatteredVoxels, CoarsenToTheSameMassInTheSamePlace) {
  const Grid grid = grid_of(scattered(GetParam()), kSkewed);
  const Grid coarse = coarsened(grid);
  EXPECT_NEAR(coarse.object_from_index.mean_scale(), 2 * kSkewed.mean_scale(), 1e-12);
  EXPECT_NEAR(mass(coarse) / mass(grid), 1, 1e-4);
  const Vec3 moved = kSkewed.inverse().vector(centre_of_mass(coarse) - centre_of_mass(grid));
  EXPECT_LE(greatest(abs(moved)), 0.501);
}

TEST_P(ScatteredVoxels, RefineThroughTheirValuesWithNoGhosts) {
  const Voxels voxels = scattered(GetParam());
  const Grid fine = cubic_refined(grid_of(voxels, kSkewed));
  for_each_point(Int3::all(-14), Int3::all(14), [&](Int3 voxel) {
    const Vec3 index = voxel.as<double>();
    ASSERT_NEAR(value_at(fine, kSkewed.point(index)), trilinear(voxels, index), 1e-4);
    const Vec3 between = index + Vec3::all(0.5);
    ASSERT_TRUE(trilinear(voxels, between) > 0 || value_at(fine, kSkewed.point(between)) < 1e-9);
  });
}

TEST(Field, SummarisesItsValues) {
  const Field::Summary summary = grid_of({{{0, 0, 0}, 1}, {{7, -9, 16}, 3}}).field->summary();
  EXPECT_NEAR(summary.sum, 4, 1e-6);
  EXPECT_EQ(summary.greatest, 3);
  EXPECT_NEAR(summary.typical, 10.0 / 4, 1e-6);
  EXPECT_EQ(summary.bounds, (Box{{-1, -10, -1}, {8, 1, 17}}));
}

TEST(Field, CountsNegativeAndNonFiniteValuesAsNothing) {
  const Grid grid = grid_of({{{0, 0, 0}, -1}, {{1, 0, 0}, NAN}, {{2, 0, 0}, INFINITY}});
  EXPECT_TRUE(grid.field->empty());
  EXPECT_EQ(grid.field->sample({1, 0, 0}), 0);
  EXPECT_TRUE(coarsened(grid).field->empty());
  EXPECT_TRUE(cubic_refined(grid).field->empty());
}

TEST(Field, StoresNothingBetweenFarPuffs) {
  const Grid grid = grid_of({{{4, 4, 4}, 1}, {{100004, 100004, -100004}, 2}});
  EXPECT_EQ(grid.field->bricks().size(), 2);
  EXPECT_NEAR(grid.field->sample({100004.5, 100004, -100004}), 1, 1e-4);
  EXPECT_FALSE(in_hierarchy(*grid.field, {50000, 50000, -50000}));
}

TEST(Field, RefusesAnExtentPastItsLimit) {
  EXPECT_THROW(grid_of({{{0, 0, 0}, 1}, {{2 * kMaxFieldExtent, 0, 0}, 1}}), InputError);
}

TEST(Blocks, AreFilledOnceAndJoinWithoutSeams) {
  std::vector<Int3> places;
  for_each_point(Int3::all(-2), Int3::all(1), [&](Int3 place) { places.insert(places.end(), 2, place); });
  const auto ramp = [](Vec3 index) { return 100 + dot(index, {1, 2, 3}); };
  std::atomic<int> fills = 0;
  const Field field = field_from_blocks(places, [&](std::size_t index, std::span<float, kBlockVoxels> values) {
    ++fills;
    for_each_point({}, Int3::all(kBrickCells - 1), [&](Int3 p) {
      values[voxel_in_block(p.x, p.y, p.z)] = static_cast<float>(ramp((places[index] * kBrickCells + p).as<double>()));
    });
  });
  EXPECT_EQ(fills, 64);
  for_each_point(Int3::all(-16), Int3::all(14), [&](Int3 cell) {
    const Vec3 index = cell.as<double>() + Vec3{0.3, 0.5, 0.9};
    ASSERT_NEAR(field.sample(index), ramp(index), 5e-3);
  });
}

TEST(Resample, CoarseningKeepsARampExactly) {
  const auto ramp = [](Vec3 index) { return 70 + dot(index, {1, -2, 3}); };
  const Grid coarse = coarsened(grid_of(cube_of(-10, 10, ramp), kSkewed));
  for (const Vec3 index : {Vec3{}, Vec3{-7.3, 2.2, 5.9}})
    EXPECT_NEAR(value_at(coarse, kSkewed.point(index)), ramp(index), 5e-3);
}

TEST(Resample, RefiningKeepsAParabolaExactly) {
  const auto bowl = [](Vec3 index) { return 1 + dot(index, index * Vec3{1, 2, 3}); };
  const Grid fine = cubic_refined(grid_of(cube_of(-5, 5, bowl)));
  for (const Vec3 index : {Vec3{0.5, 0.5, 0.5}, Vec3{-2.25, 1.75, -0.5}})
    EXPECT_NEAR(value_at(fine, index), bowl(index), 5e-3);
}

// On a lattice of its own, covering 40 units each way.
VelocityGrid wind(Vec3 velocity) {
  VelocityGrid grid;
  for (int axis = 0; axis < 3; ++axis) {
    const Affine coarse = Affine::scaling(Vec3::all(20));
    grid.positive[axis] = grid_of(cube_of(-2, 2, [&](Vec3) { return velocity[axis]; }), coarse);
    grid.negative[axis] = grid_of(cube_of(-2, 2, [&](Vec3) { return -velocity[axis]; }), coarse);
  }
  return grid;
}

TEST(Resample, AWindCarriesTheMassToItsMeanPlace) {
  const Grid grid = grid_of(scattered(9), kSkewed);
  const Vec3 velocity{6, -4, 1};
  const Grid blurred = advected(grid, wind(velocity), {-0.5, 1.5});
  EXPECT_NEAR(mass(blurred) / mass(grid), 1, 1e-3);
  EXPECT_LT(length(centre_of_mass(blurred) - centre_of_mass(grid) - velocity * 0.5), 0.01);
}

TEST(Resample, AFlowThatConvergesHeapsNothingUp) {
  VelocityGrid inward;
  inward.positive[0] = grid_of(cube_of(-10, 10, [](Vec3 index) { return -index.x; }));
  inward.negative[0] = grid_of(cube_of(-10, 10, [](Vec3 index) { return index.x; }));
  const Grid squeezed = advected(grid_of(cube_of(-10, 10, [](Vec3) { return 3; })), inward, {0.5, 0.5});
  EXPECT_NEAR(squeezed.field->summary().greatest, 3, 1e-3);
  for (const int x : {-4, 0, 4}) EXPECT_NEAR(squeezed.field->at({x, 0, 0}), 3, 1e-3);
  EXPECT_EQ(squeezed.field->at({7, 0, 0}), 0);
}

TEST(Resample, AVoxelBecomesAnEvenStreak) {
  const Grid streak = advected(grid_of({{{0, 0, 0}, 20}}), wind({-20, 0, 0}), {0, 1});
  for (int x = -19; x < 0; ++x) EXPECT_NEAR(streak.field->at({x, 0, 0}), 1, 0.1);
  EXPECT_EQ(streak.field->at({2, 0, 0}), 0);
  EXPECT_EQ(streak.field->at({-22, 0, 0}), 0);
}

}  // namespace
}  // namespace sfumato
