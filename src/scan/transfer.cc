#include "scan/transfer.h"

namespace sfumato {

Transfer::Point Transfer::at(double value) const {
  const auto above = std::ranges::upper_bound(points, value, {}, &Point::value);
  if (above == points.begin()) return points.front();
  if (above == points.end()) return points.back();
  const Point& below = above[-1];
  const double t = (value - below.value) / (above->value - below.value);
  return {value, below.color + (above->color - below.color) * t, below.opacity + (above->opacity - below.opacity) * t};
}

double Transfer::extinction(double opacity) const {
  return -std::log1p(-std::min(opacity, kGreatestOpacity)) / unit_distance;
}

double Transfer::gradient_factor(double magnitude) const {
  if (gradient_opacity.empty()) return 1;
  const auto above = std::ranges::upper_bound(gradient_opacity, magnitude, {}, &GradientPoint::magnitude);
  if (above == gradient_opacity.begin()) return above->factor;
  const GradientPoint& below = above[-1];
  if (above == gradient_opacity.end()) return below.factor;
  return std::lerp(below.factor, above->factor, (magnitude - below.magnitude) / (above->magnitude - below.magnitude));
}

}  // namespace sfumato
