#pragma once

#include <array>
#include <limits>

#include "core/vector.h"

namespace sfumato {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

struct Ray {
  Vec3 origin;
  Vec3 direction;  // Need not be of unit length.

  [[nodiscard]] Vec3 at(double t) const { return origin + direction * t; }
};

// A stretch of a ray.
struct Interval {
  double near = 0;
  double far = 0;

  [[nodiscard]] bool empty() const { return !(near < far); }
  [[nodiscard]] double length() const { return empty() ? 0 : far - near; }
  [[nodiscard]] Interval within(Interval other) const { return {std::max(near, other.near), std::min(far, other.far)}; }
};

// Axis-aligned, and empty until something is included.
struct Box {
  Vec3 low = Vec3::all(kInfinity);
  Vec3 high = Vec3::all(-kInfinity);

  bool operator==(const Box&) const = default;
  [[nodiscard]] bool empty() const { return low.x > high.x; }
  [[nodiscard]] Vec3 size() const { return high - low; }
  [[nodiscard]] Vec3 centre() const { return (low + high) * 0.5; }
  [[nodiscard]] double radius() const { return length(size()) * 0.5; }
  [[nodiscard]] std::array<Vec3, 8> corners() const;
  // Where the whole line of the ray, behind its origin too, is inside.
  [[nodiscard]] Interval crossing(const Ray& ray) const;

  void include(Vec3 point) { include(Box{point, point}); }
  void include(const Box& other) { *this = {min(low, other.low), max(high, other.high)}; }
};

// Named for its spaces, so that products read left to right: world_from_object * object_from_index.
struct Affine {
  std::array<Vec3, 3> rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Vec3 offset;

  static Affine from_columns(Vec3 x, Vec3 y, Vec3 z, Vec3 offset = {});
  static Affine translation(Vec3 by) { return {.offset = by}; }
  static Affine scaling(Vec3 by) { return from_columns({by.x, 0, 0}, {0, by.y, 0}, {0, 0, by.z}); }
  // Counter-clockwise, seen from the tip of the axis.
  static Affine rotation(Vec3 axis, double degrees);

  bool operator==(const Affine&) const = default;
  [[nodiscard]] Vec3 column(int axis) const { return {rows[0][axis], rows[1][axis], rows[2][axis]}; }
  [[nodiscard]] Vec3 vector(Vec3 v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  [[nodiscard]] Vec3 point(Vec3 p) const { return vector(p) + offset; }
  [[nodiscard]] Ray ray(const Ray& r) const { return {point(r.origin), vector(r.direction)}; }
  [[nodiscard]] Box box(const Box& b) const;
  [[nodiscard]] double determinant() const { return dot(rows[0], cross(rows[1], rows[2])); }
  // The edge of a cube with the volume of a transformed unit cube.
  [[nodiscard]] double mean_scale() const { return std::cbrt(std::abs(determinant())); }
  [[nodiscard]] Affine inverse() const;

  friend Affine operator*(const Affine& a, const Affine& b);
};

// A plane, and the side of it that `normal` points to.
struct Plane {
  Vec3 point;
  Vec3 normal{0, 0, 1};  // Need not be of unit length.

  bool operator==(const Plane&) const = default;
  [[nodiscard]] double height(Vec3 p) const { return dot(p - point, normal); }
  [[nodiscard]] Plane transformed(const Affine& new_from_old) const;
  // Where the whole line of the ray is not on the normal's side: what is left of it by a clipping plane.
  [[nodiscard]] Interval behind(const Ray& ray) const;
};

// The axes of something that looks along `forward`. Right is forward x up.
struct Basis {
  Vec3 right, up, forward;

  // Where `up` lies along `forward`, as when looking straight down, another axis stands in for it.
  static Basis looking(Vec3 forward, Vec3 up);
};

}  // namespace sfumato
