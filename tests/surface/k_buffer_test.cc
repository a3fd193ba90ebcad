#include "surface/k_buffer.h"

#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "simd/dispatch.h"
#include "surface/clipping.h"
#include "surface/normals.h"
#include "surface/test_shapes.h"

namespace sfumato {
namespace {

constexpr int kSide = 70;  // Pixels, and not a whole number of tiles.

// Through the corners of the pixels, along -Z.
Pencil perspective(Vec3 eye, double height_at_one) {
  const double pixel = height_at_one / kSide;
  return Pencil{{eye, {0, 0, -1}}, {{}, {pixel, 0, 0}}, {{}, {0, -pixel, 0}}}.starting_at(-kSide / 2.0, -kSide / 2.0);
}

Pencil parallel(Vec3 eye, double height) {
  const double pixel = height / kSide;
  return Pencil{{eye, {0, 0, -1}}, {{pixel, 0, 0}, {}}, {{0, -pixel, 0}, {}}}.starting_at(-kSide / 2.0, -kSide / 2.0);
}

// Calls `visit(buffer, left, top)` for each tile, on each instruction set.
void for_each_tile(const std::vector<Solid>& solids, const Pencil& rays, double across, double down,
                   const std::function<void(KBuffer&, int, int)>& visit) {
  const TriangleBins bins(placed_parts(solids, PartChoice::kAll), rays, kSide, kSide, 1);
  KBuffer buffer;
  for (const std::string& set : available_instruction_sets()) {
    SCOPED_TRACE(set);
    cap_instruction_set(set);
    for (int top = 0; top < kSide; top += kTileSide) {
      for (int left = 0; left < kSide; left += kTileSide) {
        const int columns = std::min(kTileSide, kSide - left);
        rasterise(bins, {rays.starting_at(left + across, top + down), columns, std::min(kTileSide, kSide - top), 1},
                  buffer);
        visit(buffer, left, top);
      }
    }
  }
  cap_instruction_set("");
}

void expect_layers_everywhere(const std::vector<Solid>& solids, const Pencil& rays, int layers) {
  for (const auto& [across, down] : {std::pair{0.5, 0.5}, {0.0, 0.0}, {0.9375, 0.3125}, {1 / 3.0, 0.001953125}}) {
    for_each_tile(solids, rays, across, down, [&](KBuffer& buffer, int left, int top) {
      std::array<int, kWindowCells> counts{};
      for (const Bucket& bucket : buffer.buckets) {
        for (int i = bucket.first; i < bucket.end; ++i) ++counts[buffer.cell[i]];
      }
      for (int row = -1; row <= std::min(kTileSide, kSide - top); ++row) {
        for (int column = -1; column <= std::min(kTileSide, kSide - left); ++column) {
          ASSERT_EQ(counts[cell_at(column, row)], layers) << left + column << ", " << top + row;
        }
      }
    });
  }
}

MeshPart smooth_ball() {
  MeshPart part = ball(24);
  smooth_normals(part);
  return part;
}

TEST(Rasteriser, EdgesAndVerticesOnPixelCentresAreCoveredOnce) {
  std::mt19937 random(1);
  MeshPart grid;
  constexpr std::uint32_t kCorners = 24;
  for (std::uint32_t i = 0; i < kCorners * kCorners; ++i) {
    const auto place = [&](std::uint32_t step) { return static_cast<float>(4 * step + random() % 2) - 45.5F; };
    grid.positions.push_back({place(i % kCorners), place(i / kCorners), -1});
    if (i % kCorners == 0 || i < kCorners) continue;
    grid.triangles.push_back({i, i - 1, i - kCorners});
    grid.triangles.push_back({i - kCorners - 1, i - 1, i - kCorners});  // Wound the other way.
  }
  expect_layers_everywhere({solid_of(grid)}, parallel({}, kSide), 1);
  expect_layers_everywhere({solid_of(grid)}, perspective({}, kSide), 1);
}

TEST(Rasteriser, FromInsideClosedShapesEachIsSeenOnce) {
  const Affine turn = Affine::rotation({1, 2, 3}, 40);
  const std::vector solids{solid_of(ball(1), turn * Affine::scaling({1, 500, 3})), solid_of(ball(2), turn),
                           solid_of(ball(40))};
  expect_layers_everywhere(solids, perspective({0.1, 0.05, -0.2}, 12), 3);
  expect_layers_everywhere(solids, perspective({0.1, 0.05, -0.2}, 1e-3), 3);
  expect_layers_everywhere(solids, parallel({0.1, 0.05, -0.2}, 0.2), 3);
}

TEST(Rasteriser, AFloorThatRunsBehindTheCameraHasItsTrueDepth) {
  const Affine place =
      Affine::translation({-5e3, -1, -5e3}) * Affine::rotation({1, 0, 0}, 90) * Affine::scaling(Vec3::all(1e4));
  const Pencil rays = perspective({}, 1);
  std::size_t count = 0;
  for_each_tile({solid_of(square(), place)}, rays, 0.5, 0.5, [&](KBuffer& buffer, int, int top) {
    for (const Bucket& bucket : buffer.buckets) {
      for (int i = bucket.first; i < bucket.end; ++i) {
        const int row = top + buffer.cell[i] / kWindowSide - kMostBorder;
        ASSERT_NEAR(buffer.depth[i] * rays.ray(0, row + 0.5).direction.y, -1, 1e-4);
        count += kRayOfCell[buffer.cell[i]] >= 0 && row < kSide ? 1 : 0;
      }
    }
  });
  EXPECT_GE(count, available_instruction_sets().size() * kSide * kSide / 2);
}

TEST(Neighbours, BucketsAndBruteForceFindTheSame) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::vector<Solid> solids;
  const MeshPart part = smooth_ball();
  for (int i = 0; i < 12; ++i) {
    const Vec3 at{uniform(random), uniform(random), uniform(random)};
    solids.push_back(
        solid_of(part, Affine::translation(at) * Affine::rotation(at, 70) * Affine::scaling({1, 0.6, 0.3})));
  }
  int linked = 0;
  int missing = 0;
  for_each_tile(solids, perspective({0, 0, 6}, 0.6), 0.5, 0.5, [&](KBuffer& buffer, int, int) {
    KBuffer brute = buffer;
    find_curvature(brute.buckets, true, brute);
    for (const Bucket& bucket : buffer.buckets) {
      find_curvature({&bucket, 1}, true, buffer);
      for (int side = 0; side < 4; ++side) {
        for (int i = bucket.first; i < bucket.end; ++i) {
          if (kRayOfCell[buffer.cell[i]] < 0) continue;
          const int found = buffer.neighbours[side][i];
          ASSERT_EQ(found, brute.neighbours[side][i]);
          ++(found == i ? missing : linked);
          if (found == i) continue;
          ASSERT_EQ(buffer.cell[found] - buffer.cell[i], (std::array{1, -1, kWindowSide, -kWindowSide}[side]));
        }
      }
    }
  });
  EXPECT_GT(missing, 1000);
  EXPECT_GT(linked, 4 * missing);
}

// Without the reverse check, the rim of the small square would be joined to the large one, half a pixel behind it.
TEST(Neighbours, ASurfaceThatEndsIsNotJoinedToAnotherOfItsPart) {
  for (const double scale : {1e-6, 1.0, 1e6}) {
    MeshPart part = square();
    for (Vec3f& corner : part.positions) corner = corner * 200 - Vec3f{100, 100, 50};
    for (const Vec3f& corner : square().positions) part.positions.push_back(corner * 10 - Vec3f{0, 0, 49.5F});
    part.triangles.insert(part.triangles.end(), {{4, 5, 6}, {4, 6, 7}});
    std::size_t rim = 0;
    for_each_tile({solid_of(part, Affine::scaling(Vec3::all(scale)))}, parallel({}, kSide * scale), 0.5, 0.5,
                  [&](KBuffer& buffer, int left, int top) {
                    find_curvature(buffer.buckets, false, buffer);
                    for (int i = 0; i < buffer.buckets[0].end; ++i) {
                      const int ray = kRayOfCell[buffer.cell[i]];
                      if (ray < 0 || left + column_of_ray(ray) >= kSide || top + row_of_ray(ray) >= kSide) continue;
                      rim += buffer.pixels_to_contour[i] < 0 ? 1 : 0;
                    }
                  });
    EXPECT_EQ(rim, 36 * available_instruction_sets().size()) << scale;
  }
}

TEST(Curvature, OfNestedBallsInOnePartIsRightOnEveryLayer) {
  const MeshPart unit = smooth_ball();
  MeshPart nest;
  for (const float radius : {1.0F, 0.8F, 0.6F}) {
    const auto first = static_cast<std::uint32_t>(nest.positions.size());
    for (const auto& [a, b, c] : unit.triangles) nest.triangles.push_back({first + a, first + b, first + c});
    for (const Vec3f& position : unit.positions) nest.positions.push_back(position * radius);
    nest.normals.insert(nest.normals.end(), unit.normals.begin(), unit.normals.end());
  }
  for (const Pencil& rays : {perspective({0.1, 0, 4}, 0.5), parallel({0.1, 0, 4}, 2)}) {
    int checked = 0;
    for_each_tile({solid_of(nest)}, rays, 0.5, 0.5, [&](KBuffer& buffer, int, int) {
      for (const Bucket& bucket : buffer.buckets) {
        find_curvature({&bucket, 1}, false, buffer);
        for (int i = bucket.first; i < bucket.end; ++i) {
          if (kRayOfCell[buffer.cell[i]] < 0 || buffer.normal[2][i] < 0.5F) continue;
          const Vec3 point = rays.first.origin + Vec3{buffer.offset[0][i], buffer.offset[1][i], buffer.offset[2][i]};
          ASSERT_NEAR(buffer.curvature[i] * length(point), point.z > 0 ? 1 : -1, 0.05);
          ++checked;
        }
      }
    });
    EXPECT_GT(checked, 5000);
  }
}

double area_facing(const Mesh& mesh, Vec3 normal) {
  double area = 0;
  for (const MeshPart& part : mesh.parts) {
    for (const auto& [a, b, c] : part.triangles) {
      const Vec3 across = cross((part.positions[b] - part.positions[a]).as<double>(),
                                (part.positions[c] - part.positions[a]).as<double>());
      area += std::abs(dot(across, normal)) > 0.99999 * length(across) ? length(across) / 2 : 0;
    }
  }
  return area;
}

TEST(Clipping, AHollowBallIsCappedWithRings) {
  MeshPart shell = ball(32);
  const auto first = static_cast<std::uint32_t>(shell.positions.size());
  const MeshPart inner = ball(32);
  for (const auto& [a, b, c] : inner.triangles) shell.triangles.push_back({first + a, first + b, first + c});
  for (const Vec3f& position : inner.positions) shell.positions.push_back(position * 0.5F);
  const std::vector<Plane> planes{{{}, {0, 0, 2}}, {{}, {1, 0, 0}}};
  const Mesh half = clipped({{shell}}, std::span(planes).first(1), true);
  EXPECT_NEAR(area_facing(half, {0, 0, 1}), 0.75 * kPi, 0.01);
  EXPECT_NEAR(half.bounds.high.z, 0, 1e-3);
  const Mesh quarter = clipped({{shell}}, planes, true);
  EXPECT_NEAR(area_facing(quarter, {0, 0, 1}), 0.375 * kPi, 0.01);
  EXPECT_NEAR(area_facing(quarter, {1, 0, 0}), 0.375 * kPi, 0.01);
  EXPECT_EQ(area_facing(clipped({{shell}}, planes, false), {0, 0, 1}), 0);
  // Through the ring, a ray meets the cap and the outer wall.
  expect_layers_everywhere({{std::make_shared<Mesh>(half)}}, parallel({0.75, 0, 3}, 0.3), 2);
}

TEST(Clipping, AnOpenSurfaceGetsNoCapButTwoHalvesOfOneNameDo) {
  Mesh halves{{ball(16), ball(16)}};
  for (int side = 0; side < 2; ++side) {
    MeshPart& part = halves.parts[side];
    std::erase_if(part.triangles, [&](const Corners& t) {
      return (part.positions[t[0]].x + part.positions[t[1]].x + part.positions[t[2]].x > 0) == (side == 0);
    });
  }
  const std::vector<Plane> plane{{{0, 0, 0.6}, {0, 0, 1}}};
  EXPECT_NEAR(area_facing(clipped(halves, plane, true), {0, 0, 1}), 0.64 * kPi, 0.02);
  halves.parts[1].name = "other";
  EXPECT_EQ(area_facing(clipped(halves, plane, true), {0, 0, 1}), 0);
}

}  // namespace
}  // namespace sfumato
