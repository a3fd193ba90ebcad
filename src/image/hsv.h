#pragma once

#include "core/vector.h"

namespace sfumato {

// The hue is in turns from red, and not negative.
inline Vec3 srgb_from_hsv(double hue, double saturation, double value) {
  const auto channel = [&](int sixths) {
    const double k = std::fmod(sixths + 6 * hue, 6.0);
    return value * (1 - saturation * std::clamp(std::min(k, 4 - k), 0.0, 1.0));
  };
  return {channel(5), channel(3), channel(1)};
}

}  // namespace sfumato
