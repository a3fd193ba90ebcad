#include "surface/triangle_bins.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <utility>

#include "core/error.h"

namespace sfumato {

namespace {

constexpr int kSubpixels = 1 << kSubpixelBits;
constexpr int kTileBits = kSubpixelBits + 4;
static_assert(1 << kTileBits == kTileSide * kSubpixels);

// How many pixels from the middle a snapped place may be. An edge's function then changes by under 2^30 over a tile.
constexpr double kGuardPixels = 40'000;

constexpr std::uint32_t kLeastRun = 2048;  // Of vertices or triangles, for a thread.
constexpr int kSides = 5;

// Not negative inside one side of the space whose places can be snapped.
double clearance(Vec3 point, int side, bool parallel) {
  if (side == 0) return point.z;
  return kGuardPixels * (parallel ? 1 : point.z) + point[side % 2] * (side < 3 ? 1 : -1);
}

// The least and greatest x of a polygon between two rows.
Interval extent_between(std::span<const Snapped> polygon, double top, double bottom) {
  Interval extent{kInfinity, -kInfinity};
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    const Snapped a = polygon[i];
    const Snapped b = polygon[(i + 1) % polygon.size()];
    if (a.y == b.y || std::max(a.y, b.y) < top || std::min(a.y, b.y) > bottom) continue;
    const double slope = static_cast<double>(b.x - a.x) / (b.y - a.y);
    for (const double y : {a.y, b.y}) {
      const double x = a.x + (std::clamp(y, top, bottom) - a.y) * slope;
      extent = {std::min(extent.near, x - 1), std::max(extent.far, x + 1)};
    }
  }
  return extent;
}

}  // namespace

TriangleBins::TriangleBins(std::vector<PlacedPart> parts, const Pencil& rays, int width, int height, int border)
    : parts_(std::move(parts)),
      origin_(rays.first.origin),
      parallel_(rays.per_column.direction == Vec3{}),
      middle_{width / 2, height / 2},
      tiles_{(width + kTileSide - 1) / kTileSide, (height + kTileSide - 1) / kTileSide},
      border_(border),
      first_vertices_{0},
      first_triangles_{0} {
  const Ray middle = rays.ray(middle_[0], middle_[1]);
  screen_from_offset_ =
      Affine::from_columns(rays.per_column.origin + rays.per_column.direction,
                           rays.per_row.origin + rays.per_row.direction, middle.direction, middle.origin - origin_)
          .inverse();
  for (const PlacedPart& part : parts_) {
    const std::size_t triangles = first_triangles_.back() + part.shape->triangles.size();
    if (triangles > std::numeric_limits<std::int32_t>::max()) {
      refuse("the meshes have more than two thousand million triangles; hide or simplify some");
    }
    first_vertices_.push_back(first_vertices_.back() + part.shape->positions.size());
    first_triangles_.push_back(static_cast<std::uint32_t>(triangles));
  }
  project_vertices();
  fill_bins();
}

Vec3 TriangleBins::homogeneous(const ScreenVertex& vertex) const {
  return screen_from_offset_.point({vertex.offset[0], vertex.offset[1], vertex.offset[2]});
}

Snapped TriangleBins::snap(Vec3 homogeneous) const {
  const double scale = parallel_ ? kSubpixels : kSubpixels / homogeneous.z;
  const auto rounded = [&](int axis) {
    // Just over a half: some patterns of samples lie half way between two places, and all tiles must round them alike.
    constexpr double kLift = 2 * kGuardPixels * kSubpixels;
    const auto lifted = static_cast<std::int32_t>(homogeneous[axis] * scale + (kLift + 0.501));
    return lifted - static_cast<std::int32_t>(kLift) + middle_[axis] * kSubpixels;
  };
  return {rounded(0), rounded(1)};
}

Snapped TriangleBins::place_of(const Ray& ray) const {
  return snap(screen_from_offset_.point(ray.origin - origin_ + ray.direction));
}

void TriangleBins::project_vertices() {
  vertices_ = std::make_unique_for_overwrite<ScreenVertex[]>(first_vertices_.back());
  tbb::parallel_for(std::size_t{0}, parts_.size(), [&](std::size_t part) {
    const std::vector<Vec3f>& positions = parts_[part].shape->positions;
    const Affine offset_from_mesh = Affine::translation(-origin_) * parts_[part].world_from_mesh;
    const auto project = [&](const tbb::blocked_range<std::size_t>& run) {
      for (std::size_t i = run.begin(); i < run.end(); ++i) {
        const Vec3f offset = offset_from_mesh.point(positions[i].as<double>()).as<float>();
        ScreenVertex vertex{{offset.x, offset.y, offset.z}, {ScreenVertex::kOutside, 0}};
        const Vec3 point = homogeneous(vertex);
        const double guard = kGuardPixels * (parallel_ ? 1 : point.z);
        if (point.z > 0 && std::abs(point.x) < guard && std::abs(point.y) < guard) vertex.place = snap(point);
        vertices_[first_vertices_[part] + i] = vertex;
      }
    };
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, positions.size(), 2 * kLeastRun), project);
  });
}

ScreenPolygon TriangleBins::clipped(const ScreenVertex* vertices, const Corners& corners) const {
  ScreenPolygon polygon;
  std::array<Vec3, 8> points;
  std::size_t count = 3;
  for (std::size_t i = 0; i < count; ++i) points[i] = homogeneous(vertices[corners[i]]);
  const double deepest = std::max({points[0].z, points[1].z, points[2].z});
  for (int side = 0; side < kSides && count > 0; ++side) {
    std::array<Vec3, 8> kept;
    std::size_t kept_count = 0;
    for (std::size_t i = 0; i < count; ++i) {
      Vec3 inner = points[i];
      Vec3 outer = points[(i + 1) % count];
      const bool starts_inside = clearance(inner, side, parallel_) >= 0;
      if (starts_inside && kept_count < kept.size()) kept[kept_count++] = inner;
      if (starts_inside == (clearance(outer, side, parallel_) >= 0) || kept_count == kept.size()) continue;
      if (!starts_inside) std::swap(inner, outer);
      const double room = clearance(inner, side, parallel_);
      kept[kept_count++] = inner + (outer - inner) * (room / (room - clearance(outer, side, parallel_)));
    }
    points = kept;
    count = kept_count;
  }
  for (const Vec3& point : std::span(points).first(count)) {
    // A triangle through the eye is seen edge on.
    const double guard = 1.01 * kGuardPixels * (parallel_ ? 1 : point.z);
    const bool drawable =
        (parallel_ || point.z > 1e-13 * deepest) && std::abs(point.x) < guard && std::abs(point.y) < guard;
    if (!drawable) return {};
    polygon.corners[polygon.count++] = snap(point);
  }
  return polygon;
}

template <class Visit>
void TriangleBins::for_each_tile(std::span<const Snapped> polygon, const Visit& visit) const {
  Snapped low = polygon[0];
  Snapped high = low;
  for (const Snapped& corner : polygon.subspan(1)) {
    low = {std::min(low.x, corner.x), std::min(low.y, corner.y)};
    high = {std::max(high.x, corner.x), std::max(high.y, corner.y)};
  }
  const int margin = border_ * kSubpixels;
  const auto first_tile = [&](int place) { return std::max((place - margin) >> kTileBits, 0); };
  const auto last_tile = [&](int place, int axis) { return std::min((place + margin) >> kTileBits, tiles_[axis] - 1); };
  int left = first_tile(low.x);
  int right = last_tile(high.x, 0);
  const bool wide = right - left > 1;  // The box round a long sliver is nearly all empty.
  for (int row = first_tile(low.y), last_row = last_tile(high.y, 1); row <= last_row; ++row) {
    if (wide) {
      const Interval extent = extent_between(polygon, (row << kTileBits) - margin, ((row + 1) << kTileBits) + margin);
      if (extent.empty()) continue;
      left = first_tile(static_cast<int>(extent.near));
      right = last_tile(static_cast<int>(extent.far), 0);
    }
    for (int column = left; column <= right; ++column) visit(row * tiles_[0] + column);
  }
}

template <class Visit>
void TriangleBins::for_each_touch(std::uint32_t first, std::uint32_t end, const Visit& visit) const {
  const int margin = border_ * kSubpixels;
  const auto [across, down] = tiles_;
  for (int part = part_of(first); first < end; ++part) {
    const ScreenVertex* points = vertices(part);
    const Corners* triangle = &parts_[part].shape->triangles[first - first_triangles_[part]];
    for (const std::uint32_t stop = std::min(end, first_triangles_[part + 1]); first < stop; ++first, ++triangle) {
      const auto touch = [&](int tile) { visit(first, tile); };
      const Snapped a = points[(*triangle)[0]].place;
      const Snapped b = points[(*triangle)[1]].place;
      const Snapped c = points[(*triangle)[2]].place;
      const int least_x = std::min(std::min(a.x, b.x), c.x);
      if (least_x == ScreenVertex::kOutside) {
        const ScreenPolygon polygon = clipped(points, *triangle);
        if (polygon.count > 0) for_each_tile(std::span(polygon.corners).first(polygon.count), touch);
        continue;
      }
      const int left = std::max((least_x - margin) >> kTileBits, 0);
      const int top = std::max((std::min(std::min(a.y, b.y), c.y) - margin) >> kTileBits, 0);
      const int wide = std::min((std::max(std::max(a.x, b.x), c.x) + margin) >> kTileBits, across - 1) - left;
      const int tall = std::min((std::max(std::max(a.y, b.y), c.y) + margin) >> kTileBits, down - 1) - top;
      const int tile = top * across + left;
      if ((wide | tall) == 0) {
        touch(tile);
      } else if ((wide | tall) == 1) {  // Nearly all the rest: two tiles, or four.
        touch(tile);
        touch(tile + tall * across + wide);
        if ((wide & tall) == 0) continue;
        touch(tile + 1);
        touch(tile + across);
      } else if ((wide | tall) > 0) {
        for_each_tile(std::array{a, b, c}, touch);
      }
    }
  }
}

// A counting sort, in which each thread has a run of triangles. The result does not depend on how many runs there are.
void TriangleBins::fill_bins() {
  const std::size_t tiles = static_cast<std::size_t>(tiles_[0]) * tiles_[1];
  const std::size_t total = first_triangles_.back();
  const std::size_t runs = std::min<std::size_t>(total / kLeastRun + 1, 2 * tbb::this_task_arena::max_concurrency());
  std::vector<std::uint32_t> counts(runs * tiles);
  const auto for_each_run = [&](const auto& visit) {
    tbb::parallel_for(std::size_t{0}, runs, [&](std::size_t run) {
      std::uint32_t* own = &counts[run * tiles];
      for_each_touch(total * run / runs, total * (run + 1) / runs,
                     [&](std::uint32_t triangle, int tile) { visit(triangle, tile, own[tile]++); });
    });
  };
  for_each_run([](std::uint32_t /*triangle*/, int /*tile*/, std::uint32_t /*slot*/) {});
  bin_starts_.assign(tiles + 1, 0);
  for (std::size_t tile = 0; tile < tiles; ++tile) {
    std::uint32_t before = 0;
    for (std::size_t run = 0; run < runs; ++run) before += std::exchange(counts[run * tiles + tile], before);
    bin_starts_[tile + 1] = bin_starts_[tile] + before;
  }
  binned_ = std::make_unique_for_overwrite<std::uint32_t[]>(bin_starts_.back());
  for_each_run(
      [&](std::uint32_t triangle, int tile, std::uint32_t slot) { binned_[bin_starts_[tile] + slot] = triangle; });
}

int TriangleBins::part_of(std::uint32_t triangle) const {
  return static_cast<int>(std::ranges::upper_bound(first_triangles_, triangle) - first_triangles_.begin()) - 1;
}

std::span<const std::uint32_t> TriangleBins::triangles_at(Snapped place) const {
  const std::size_t tile = (place.y >> kTileBits) * tiles_[0] + (place.x >> kTileBits);
  return {binned_.get() + bin_starts_[tile], binned_.get() + bin_starts_[tile + 1]};
}

}  // namespace sfumato
