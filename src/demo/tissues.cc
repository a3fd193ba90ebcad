#include "demo/tissues.h"

#include "demo/noise.h"

namespace sfumato {

namespace {

constexpr double kBlurVoxels = 1.4;  // Each way. Like a scanner's, it makes surfaces smooth.
constexpr int kRodsPerSpan = 6;
constexpr double kForkReach = 0.5;       // Of the way to the middle of a branch's tips.
constexpr double kForkNarrowing = 0.79;  // Murray's law.
constexpr double kFinestRadius = 2;

Vec3 middle_of(std::span<const Vec3> points) {
  Vec3 sum;
  for (const Vec3& point : points) sum += point;
  return sum / static_cast<double>(points.size());
}

}  // namespace

Tissue& Tissue::shape(const Box& bounds, Distance distance) {
  shapes_.push_back({bounds, std::move(distance)});
  return *this;
}

Tissue& Tissue::ellipsoid(Vec3 centre, Vec3 radii, double lean_degrees) {
  const Affine world_from_unit =
      Affine::translation(centre) * Affine::rotation({0, 1, 0}, lean_degrees) * Affine::scaling(radii);
  const Vec3 reach{length(world_from_unit.rows[0]), length(world_from_unit.rows[1]), length(world_from_unit.rows[2])};
  const Vec3 shrink{1 / radii.x, 1 / radii.y, 1 / radii.z};
  return shape({centre - reach, centre + reach}, [unit_from_world = world_from_unit.inverse(), shrink](Vec3 point) {
    const Vec3 p = unit_from_world.point(point) + Vec3::all(1e-9);
    return length(p) * (length(p) - 1) / length(p * shrink);
  });
}

Tissue& Tissue::rod(Vec3 from, Vec3 to, double from_radius, double to_radius) {
  const Vec3 reach = Vec3::all(std::max(from_radius, to_radius));
  const Vec3 along = to - from;
  return shape({min(from, to) - reach, max(from, to) + reach}, [=](Vec3 point) {
    const double t = std::clamp(dot(point - from, along) / (dot(along, along) + 1e-12), 0.0, 1.0);
    return length(point - from - along * t) - (from_radius + (to_radius - from_radius) * t);
  });
}

Tissue& Tissue::tube(const std::vector<Vec3>& points, double first_radius, double last_radius) {
  const int spans = static_cast<int>(points.size()) - 1;
  const auto catmull_rom = [&](int step) {
    const auto p = [&](int i) { return points[std::clamp(step / kRodsPerSpan + i, 0, spans)]; };
    const double t = static_cast<double>(step % kRodsPerSpan) / kRodsPerSpan;
    return p(0) +
           (p(1) - p(-1) + (p(-1) * 2 - p(0) * 5 + p(1) * 4 - p(2) + ((p(0) - p(1)) * 3 + p(2) - p(-1)) * t) * t) *
               (t / 2);
  };
  const int steps = spans * kRodsPerSpan;
  const auto radius = [&](int step) { return first_radius + (last_radius - first_radius) * step / steps; };
  for (int step = 0; step < steps; ++step)
    rod(catmull_rom(step), catmull_rom(step + 1), radius(step), radius(step + 1));
  return *this;
}

Tissue& Tissue::tree(Vec3 root, double radius, std::span<Vec3> tips) {
  const double end_radius = std::max(radius * kForkNarrowing, kFinestRadius);
  if (tips.size() == 1) return rod(root, tips[0], radius, end_radius);
  const Vec3 fork = root + (middle_of(tips) - root) * kForkReach;
  rod(root, fork, radius, end_radius);
  Box box;
  for (const Vec3& tip : tips) box.include(tip);
  std::ranges::sort(tips, {}, [axis = main_axis(box.size())](const Vec3& tip) { return tip[axis]; });
  return tree(fork, end_radius, tips.first(tips.size() / 2)).tree(fork, end_radius, tips.subspan(tips.size() / 2));
}

void Tissue::paint(const ScanLayout& layout, int z, std::span<float> values, std::span<float> cover) const {
  const double voxel = layout.world_from_voxel.rows[0].x;
  const double blur = kBlurVoxels * voxel;
  const Vec3 origin = layout.world_from_voxel.offset;
  const double height = origin.z + z * voxel;
  Int3 first_touched = layout.size;
  Int3 last_touched;
  for (const Shape& shape : shapes_) {
    if (height < shape.bounds.low.z - blur || height > shape.bounds.high.z + blur) continue;
    const Int3 first = max(Int3{}, floor_to_int((shape.bounds.low - origin - Vec3::all(blur)) / voxel) + Int3::all(1));
    const Int3 last =
        min(layout.size - Int3::all(1), floor_to_int((shape.bounds.high - origin + Vec3::all(blur)) / voxel));
    first_touched = min(first_touched, first);
    last_touched = max(last_touched, last);
    for (int y = first.y; y <= last.y; ++y) {
      float* row = &cover[layout.index_of({0, y, 0})];
      for (int x = first.x; x <= last.x;) {
        const double distance = shape.distance({origin.x + x * voxel, origin.y + y * voxel, height});
        const auto covered = static_cast<float>(smoothstep(-blur, blur, -distance));
        // Far from the surface, the next voxels are the same. Distances are only estimates, hence the half.
        const int run = 1 + static_cast<int>(0.5 * std::max(0.0, std::abs(distance) - blur) / voxel);
        for (const int end = std::min(x + run, last.x + 1); x < end; ++x) row[x] = std::max(row[x], covered);
      }
    }
  }
  for (int y = first_touched.y; y <= last_touched.y; ++y) {
    for (int x = first_touched.x; x <= last_touched.x; ++x) {
      const std::size_t i = layout.index_of({x, y, 0});
      values[i] += (static_cast<float>(value_) - values[i]) * cover[i];
      cover[i] = 0;
    }
  }
}

}  // namespace sfumato
