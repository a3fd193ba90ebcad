#pragma once

#include <fmt/core.h>

#include <charconv>

#include "scene/options.h"

// Saved scenes are for people to edit, so fitted numbers are short.

namespace sfumato {

inline double rounded(double x, int digits = 3) {
  const std::string text = fmt::format("{:.{}g}", std::clamp(x, -kLargestNumber, kLargestNumber), digits);
  std::from_chars(text.data(), text.data() + text.size(), x);
  return x;
}

// To the power of ten at or below `precision`.
inline double rounded_to(double x, double precision) {
  const double step = std::pow(10.0, std::floor(std::log10(precision)));
  return rounded(std::round(x / step) * step, 15);
}

inline Vec3 rounded_to(Vec3 v, double precision) {
  return {rounded_to(v.x, precision), rounded_to(v.y, precision), rounded_to(v.z, precision)};
}

}  // namespace sfumato
