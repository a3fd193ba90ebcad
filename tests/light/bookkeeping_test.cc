#include <gtest/gtest.h>
#include <tbb/parallel_for.h>

#include <random>

#include "field/traversal.h"
#include "light/lattice.h"
#include "light/lazy_table.h"
#include "light/light_source.h"
#include "light/memo.h"

namespace sfumato {
namespace {

class Dice {
 public:
  double number() { return spread_(random_); }
  Vec3 vector(double size) { return Vec3{number(), number(), number()} * size; }

 private:
  std::mt19937 random_{11};
  std::uniform_real_distribution<double> spread_{-1, 1};
};

std::shared_ptr<const Field> scattered_bricks(Dice& dice) {
  std::vector<Int3> places(40);
  for (Int3& place : places) place = floor_to_int(dice.vector(5));
  return std::make_shared<Field>(places, [&](Int3 first, std::span<float, kBrickPoints> values) {
    for (int p = 0; p < kBrickPoints; ++p) {
      const Int3 voxel = first + Int3{p % 9, p / 9 % 9, p / 81};
      if (std::ranges::count(places, brick_of(voxel)) > 0) values[p] = static_cast<float>(dot(voxel, voxel) % 7);
    }
  });
}

TEST(LazyTable, GivesEveryThreadTheSameBlockAndCountsItOnce) {
  std::atomic<std::int64_t> bytes = 0;
  LazyTable<int> table(std::uint64_t{1} << 32, 4, bytes);
  std::vector<const int*> found(4000);
  tbb::parallel_for(0, 4000, [&](int i) {
    found[i] = table.get(std::uint64_t{40'000'000} * (i % 100), [&] {
      LazyTable<int>::Block block = i % 2 == 0 ? table.new_block() : nullptr;
      if (block) block[0] = i % 100;
      return block;
    });
  });
  for (int i = 0; i < 4000; ++i) {
    ASSERT_EQ(found[i], found[i % 100]);
    ASSERT_EQ(found[i] == nullptr ? -1 : *found[i], i % 2 == 0 ? i % 100 : -1);
  }
  EXPECT_EQ(bytes, sizeof(int) * 4 * 50);
  table.clear();
  EXPECT_EQ(bytes, 0);
}

TEST(Memo, KeepsOnlyWhatEachFrameAsksFor) {
  Memo<int> memo;
  int made = 0;
  const auto ask = [&](double key) {
    return *memo.get(Dependencies(key), [&] { return std::make_shared<int>(++made); });
  };
  EXPECT_EQ(ask(1), 1);
  EXPECT_EQ(ask(2), 2);
  memo.sweep();
  EXPECT_EQ(ask(1), 1);
  memo.sweep();
  EXPECT_EQ(ask(1), 1);
  EXPECT_EQ(ask(2), 3);
}

TEST(Lattice, RefiningChangesNoValue) {
  Dice dice;
  const auto field = scattered_bricks(dice);
  for (const int refinement : {1, 2, 4, 8}) {
    const Lattice lattice(field, Affine::rotation({1, 2, 3}, 40), refinement);
    for (const Field::Brick& source : field->bricks().first(20)) {
      const Int3 place = source.place * refinement + Int3{refinement - 1, 0, refinement / 2};
      std::array<float, kBrickPoints> values{};
      lattice.read(lattice.find(place), values);
      for (int p = 0; p < kBrickPoints; ++p) {
        const Vec3 world =
            lattice.world_from_lattice().point((place * 8 + Int3{p % 9, p / 9 % 9, p / 81}).as<double>());
        ASSERT_NEAR(values[p], field->sample(lattice.index_from_world().point(world)), 2e-4);
      }
    }
  }
}

TEST(Traversal, SkipsOnlyEmptySpace) {
  Dice dice;
  const auto field = scattered_bricks(dice);
  int skipped = 0;
  for (int trial = 0; trial < 200; ++trial) {
    const Vec3 direction = trial % 4 == 0 ? Vec3{0, -1, 0} : normalize(dice.vector(1));
    const Pencil rays{{dice.vector(40), direction}, {{}, dice.vector(0.002 * (trial % 2))}, {dice.vector(0.1), {}}};
    std::vector<Interval> intervals;
    find_occupied_intervals(*field, rays.bounds(16, 16), {0, 100}, 0, intervals);
    for (std::size_t i = 1; i < intervals.size(); ++i) ASSERT_LT(intervals[i - 1].far, intervals[i].near);
    for (int step = 0; step < 400; ++step) {
      const double t = step / 4.0;
      if (std::ranges::any_of(intervals, [t](Interval i) { return i.near <= t && t <= i.far; })) continue;
      ++skipped;
      ASSERT_EQ(field->sample(rays.ray(trial % 16, step % 16).at(t)), 0);
    }
  }
  EXPECT_GT(skipped, 200 * 400 / 2);
}

TEST(LightSource, CullsOnlyWhatItsConeMisses) {
  Dice dice;
  int culled = 0;
  for (int trial = 0; trial < 500; ++trial) {
    const Light light{.type = LightType::kSpot,
                      .direction = normalize(dice.vector(1)),
                      .position = dice.vector(3),
                      .angle_degrees = 80 + 75 * dice.number()};
    const Vec3 a = dice.vector(8);
    const Vec3 b = dice.vector(8);
    if (LightSource(light).may_reach(a, b, 0.5)) continue;
    ++culled;
    for (int i = 0; i <= 100; ++i) {
      const Vec3 point = a + (b - a) * (i / 100.0) + normalize(dice.vector(1)) * 0.5;
      ASSERT_LT(dot(normalize(point - light.position), light.direction), std::cos(radians(light.angle_degrees / 2)));
    }
  }
  EXPECT_GT(culled, 150);
}

}  // namespace
}  // namespace sfumato
