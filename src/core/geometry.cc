#include "core/geometry.h"

namespace sfumato {

std::array<Vec3, 8> Box::corners() const {
  std::array<Vec3, 8> result;
  for (int i = 0; i < 8; ++i) {
    result[i] = {(i & 1) != 0 ? high.x : low.x, (i & 2) != 0 ? high.y : low.y, (i & 4) != 0 ? high.z : low.z};
  }
  return result;
}

Interval Box::crossing(const Ray& ray) const {
  if (empty()) return {};
  Interval inside{-kInfinity, kInfinity};
  for (int axis = 0; axis < 3; ++axis) {
    if (ray.direction[axis] == 0) {
      if (ray.origin[axis] < low[axis] || ray.origin[axis] > high[axis]) return {};
      continue;
    }
    const double a = (low[axis] - ray.origin[axis]) / ray.direction[axis];
    const double b = (high[axis] - ray.origin[axis]) / ray.direction[axis];
    inside = inside.within({std::min(a, b), std::max(a, b)});
  }
  return inside;
}

Affine Affine::from_columns(Vec3 x, Vec3 y, Vec3 z, Vec3 offset) {
  return {{{{x.x, y.x, z.x}, {x.y, y.y, z.y}, {x.z, y.z, z.z}}}, offset};
}

Affine Affine::rotation(Vec3 axis, double degrees) {
  const Vec3 unit = normalize(axis);
  const double c = std::cos(radians(degrees));
  const double s = std::sin(radians(degrees));
  const auto turned = [&](Vec3 v) { return v * c + cross(unit, v) * s + unit * (dot(unit, v) * (1 - c)); };
  return from_columns(turned({1, 0, 0}), turned({0, 1, 0}), turned({0, 0, 1}));
}

Box Affine::box(const Box& b) const {
  Box result;
  if (b.empty()) return result;
  for (const Vec3& corner : b.corners()) result.include(point(corner));
  return result;
}

Affine Affine::inverse() const {
  const double scale = 1 / determinant();
  Affine result =
      from_columns(cross(rows[1], rows[2]) * scale, cross(rows[2], rows[0]) * scale, cross(rows[0], rows[1]) * scale);
  result.offset = -result.vector(offset);
  return result;
}

Affine operator*(const Affine& a, const Affine& b) {
  return Affine::from_columns(a.vector(b.column(0)), a.vector(b.column(1)), a.vector(b.column(2)), a.point(b.offset));
}

Plane Plane::transformed(const Affine& new_from_old) const {
  const Affine back = new_from_old.inverse();
  return {new_from_old.point(point), back.rows[0] * normal.x + back.rows[1] * normal.y + back.rows[2] * normal.z};
}

Interval Plane::behind(const Ray& ray) const {
  const double rise = dot(ray.direction, normal);
  if (rise == 0) return height(ray.origin) <= 0 ? Interval{-kInfinity, kInfinity} : Interval{};
  const double t = -height(ray.origin) / rise;
  return rise > 0 ? Interval{-kInfinity, t} : Interval{t, kInfinity};
}

Basis Basis::looking(Vec3 forward, Vec3 up) {
  const Vec3 ahead = normalize(forward);
  Vec3 right = cross(ahead, normalize(up));
  if (length(right) < 1e-9) right = cross(ahead, main_axis(ahead) == 2 ? Vec3{0, 1, 0} : Vec3{0, 0, -1});
  right = normalize(right);
  return {right, cross(right, ahead), ahead};
}

}  // namespace sfumato
