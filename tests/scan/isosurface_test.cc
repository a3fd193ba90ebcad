#include "scan/isosurface.h"

#include <gtest/gtest.h>

#include <map>
#include <random>

#include "made_scan.h"

namespace sfumato {
namespace {

double enclosed_volume(const MeshPart& part) {
  double volume = 0;
  for (const auto& [a, b, c] : part.triangles) {
    volume += dot(part.positions[a], cross(part.positions[b], part.positions[c])) / 6;
  }
  return volume;
}

TEST(Isosurface, OfNoiseIsClosedAndEveryEdgeHasTwoTriangles) {
  std::mt19937 random(1);
  const auto scan = made_scan({131, 14, 13}, {1, 1, 1}, [&](Vec3) { return random() % 5; });
  const MeshPart part = isosurface(*scan, 2, 0).parts.at(0);
  std::map<std::pair<std::uint32_t, std::uint32_t>, int> edges;
  for (const auto& triangle : part.triangles) {
    for (int i = 0; i < 3; ++i) {
      ++edges[{triangle[i], triangle[(i + 1) % 3]}];
      ASSERT_LT(length(part.positions[triangle[i]] - part.positions[triangle[(i + 1) % 3]]), 1.8F);
    }
  }
  for (const auto& [edge, count] : edges) {
    ASSERT_EQ(count, 1);
    ASSERT_TRUE(edges.contains({edge.second, edge.first}));
  }
}

TEST(Isosurface, OfABallHasItsVolumeAndNormalsEvenWhenMirrored) {
  for (const double side : {1, -1}) {
    const Vec3 centre{side * 12, 12, 12};
    const auto scan = made_scan({48, 32, 20}, {side * 0.5, 0.8, 1.3}, [&](Vec3 p) { return -length(p - centre); });
    const MeshPart part = isosurface(*scan, -9).parts.at(0);
    EXPECT_NEAR(enclosed_volume(part) / (4 * kPi / 3 * 729), 1, 0.01);
    for (std::size_t i = 0; i < part.positions.size(); ++i) {
      ASSERT_GT(dot(part.normals[i].as<double>(), normalize(part.positions[i].as<double>() - centre)), 0.98);
    }
  }
}

TEST(Isosurface, AboveEveryValueIsEmpty) {
  EXPECT_TRUE(isosurface(*made_scan({3, 3, 1}, {1, 1, 1}, [](Vec3) { return 1; }), 2).parts.empty());
}

}  // namespace
}  // namespace sfumato
