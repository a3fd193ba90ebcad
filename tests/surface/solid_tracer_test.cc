#include "surface/solid_tracer.h"

#include <gtest/gtest.h>

#include <random>

#include "surface/normals.h"
#include "surface/test_shapes.h"

namespace sfumato {
namespace {

RayBundle bundle_of(const std::vector<Ray>& rays) {
  RayBundle bundle{};
  for (std::size_t i = 0; i < rays.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      bundle.origin[axis][i] = static_cast<float>(rays[i].origin[axis]);
      bundle.direction[axis][i] = static_cast<float>(rays[i].direction[axis]);
    }
    bundle.far[i] = INFINITY;
  }
  return bundle;
}

Vec3 lane(const float (&values)[3][kBundleRays], int i) { return {values[0][i], values[1][i], values[2][i]}; }

TEST(SolidTracer, FindsTheNearestSolidFromEitherSide) {
  const std::vector solids{solid_of(square()), solid_of(square(), Affine::translation({0, 0, 2}))};
  const auto tracer = make_solid_tracer(solids);
  const Ray down{{0.3, 0.6, 5}, {0, 0, -2}};
  RayBundle rays = bundle_of({down, {{0.3, 0.6, -1}, {0, 0, 1}}, {{2, 2, 5}, {0, 0, -1}}, down, down});
  rays.far[3] = 1;
  rays.far[4] = 0;
  RayBundle shadow_rays = rays;
  HitBundle hits;
  tracer->intersect(rays, &hits);
  tracer->occlude(shadow_rays);

  EXPECT_EQ(std::vector(hits.solid, hits.solid + 5), (std::vector{1, 0, -1, -1, -1}));
  EXPECT_FLOAT_EQ(rays.far[0], 1.5F);
  EXPECT_FLOAT_EQ(rays.far[1], 1);
  EXPECT_EQ(lane(hits.face_normal, 0), (Vec3{0, 0, 1}));
  EXPECT_EQ(lane(hits.normal, 1), (Vec3{0, 0, -1}));
  EXPECT_LT(std::max(shadow_rays.far[0], shadow_rays.far[1]), 0);
  for (const RayBundle& traced : {rays, shadow_rays}) {
    EXPECT_EQ(std::vector(traced.far + 2, traced.far + 5), (std::vector<float>{INFINITY, 1, 0}));
  }
}

TEST(SolidTracer, NoRaySlipsThroughAVertexOrAnEdge) {
  const MeshPart part = ball(12);
  const auto tracer = make_solid_tracer(std::vector{solid_of(part)});
  const Vec3 inside{0.1, -0.2, 0.05};
  for (const auto& triangle : part.triangles) {
    std::vector<Ray> rays;
    for (int i = 0; i < kBundleRays; ++i) {
      const Vec3 a = part.positions[triangle[i % 3]].as<double>();
      const Vec3 b = part.positions[triangle[(i + 1) % 3]].as<double>();
      rays.push_back({inside, a + (b - a) * (i / 16.0) - inside});
    }
    RayBundle bundle = bundle_of(rays);
    tracer->intersect(bundle, nullptr);
    for (const float far : bundle.far) ASSERT_NEAR(far, 1, 1e-4);
  }
}

TEST(SolidTracer, SmoothNormalsFollowAStretchedAndMirroredBall) {
  MeshPart part = ball(16);
  smooth_normals(part);
  const Vec3 radii{2, -1, 1.5};
  const auto tracer = make_solid_tracer(std::vector{solid_of(part, Affine::scaling(radii))});
  for (unsigned seed = 0; seed < 100; ++seed) {
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    const Vec3 from = normalize(Vec3{normal(random), normal(random), normal(random)}) * 5;
    const Ray ray{from, -from};
    RayBundle rays = bundle_of({ray});
    HitBundle hits;
    tracer->intersect(rays, &hits);
    const Vec3 expected = normalize(ray.at(rays.far[0]) * Vec3{1 / 4.0, 1, 1 / 2.25});
    ASSERT_LT(length(lane(hits.normal, 0) - expected), 0.02);
  }
}

TEST(SolidTracer, ACubeKeepsItsEdges) {
  MeshPart cube = ball(1);
  smooth_normals(cube);
  for (const Vec3f& normal : cube.normals) EXPECT_FLOAT_EQ(greatest(abs(normal)), 1);
}

TEST(SolidTracer, ColoursMultiplyUnlessOverridden) {
  MeshPart part = square();
  part.color = {0.5, 1, 1};
  part.colors = {{1, 0, 1}, {1, 1, 1}, {1, 1, 1}, {1, 0, 1}};
  part.uvs = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  part.texture = std::make_shared<Texture>(Texture{2, 1, {1, 1, 0.1F, 1, 1, 0.9F}});
  std::vector solids{solid_of(part)};
  const auto tracer = make_solid_tracer(solids);
  const auto color = [&] {
    RayBundle rays = bundle_of({{{0.75, 0.4, 1}, {0, 0, -1}}});
    HitBundle hits;
    tracer->intersect(rays, &hits);
    return lane(hits.color, 0);
  };
  EXPECT_LT(length(color() - Rgb{0.5, 0.75, 0.9}), 1e-5);
  solids[0].color = Rgb{0.25, 0.5, 1};
  tracer->recolor(solids);
  EXPECT_EQ(color(), (Rgb{0.25, 0.5, 1}));
}

}  // namespace
}  // namespace sfumato
