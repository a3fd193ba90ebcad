#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "sfumato/picture.h"

namespace sfumato {

// Turns linear RGB triples into a display's code values. It may overwrite its input, and runs on many threads at once.
using ViewTransform = std::function<void(std::span<float> rgb, std::span<std::uint8_t> codes)>;

ViewTransform standard_view();
ViewTransform filmic_view();

// The nearest of the 256 codes to a value from 0 to 1. NaN gives 0.
inline std::uint8_t nearest_code(float value) {
  if (!(value > 0)) return 0;
  return value < 1 ? static_cast<std::uint8_t>((static_cast<int>(value * 510) + 1) / 2) : 255;
}

// RGBA with straight alpha. Such a pixel cannot give more light than it covers, so alpha is raised where it would.
std::vector<std::uint8_t> display_pixels(const Picture& picture, const ViewTransform& view);

}  // namespace sfumato
