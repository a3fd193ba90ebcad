#include "sfumato/exploration.h"

#include <gtest/gtest.h>

#include <numeric>

#include "sfumato/renderer.h"
#include "support/refusal.h"

namespace sfumato {
namespace {

Scene aorta() {
  return Scene::from_json(R"({
    "image": {"width": 48, "height": 48}, "camera": {"position": [0, -900, 0], "look_at": [0, 0, 0], "up": [0, 0, 1]},
    "volumes": [{"procedural": {"shape": "phantom", "voxels": 1e6},
                 "exploration": {"seeds": [{"position": [10, 2, 112]}], "surroundings": 0}}]})");
}

double coverage(const Picture& picture) {
  double sum = 0;
  for (std::size_t i = 3; i < picture.rgba.size(); i += 4) sum += picture.rgba[i];
  return sum;
}

TEST(Exploration, ASnapshotShowsTheLightAsItWas) {
  Exploration exploration(aorta());
  exploration.set("threshold", "1e-4");
  exploration.step(10);
  const Scene early = exploration.snapshot();
  exploration.solve();
  Renderer renderer;
  const Picture solved = renderer.render(exploration.snapshot());
  const double early_coverage = coverage(renderer.render(Scene::from_json(early.to_json())));
  EXPECT_GT(early_coverage, 0);
  EXPECT_LT(early_coverage, coverage(solved) / 2);
  EXPECT_EQ(Renderer().render(exploration.scene()).rgba, solved.rgba);
}

TEST(Exploration, APausedRunEndsAsAnUnbrokenOneDoes) {
  Exploration paused(aorta());
  paused.set("reinjections", "1");
  EXPECT_THROW(paused.run([](double fraction) { return fraction < 0.1; }), Cancelled);
  EXPECT_FALSE(paused.status().steady);
  paused.run();

  Exploration by_hand(aorta());
  by_hand.solve();
  by_hand.reinject();
  by_hand.solve();
  EXPECT_EQ(paused.fluence(), by_hand.fluence());
  EXPECT_EQ(paused.scene().to_json(), by_hand.scene().to_json());
  const std::vector<std::uint8_t> mask = paused.mask();
  EXPECT_EQ(std::accumulate(mask.begin(), mask.end(), 0), paused.status().voxels);
}

TEST(Exploration, AChangeKeepsTheLightAndARefusedOneChangesNothing) {
  Exploration exploration(aorta());
  exploration.step(20);
  const std::vector<float> light = exploration.fluence();
  exploration.set("absorption", "0.1");
  const std::string settings = exploration.scene().to_json();
  EXPECT_NE(refusal([&] { exploration.set("seeds.1", R"({"voxel": [0, 0, -5]})"); }).find("outside"),
            std::string::npos);
  EXPECT_EQ(exploration.scene().to_json(), settings);
  EXPECT_EQ(exploration.fluence(), light);
  exploration.reset();
  EXPECT_EQ(exploration.status().voxels, 0);
}

}  // namespace
}  // namespace sfumato
