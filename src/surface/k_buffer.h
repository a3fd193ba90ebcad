#pragma once

#include <span>
#include <vector>

#include "surface/triangle_bins.h"

namespace sfumato {

// A tile and its border are a window of cells, row by row.
inline constexpr int kWindowSide = kTileSide + 2 * kMostBorder;
inline constexpr int kWindowCells = kWindowSide * kWindowSide;
constexpr int cell_at(int column, int row) { return (row + kMostBorder) * kWindowSide + column + kMostBorder; }

// Which ray of the tile each cell is, or -1 in the border.
inline constexpr auto kRayOfCell = [] {
  std::array<std::int32_t, kWindowCells> rays{};
  rays.fill(-1);
  for (int ray = 0; ray < kTileRays; ++ray) rays[cell_at(column_of_ray(ray), row_of_ray(ray))] = ray;
  return rays;
}();

// A fragment is nearer than another only if its depth is less than this times the other's. Coincident faces, whose
// depths differ by rounding alone, then keep the order of their parts.
inline constexpr float kNearerRatio = 1 - 3e-6F;

// A mismatch is 1 - n.n', and this times the square of the step between the two surfaces, in widths of a pixel.
inline constexpr float kStepWeight = 0.25F;
inline constexpr float kWorstMismatch = 8;
// A fragment passes the reverse check if it is this near to its neighbour's best match: coincident faces all do.
inline constexpr float kReverseLeeway = 0.03F;

// The fragments of one part. They begin at a multiple of 16, and the last is repeated up to the next.
struct Bucket {
  static constexpr int kAlignment = 16;

  int part = 0;  // Among those of the bins.
  int first = 0;
  int end = 0;
};

// Every fragment of a tile, bucket after bucket. It grows as it must, so no layer is lost.
struct KBuffer {
  template <class T>
  using Each = std::vector<T>;  // One for each fragment, and some to spare.
  enum Side { kRight, kLeft, kBelow, kAbove };

  void make_room(int fragments);

  // The width of a pixel is `pixel_size` + depth x `pixel_growth`.
  float pixel_size = 0;
  float pixel_growth = 0;
  // The rays of the cells, from the origin of the bins: column and row make the origin, and the direction.
  AffineF origin_from_place, direction_from_place;
  int border = 0;

  std::vector<Bucket> buckets;
  std::vector<std::int32_t> corners[3];  // Of each triangle that has a fragment.
  Each<std::int32_t> cell;
  Each<std::int32_t> triangle;  // Among `corners`. Along a bucket it never rises by more than 1.
  Each<float> depth;
  // From `rasterise`, unless only depth is asked for.
  Each<float> weights[2];      // Of the second and third corner.
  Each<float> offset[3];       // In the world, from the origin of the bins.
  Each<float> face_normal[3];  // Of unit length, on the side of the eye.
  Each<float> normal[3];       // The same, but smooth where the mesh is.
  // From `find_curvature`.
  Each<float> curvature;             // Mean, per world unit; positive where the surface bulges toward the eye.
  Each<float> pixels_to_contour;     // Negative where a neighbour is missing.
  Each<std::int32_t> neighbours[4];  // A fragment is its own on a side where it has none.
};

// The rays of a tile, which are among those that the bins were made for, through any one place in each pixel.
struct TileWindow {
  Pencil rays;
  int columns = kTileSide;
  int rows = kTileSide;
  int border = 0;
  bool depth_only = false;
};

// Fills the buffer. Of the triangles that share an edge or a vertex on a surface, just one covers a ray through it.
void rasterise(const TriangleBins& bins, const TileWindow& window, KBuffer& buffer);

// Finds the fragment that continues the surface in each of the next four cells, and from those how the surface curves.
// That is done for all but the outermost cells of the window's border. Given one bucket, it looks through that alone.
// Given many, it tries all the fragments of a cell, and finds the same.
void find_curvature(std::span<const Bucket> buckets, bool keep_neighbours, KBuffer& buffer);

}  // namespace sfumato
