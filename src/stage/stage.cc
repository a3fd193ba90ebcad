#include "stage/stage.h"

namespace sfumato {

Rgb EmissionCurve::at(double value) const {
  const double x = std::clamp(value / greatest_value, 0.0, 1.0) * static_cast<double>(radiance.size() - 1);
  const std::size_t i = std::min(static_cast<std::size_t>(x), radiance.size() - 2);
  return radiance[i] + (radiance[i + 1] - radiance[i]) * (x - static_cast<double>(i));
}

}  // namespace sfumato
