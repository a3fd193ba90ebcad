#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include "demo/phantom.h"
#include "demo/procedural.h"
#include "demo/scenes.h"
#include "sfumato/error.h"

namespace sfumato {
namespace {

TEST(Procedural, VolumesHaveAboutTheVoxelsAskedForAndKeepTheirSize) {
  for (const std::string& shape : procedural_volume_shapes()) {
    std::vector<Box> bounds;
    for (const double voxels : {1e5, 1e6}) {
      const Grid grid = procedural_volume(shape, voxels).at("density");
      EXPECT_NEAR(static_cast<double>(grid.field->summary().occupied_voxels) / voxels, 1, 0.05) << shape;
      bounds.push_back(grid.object_from_index.box(grid.field->summary().bounds));
    }
    EXPECT_LT(length(bounds[0].low - bounds[1].low) + length(bounds[0].high - bounds[1].high),
              0.15 * bounds[1].radius());
  }
}

TEST(Procedural, VolumesDoNotDependOnTheThreads) {
  const auto sum = [] { return procedural_volume("cloud", 1e5).at("density").field->summary().sum; };
  EXPECT_EQ(tbb::task_arena(1).execute(sum), sum());
}

TEST(Procedural, ThePhantomHasItsOrgansOnTheirOwnSidesAtAnyResolution) {
  for (const double voxels : {3e5, 1e6}) {
    const Scan phantom = make_phantom(voxels);
    const auto at = [&](Vec3 patient) {
      return phantom.sample(phantom.layout().world_from_voxel.inverse().point(patient));
    };
    EXPECT_NEAR(static_cast<double>(phantom.layout().voxel_count()) / voxels, 1, 0.05);
    EXPECT_EQ(phantom.least(), -1000);
    EXPECT_NEAR(at({38, -24, 4}), 340, 1);  // The heart's blood, on the left.
    EXPECT_LT(at({54, -22, -48}), -900);    // Gas in the stomach, with the liver opposite.
    EXPECT_GT(at({-54, -22, -48}), 30);
    EXPECT_NEAR(at({0, 53, 41}), 1000, 60);  // The spine, behind.
  }
}

TEST(Procedural, EveryMeshAndTextureIsWhole) {
  for (const std::string& shape : procedural_mesh_shapes()) {
    const Mesh mesh = procedural_mesh(shape);
    EXPECT_TRUE(std::isnormal(mesh.bounds.radius())) << shape;
    for (const MeshPart& part : mesh.parts) {
      EXPECT_FALSE(part.triangles.empty()) << shape;
      EXPECT_TRUE(part.colors.empty() || part.colors.size() == part.positions.size()) << shape;
    }
  }
  for (const std::string& shape : procedural_texture_shapes()) {
    const Texture texture = procedural_texture(shape);
    EXPECT_EQ(texture.rgb.size(), 3 * texture.width * texture.height) << shape;
  }
  EXPECT_THROW(procedural_mesh("teapot"), InputError);
}

int spots_in(const std::string& scene) {
  int count = 0;
  for (auto at = scene.find("\"spot\""); at != std::string::npos; at = scene.find("\"spot\"", at + 1)) ++count;
  return count;
}

TEST(DemoScenes, TheCityHasTheLightsAskedFor) {
  EXPECT_EQ(spots_in(demo_scene("demo:city")), 3000);
  for (const int count : {1, 30, 300, 30000})
    EXPECT_EQ(spots_in(demo_scene("demo:city:" + std::to_string(count))), count);
}

TEST(DemoScenes, RefuseOtherNames) {
  for (const char* name :
       {"demo:", "demo:clouds", "demo:city:", "demo:city:0", "demo:city:3x", "demo:city:99999999999"}) {
    EXPECT_THROW(demo_scene(name), InputError) << name;
  }
}

}  // namespace
}  // namespace sfumato
