#pragma once

#include <vector>

#include "stage/scan_shading.h"

namespace sfumato {

// A layer with no thickness across one ray.
struct RaySheet {
  double t = 0;
  Rgb radiance;  // Premultiplied.
  double alpha = 0;
};

// A scan as the reference integrator sees it: interpolated, then classified, at any point. Rays have unit speed.
class ReferenceScan {
 public:
  struct Point {
    double extinction = 0;
    Rgb color;
    Vec3 normal;         // Of unit length, to either side; only for a shaded scan, like the next.
    double surface = 0;  // 1 on a surface, and 0 where the scan is uniform.
  };

  explicit ReferenceScan(const ScanVolume& volume);

  [[nodiscard]] const ScanVolume& volume() const { return *volume_; }
  [[nodiscard]] const ScanShadingTerms& terms() const { return terms_; }
  [[nodiscard]] double shortest_edge() const { return shortest_edge_; }  // Of a voxel.

  // Where the whole line of a ray is in the scan, and not clipped.
  [[nodiscard]] Interval crossing(const Ray& ray) const;

  [[nodiscard]] double extinction_at(Vec3 point) const;
  [[nodiscard]] Point at(Vec3 point) const;

  // `longest`, or less where the value changes so fast that a step would pass over a piece of the transfer function.
  [[nodiscard]] double step_at(const Ray& ray, double t, double longest) const;

  // Appends the slices and the projection that lie before `far`.
  void add_sheets(const Ray& ray, double far, std::vector<RaySheet>& sheets) const;

 private:
  [[nodiscard]] double value_at(Vec3 point) const { return volume_->scan->sample(voxel_from_world_.point(point)); }
  [[nodiscard]] Vec3 gradient_at(Vec3 point) const;
  [[nodiscard]] Tint::Entry tint_between(Vec3 point) const;
  [[nodiscard]] double project(const Ray& ray, Interval t) const;

  const ScanVolume* volume_;
  ScanShadingTerms terms_;
  Affine voxel_from_world_;
  double shortest_edge_;
};

}  // namespace sfumato
