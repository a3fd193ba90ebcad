#pragma once

#include <vector>

#include "core/vector.h"

namespace sfumato {

inline constexpr double kGreatestOpacity = 0.9999;

// What each value of a scan looks like. Points are linear between, and held beyond the ends.
struct Transfer {
  struct Point {
    double value = 0;
    Rgb color;           // Linear.
    double opacity = 0;  // Of a slab `unit_distance` thick.

    bool operator==(const Point&) const = default;
  };
  struct GradientPoint {
    double magnitude = 0;  // Of the gradient, in the scan's values for each world unit.
    double factor = 1;     // Multiplies the extinction: 0 to 1.

    bool operator==(const GradientPoint&) const = default;
  };

  std::vector<Point> points;  // At least one, by rising value. Two of one value make a step.
  double unit_distance = 1;
  std::vector<GradientPoint> gradient_opacity;  // By rising magnitude; none is 1 everywhere.

  bool operator==(const Transfer&) const = default;
  [[nodiscard]] Point at(double value) const;
  [[nodiscard]] double extinction(double opacity) const;  // Per world unit.
  [[nodiscard]] double gradient_factor(double magnitude) const;
};

}  // namespace sfumato
