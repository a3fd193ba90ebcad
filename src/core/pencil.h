#pragma once

#include "core/geometry.h"

namespace sfumato {

// Encloses a set of rays. Its crossings are right for t >= 0, and for any t if the rays are parallel.
struct RayBounds {
  Box origins;
  Box directions;

  static RayBounds of(const Ray& ray) { return {{ray.origin, ray.origin}, {ray.direction, ray.direction}}; }

  // Holds every ray's point at t.
  [[nodiscard]] Box at(double t) const {
    return {origins.low + directions.low * t, origins.high + directions.high * t};
  }
};

// The rays of a camera or of a light's map, one for each pixel or texel: parallel, or through one point.
struct Pencil {
  Ray first;  // Of column 0, row 0.
  Ray per_column;
  Ray per_row;

  [[nodiscard]] Ray ray(double column, double row) const {
    return {first.origin + per_column.origin * column + per_row.origin * row,
            first.direction + per_column.direction * column + per_row.direction * row};
  }

  [[nodiscard]] Pencil starting_at(double column, double row) const { return {ray(column, row), per_column, per_row}; }

  [[nodiscard]] Pencil transformed(const Affine& new_from_old) const {
    const Affine linear{new_from_old.rows, {}};
    return {new_from_old.ray(first), linear.ray(per_column), linear.ray(per_row)};
  }

  // Of the first `columns` x `rows` rays.
  [[nodiscard]] RayBounds bounds(int columns, int rows) const {
    RayBounds result;
    for (const Ray& corner : {first, ray(columns - 1, 0), ray(0, rows - 1), ray(columns - 1, rows - 1)}) {
      result.origins.include(corner.origin);
      result.directions.include(corner.direction);
    }
    return result;
  }
};

}  // namespace sfumato
