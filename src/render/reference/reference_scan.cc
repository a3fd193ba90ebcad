#include "render/reference/reference_scan.h"

#include "image/color.h"

namespace sfumato {

namespace {

constexpr double kStepsPerPiece = 6;
constexpr double kMostSubdivision = 16;

}  // namespace

ReferenceScan::ReferenceScan(const ScanVolume& volume)
    : volume_(&volume),
      terms_(volume),
      voxel_from_world_(volume.world_from_voxel.inverse()),
      shortest_edge_(kInfinity) {
  for (int axis = 0; axis < 3; ++axis) {
    shortest_edge_ = std::min(shortest_edge_, length(volume.world_from_voxel.column(axis)));
  }
}

Interval ReferenceScan::crossing(const Ray& ray) const {
  Interval inside = volume_->scan->bounds().crossing(voxel_from_world_.ray(ray));
  for (const Plane& clip : volume_->clips) inside = inside.within(clip.behind(ray));
  return inside;
}

// Sobel's: central differences, smoothed across.
Vec3 ReferenceScan::gradient_at(Vec3 point) const {
  const Vec3 voxel = voxel_from_world_.point(point);
  Vec3 sum;
  for (int i = 0; i < 27; ++i) {
    const Vec3 offset = Int3{i % 3 - 1, i / 3 % 3 - 1, i / 9 - 1}.as<double>();
    const Vec3 weights = Vec3::all(2) - abs(offset);
    sum += offset * (volume_->scan->sample(voxel + offset) * weights.x * weights.y * weights.z / 32);
  }
  const auto& rows = voxel_from_world_.rows;
  return rows[0] * sum.x + rows[1] * sum.y + rows[2] * sum.z;
}

// Colours blend by their square roots, which is nearly as they are displayed.
Tint::Entry ReferenceScan::tint_between(Vec3 point) const {
  if (!volume_->tint) return {};
  const Vec3 voxel = voxel_from_world_.point(point);
  Rgb root;
  double opacity = 0;
  for (int i = 0; i < 8; ++i) {
    const Int3 corner = floor_to_int(voxel) + Int3{i & 1, i >> 1 & 1, i >> 2};
    const Vec3 weights = Vec3::all(1) - abs(voxel - corner.as<double>());
    const double weight = weights.x * weights.y * weights.z;
    const Tint::Entry& entry = tint_at(*volume_->tint, corner);
    root += Rgb{std::sqrt(entry.color.x), std::sqrt(entry.color.y), std::sqrt(entry.color.z)} * weight;
    opacity += entry.opacity * weight;
  }
  return {root * root, opacity};
}

double ReferenceScan::extinction_at(Vec3 point) const {
  const Transfer& transfer = volume_->transfer;
  const double opacity = transfer.at(value_at(point)).opacity;
  if (opacity <= 0) return 0;
  const double factor = transfer.gradient_opacity.empty() ? 1 : transfer.gradient_factor(length(gradient_at(point)));
  return transfer.extinction(opacity) * factor * tint_between(point).opacity;
}

ReferenceScan::Point ReferenceScan::at(Vec3 point) const {
  Point found{extinction_at(point)};
  if (found.extinction == 0) return found;
  found.color = volume_->transfer.at(value_at(point)).color * tint_between(point).color;
  if (volume_->shading == ScanShading::kNone) return found;
  const Vec3 gradient = gradient_at(point) / terms_.half_surface_gradient;
  if (const double squared = dot(gradient, gradient); squared > 0) {
    found.normal = normalize(gradient);
    found.surface = squared / (squared + 1);
  }
  for (const ScanFace& face : terms_.faces) {
    if (face.plane.height(point) <= -face.depth) continue;
    found.normal = face.plane.normal;
    found.surface = 1;
  }
  return found;
}

double ReferenceScan::step_at(const Ray& ray, double t, double longest) const {
  const double here = value_at(ray.at(t));
  const double there = value_at(ray.at(t + longest));
  const std::vector<Transfer::Point>& points = volume_->transfer.points;
  double parts = 1;
  for (std::size_t i = 1; i < points.size() && here != there; ++i) {
    const bool met = points[i].value >= std::min(here, there) && points[i - 1].value <= std::max(here, there);
    if (!met || points[i].opacity + points[i - 1].opacity == 0) continue;
    parts = std::max(parts, kStepsPerPiece * std::abs(there - here) / (points[i].value - points[i - 1].value));
  }
  return longest / std::min(parts, kMostSubdivision);
}

double ReferenceScan::project(const Ray& ray, Interval t) const {
  const int steps = static_cast<int>(std::ceil(8 * t.length() / shortest_edge_));
  double sum = 0;
  double least = kInfinity;
  double greatest = -kInfinity;
  for (int i = 0; i <= steps; ++i) {
    const double value = value_at(ray.at(t.near + t.length() * i / steps));
    sum += i == 0 || i == steps ? value / 2 : value;
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  if (volume_->mode == ScanMode::kAverage) return sum / steps;
  return volume_->mode == ScanMode::kMaximum ? greatest : least;
}

void ReferenceScan::add_sheets(const Ray& ray, double far, std::vector<RaySheet>& sheets) const {
  const auto grey = [&](double value) { return linear_from_srgb(grey_of(volume_->window, value)); };
  for (const Plane& slice : volume_->slices) {
    const double t = -slice.height(ray.origin) / dot(ray.direction, slice.normal);
    if (std::isnan(t) || t <= 0 || t >= far) continue;
    const Vec3 voxel = voxel_from_world_.point(ray.at(t));
    const Box box = volume_->scan->bounds();
    if (least(min(voxel - box.low, box.high - voxel)) < -1e-6) continue;
    const Rgb tint = volume_->tint ? tint_at(*volume_->tint, floor_to_int(voxel + Vec3::all(0.5))).color : Rgb::all(1);
    sheets.push_back({t, tint * grey(value_at(ray.at(t))), 1});
  }
  const Interval t = crossing(ray).within({0, far});
  if (!is_projection(volume_->mode) || t.empty()) return;
  const double shown = grey(project(ray, t));
  sheets.push_back({t.near, Rgb::all(shown), shown});
}

}  // namespace sfumato
