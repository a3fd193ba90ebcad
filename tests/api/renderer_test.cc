#include "sfumato/renderer.h"

#include <gmock/gmock.h>

#include <cmath>
#include <fstream>

#include "sfumato/error.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

using testing::ElementsAre;

Scene small_fire() {
  return Scene::from_json(R"({"image": {"width": 32, "height": 24}, "look": {"automatic": true},
                              "volumes": [{"procedural": {"shape": "fire", "voxels": 40000}}]})");
}

TEST(Renderer, AKeyframedSlabFollowsBeerLambert) {
  const Scene scene = Scene::from_json(R"({
    "image": {"width": 4, "height": 4}, "lights": [],
    "camera": {"position": [0, 0, 5], "look_at": [0, 0, 0], "ortho_height": 1},
    "volumes": [{"box": {"min": [-2, -2, -1], "max": [2, 2, 1]}, "absorption": {"keys": [[1, 0.1], [3, 0.3]]}}]})");
  EXPECT_THAT(scene.frames(), ElementsAre(1, 2, 3));
  Renderer renderer;
  for (const int frame : scene.frames())
    EXPECT_NEAR(renderer.render(scene, frame).rgba.at(3), 1 - std::exp(-0.2 * frame), 1e-3);
}

TEST(Renderer, ASavedSceneGivesTheSamePixels) {
  const ScratchFolder folder;
  Renderer renderer;
  const std::vector<float> pixels = renderer.render(small_fire()).rgba;
  EXPECT_THAT(pixels, testing::Contains(testing::Gt(1)));
  renderer.fitted(small_fire()).save(folder / "saved.json");
  EXPECT_EQ(Renderer().render(Scene::open({folder / "saved.json"}), 1, {.threads = 1}).rgba, pixels);
}

TEST(Renderer, AnEditToACopyLeavesTheOriginal) {
  const Scene scene = small_fire();
  Scene copy = scene;
  copy.set("image.width", "16");
  Renderer renderer;
  EXPECT_EQ(renderer.render(copy).width, 16);
  EXPECT_EQ(renderer.render(scene).width, 32);
  EXPECT_THROW(copy.set("image.widht", "16"), InputError);
}

TEST(Scene, ListsTheFilesOfAFrame) {
  const ScratchFolder folder;
  std::ofstream(folder / "a.json") << R"({"volumes": [{"file": "s.##.vdb"}], "meshes": [{"file": "set.obj"}],
    "lights": [{"type": "spot", "position": [0, 0, 1], "look_at": [0, 0, 0], "intensity": 1, "texture": "t.png"}]})";
  EXPECT_THAT(Scene::open({folder / "a.json"}).input_files(7),
              ElementsAre(folder / "a.json", folder / "t.png", folder / "s.07.vdb", folder / "set.obj"));
}

}  // namespace
}  // namespace sfumato
