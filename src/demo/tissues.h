#pragma once

#include <functional>
#include <span>
#include <vector>

#include "scan/scan.h"

namespace sfumato {

// Something of one value in a procedural scan: a union of smooth shapes, in millimetres.
class Tissue {
 public:
  using Distance = std::function<double(Vec3)>;  // From the surface; negative inside.

  explicit Tissue(double value) : value_(value) {}

  Tissue& shape(const Box& bounds, Distance distance);
  // `lean_degrees` turns it about Y.
  Tissue& ellipsoid(Vec3 centre, Vec3 radii, double lean_degrees = 0);
  Tissue& rod(Vec3 from, Vec3 to, double from_radius, double to_radius);
  // A smooth curve through the points.
  Tissue& tube(const std::vector<Vec3>& points, double first_radius, double last_radius);
  // Branches that reach every tip, each fork halving the tips that are left (Tawhai et al. 2000).
  Tissue& tree(Vec3 root, double radius, std::span<Vec3> tips);

  // Blends it over slice `z` of a scan whose voxels are cubes along the axes. `cover` is scratch, all 0 before and
  // after.
  void paint(const ScanLayout& layout, int z, std::span<float> values, std::span<float> cover) const;

 private:
  struct Shape {
    Box bounds;
    Distance distance;
  };

  double value_;
  std::vector<Shape> shapes_;
};

}  // namespace sfumato
