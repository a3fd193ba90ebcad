#pragma once

#include <cmath>

namespace sfumato {

// The sRGB transfer curve (IEC 61966-2-1), for values from 0 to 1.
inline double srgb_from_linear(double linear) {
  return linear <= 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}

inline double linear_from_srgb(double encoded) {
  return encoded <= 0.04045 ? encoded / 12.92 : std::pow((encoded + 0.055) / 1.055, 2.4);
}

// The response of a film: a slight toe, middle grey left where it is, and a long shoulder that never clips. Applied to
// each channel, it takes a brightening flame from orange through yellow to white. Linear in and out.
inline double filmic(double linear) {
  constexpr double kMiddleGrey = 0.18;
  constexpr double kContrast = 1.2;
  const double exposure = std::pow(linear / kMiddleGrey, kContrast) * kMiddleGrey;
  return exposure / (exposure + 1 - kMiddleGrey);
}

}  // namespace sfumato
