#include "shot/scan_outline.h"

#include "scan/scan_survey.h"
#include "shot/survey.h"

namespace sfumato {

namespace {

constexpr std::size_t kEnoughPoints = 4000;
constexpr std::size_t kMostVoxels = 1'500'000;
constexpr double kStrayShare = 0.0004;
constexpr double kFaintestDepth = 1;  // The optical depth, across the whole scan, of what is only haze.
constexpr double kDarkestGrey = 0.1;

bool is_kept(const ScanVolume& volume, Vec3 point) {
  return std::ranges::all_of(volume.clips, [&](const Plane& clip) { return clip.height(point) <= 0; });
}

// The voxels of a lattice that show.
std::vector<Vec3> seen_points(const ScanVolume& volume, std::size_t most_voxels) {
  const Scan& scan = *volume.scan;
  const double across = 2 * volume.world_from_voxel.box(scan.bounds()).radius();
  const double least_opacity = -std::expm1(-kFaintestDepth * volume.transfer.unit_distance / across);
  const double darkest = volume.window.level + (kDarkestGrey - 0.5) * volume.window.width;
  const auto shows = [&](Int3 voxel) {
    if (volume.mode != ScanMode::kVolume) return scan.at(voxel) > darkest;
    const double opacity = volume.transfer.at(scan.at(voxel)).opacity;
    if (opacity <= least_opacity || !volume.tint) return opacity > least_opacity;
    const std::vector<Tint::Entry>& palette = volume.tint->palette;
    const std::size_t index = std::min(static_cast<std::size_t>(volume.tint->indices->at(voxel)), palette.size() - 1);
    return volume.transfer.extinction(opacity) * palette[index].opacity * across > kFaintestDepth;
  };
  const auto lattice = even_lattice(scan.size(), most_voxels);
  std::vector<Vec3> points;
  for (const int z : lattice[2]) {
    for (const int y : lattice[1]) {
      for (const int x : lattice[0]) {
        if (!shows({x, y, z})) continue;
        const Vec3 point = volume.world_from_voxel.point(Int3{x, y, z}.as<double>());
        if (is_kept(volume, point)) points.push_back(point);
      }
    }
  }
  return points;
}

std::vector<Vec3> outermost_but_strays(std::vector<Vec3> points) {
  const auto strays = static_cast<std::ptrdiff_t>(kStrayShare * static_cast<double>(points.size()));
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    const auto coordinate = [axis](const Vec3& point) { return point[axis]; };
    std::ranges::nth_element(points, points.begin() + strays, std::less(), coordinate);
    box.low[axis] = points[strays][axis];
    std::ranges::nth_element(points, points.begin() + strays, std::greater(), coordinate);
    box.high[axis] = points[strays][axis];
  }
  const Vec3 slack = box.size() * 0.06 + Vec3::all(1e-4 * box.radius());
  Mesh kept;
  std::vector<Vec3f>& positions = kept.parts.emplace_back().positions;
  for (const Vec3& point : points) {
    if (least(point - box.low + slack) < 0 || least(box.high + slack - point) < 0) continue;
    positions.push_back(point.as<float>());
    kept.bounds.include(point);
  }
  return mesh_outline(kept);
}

// Where the plane crosses the edges of the box.
void add_section(const std::array<Vec3, 8>& corners, const Plane& plane, std::vector<Vec3>& points) {
  for (int corner = 0; corner < 8; ++corner) {
    for (const int bit : {1, 2, 4}) {
      const Vec3 from = corners[corner];
      const Vec3 to = corners[corner | bit];
      const double a = plane.height(from);
      const double b = plane.height(to);
      if (a * b <= 0 && a != b) points.push_back(from + (to - from) * (a / (a - b)));
    }
  }
}

}  // namespace

void add_outline(const ScanVolume& volume, std::vector<Vec3>& world_points) {
  std::array<Vec3, 8> corners = volume.scan->bounds().corners();
  for (Vec3& corner : corners) corner = volume.world_from_voxel.point(corner);
  const std::size_t before = world_points.size();
  for (const Plane& slice : volume.slices) add_section(corners, slice, world_points);

  std::vector<Vec3> points;
  // Something small may fall between the voxels of a coarse lattice.
  const std::size_t finest = std::min(kMostVoxels, 8 * volume.scan->layout().voxel_count());
  for (std::size_t voxels = kSurveyVoxels; volume.mode != ScanMode::kSlicesOnly && points.size() < kEnoughPoints;
       voxels *= 8) {
    points = seen_points(volume, voxels);
    if (8 * voxels > finest) break;
  }
  if (!points.empty()) points = outermost_but_strays(std::move(points));
  world_points.insert(world_points.end(), points.begin(), points.end());
  if (world_points.size() == before) world_points.insert(world_points.end(), corners.begin(), corners.end());
}

}  // namespace sfumato
