#include "shot/glow.h"

#include <array>

#include "image/blackbody.h"

namespace sfumato {
namespace {

constexpr double kDraperKelvin = 800;
constexpr double kUnitKelvin = 2000;
constexpr int kCurveSteps = 256;

// The colour at a luminance of 1. It changes evenly with the reciprocal of the temperature, and so is tabled by that.
Rgb hue(double kelvin) {
  constexpr int kSteps = 128;
  static const auto table = [] {
    std::array<Rgb, kSteps + 1> hues;
    for (int i = 0; i <= kSteps; ++i) {
      const Rgb radiance = blackbody_radiance(kDraperKelvin * kSteps / std::max<double>(i, 0.01));
      hues[i] = radiance / luminance(radiance);
    }
    return hues;
  }();
  const double place = kSteps * kDraperKelvin / std::max(kelvin, kDraperKelvin);
  const int below = std::min(static_cast<int>(place), kSteps - 1);
  return table[below] + (table[below + 1] - table[below]) * (place - below);
}

double fourth_power(double x) { return x * x * x * x; }

}  // namespace

double Glow::brightness(double value) const {
  const double coldest = std::max(kelvin_at_zero, kDraperKelvin);
  const double kelvin = std::clamp(kelvin_at_zero + kelvin_per_unit * value, coldest, 1e7);
  return fourth_power(kelvin / kUnitKelvin) - fourth_power(coldest / kUnitKelvin);
}

EmissionCurve Glow::curve(double greatest_value, Rgb tint) const {
  EmissionCurve curve{greatest_value, std::vector<Rgb>(kCurveSteps)};
  for (int i = 1; i < kCurveSteps; ++i) {
    const double value = greatest_value * i / (kCurveSteps - 1);
    curve.radiance[i] = hue(kelvin_at_zero + kelvin_per_unit * value) * tint * brightness(value);
  }
  return curve;
}

}  // namespace sfumato
